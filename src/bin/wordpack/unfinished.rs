//! The temporary files that must go if the program ends before they are complete.
//!
//! A signal handler removes them itself, so it needs no thread, and takes no lock.

#![allow(unsafe_code, reason = "system calls")]

use std::ffi::{CString, c_char, c_int};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::null_mut;
use std::sync::Once;
use std::sync::atomic::{AtomicPtr, Ordering};

use crate::system::{end_by, handler_of};

/// No more files are unfinished at once.
pub const MOST: usize = 512;
/// Each is null or owns a path. Only the main thread fills them.
static PATHS: [AtomicPtr<c_char>; MOST] = [const { AtomicPtr::new(null_mut()) }; MOST];

/// The signals that leave a process alive by default, and those that cannot be caught.
const NOT_FATAL: &[c_int] = &[
    libc::SIGCHLD,
    libc::SIGCONT,
    libc::SIGURG,
    libc::SIGWINCH,
    libc::SIGTSTP,
    libc::SIGTTIN,
    libc::SIGTTOU,
    libc::SIGSTOP,
    libc::SIGKILL,
    #[cfg(not(target_os = "linux"))]
    libc::SIGINFO,
    #[cfg(not(target_os = "linux"))]
    libc::SIGIO,
];
/// No system has more. A number that it lacks is refused, which does no harm.
const LAST_SIGNAL: c_int = 128;

/// A path's place among those to remove. Dropping it leaves the file alone.
pub struct Unfinished(&'static AtomicPtr<c_char>);

impl Unfinished {
    pub fn new(path: &Path) -> io::Result<Unfinished> {
        static CATCH: Once = Once::new();
        CATCH.call_once(catch_signals);
        let slot = PATHS.iter().find(|slot| slot.load(Ordering::SeqCst).is_null()).expect("there is a place for each");
        slot.store(CString::new(path.as_os_str().as_bytes())?.into_raw(), Ordering::SeqCst);
        Ok(Unfinished(slot))
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        let path = self.0.swap(null_mut(), Ordering::SeqCst);
        if !path.is_null() {
            // SAFETY: it came from `into_raw`, and the swap made this its only owner.
            drop(unsafe { CString::from_raw(path) });
        }
    }
}

/// Removes the files. It is safe in a signal handler.
fn remove_all() {
    for path in PATHS.iter().map(|slot| slot.swap(null_mut(), Ordering::SeqCst)).filter(|path| !path.is_null()) {
        // SAFETY: it is a C string, and the swap made this its only owner.
        unsafe { libc::unlink(path) };
    }
}

extern "C" fn remove_all_and_end(signal: c_int) {
    remove_all();
    end_by(signal);
}

fn catch_signals() {
    // What is ignored, as under nohup, stays so. So does a handler, such as a profiler's or Rust's for a full stack.
    let is_fatal = |signal: &c_int| !NOT_FATAL.contains(signal) && handler_of(*signal) == Some(libc::SIG_DFL);
    for signal in (1..=LAST_SIGNAL).filter(is_fatal) {
        // SAFETY: all zeros are a valid `sigaction`, and the handler makes only async-signal-safe calls.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            // Without SIGXFSZ, a file that grows past its limit gives a write error like any other.
            let handler = remove_all_and_end as extern "C" fn(c_int) as libc::sighandler_t;
            action.sa_sigaction = if signal == libc::SIGXFSZ { libc::SIG_IGN } else { handler };
            action.sa_flags = libc::SA_ONSTACK;
            libc::sigfillset(&mut action.sa_mask);
            libc::sigaction(signal, &action, null_mut());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn handlers_that_were_there_stay() {
        signal_hook::flag::register(libc::SIGPROF, std::sync::Arc::default()).unwrap();
        let handlers = || [libc::SIGPROF, libc::SIGSEGV, libc::SIGUSR2].map(handler_of);
        let before = handlers();
        catch_signals();
        assert_eq!(handlers()[..2], before[..2]);
        assert_ne!(handlers()[2], before[2]);
    }
}
