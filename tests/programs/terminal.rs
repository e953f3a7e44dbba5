//! The programs on a pseudo-terminal.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::process::{Child, Command};
use std::time::Duration;

use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::folder::Folder;

/// Starts `line` with a terminal wherever `attach` puts it, and returns the terminal's other end.
fn start(folder: &Folder, line: &str, attach: fn(&mut Command, File) -> &mut Command) -> (Child, File) {
    let screen = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
    let name = ptsname(&screen, Vec::new()).unwrap();
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    let terminal = rustix::fs::open(OsStr::from_bytes(name.as_bytes()), flags, Mode::empty()).unwrap();
    let child = attach(&mut folder.command(&format!("exec timeout 60 {line}")), terminal.into()).spawn().unwrap();
    (child, screen.into())
}

/// The status, what the terminal shows, and standard error if that is not the terminal.
fn finish((child, mut screen): (Child, File)) -> (i32, Vec<u8>, String) {
    let (output, mut shown) = (child.wait_with_output().unwrap(), Vec::new());
    // A terminal whose program has gone ends in an error.
    let _ = screen.read_to_end(&mut shown);
    (output.status.code().unwrap(), shown, String::from_utf8(output.stderr).unwrap())
}

#[test]
fn binary_output_needs_force_and_text_does_not() {
    let folder = Folder::with(&[("a", b"to be to\n"), ("zero", b"\0")]);
    folder.run("wordpack a zero").succeeds();
    let run = |line| finish(start(&folder, line, Command::stdout));
    for line in ["wordpack <a", "wordpack -c -s z a", "wordpack -s mtf,lzw <a", "wordpack -dc zero.wpk"] {
        let (status, shown, message) = run(line);
        assert!(status == 1 && shown.is_empty() && message.contains("is a terminal"), "{line}: {message}");
    }
    for (line, start) in [
        ("wordpack -cf a", &b"\xB7"[..]),
        ("wordpack -dc a.wpk", b"to be to\r\n"),
        ("wordpack -c -s mtf a", b"0 to be 2\r\n"),
        ("wordpack -c -s lz78-tags a", b"<0, t>\r\n"),
        ("wordpack --explain -s lzw a", b"string read"),
        ("proj1 <a", b"0 to be 2\r\n"),
    ] {
        let (status, shown, message) = run(line);
        assert!(status == 0 && shown.starts_with(start), "{line}: {message}");
    }
}

#[test]
fn a_terminal_as_input_is_not_waited_for() {
    for (line, expected, words) in
        [("wordpack", 2, "Usage: wordpack FILE"), ("proj1", 2, "Usage: proj1"), ("wordpack -d", 1, "is a terminal")]
    {
        let (status, _, message) = finish(start(&Folder::with(&[]), line, Command::stdin));
        assert!(status == expected && message.contains(words), "{line}: {message}");
    }
}

#[test]
fn lasting_work_shows_one_progress_line_on_a_terminal_only() {
    let folder = Folder::with(&[]);
    // Each of these waits for its input, which stays open.
    let (quiet, redirected) = (start(&folder, "wordpack -q", Command::stderr), folder.command("wordpack").spawn());
    let (child, mut screen) = start(&folder, "wordpack", Command::stderr);
    let mut shown = vec![0; 20];
    screen.read_exact(&mut shown).unwrap();
    std::thread::sleep(Duration::from_millis(300));

    let (status, rest, _) = finish((child, screen));
    let shown = String::from_utf8([shown, rest].concat()).unwrap();
    assert!(shown.starts_with("\r\x1B[K(stdin): 0.0 MB") && shown.ends_with("\r\x1B[K"), "{shown:?}");
    assert!(status == 0 && !shown.contains('\n'));
    assert_eq!(finish(quiet).1, b"");
    assert_eq!(redirected.unwrap().wait_with_output().unwrap().stderr, b"");
}
