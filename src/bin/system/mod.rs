//! What all programs ask of the system, and how they go on or end when it says no.

#![allow(unsafe_code, reason = "system calls")]

#[allow(dead_code, reason = "proj1 takes none")]
pub mod dictionary;
pub mod streams;

/// Ends the program as `signal` does when nothing catches it. It is safe in a signal handler.
pub fn end_by(signal: libc::c_int) {
    // SAFETY: both calls are async-signal-safe, and the default action needs nothing of the program.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

/// What is set to happen on `signal`; `None` if the system has no such signal.
pub fn handler_of(signal: libc::c_int) -> Option<libc::sighandler_t> {
    // SAFETY: all zeros are a valid `sigaction`, and the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        (libc::sigaction(signal, std::ptr::null(), &mut action) == 0).then_some(action.sa_sigaction)
    }
}

/// The system's words say all that its number does.
pub fn without_error_number(message: &str) -> String {
    let cut = message.split_once(" (os error ").and_then(|(before, rest)| Some([before, rest.split_once(')')?.1]));
    cut.map_or(message.into(), |parts| parts.concat())
}

/// `text` on one line and safe for a terminal: control characters and bytes that are not UTF-8 are escaped.
pub fn shown(text: impl AsRef<std::ffi::OsStr>) -> String {
    let is_unsafe = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    let mut shown = String::new();
    for chunk in text.as_ref().as_encoded_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            match u8::try_from(character) {
                _ if !is_unsafe(character) => shown.push(character),
                Ok(byte) if byte.is_ascii() => shown += &byte.escape_ascii().to_string(),
                _ => shown.extend(character.escape_unicode()),
            }
        }
        shown += &chunk.invalid().escape_ascii().to_string();
    }
    shown
}
