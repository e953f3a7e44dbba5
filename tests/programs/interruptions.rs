//! A run that cannot finish leaves no partial output, and loses nothing.

use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::sync::Arc;

use rustix::process::{Pid, Signal, kill_process};

use crate::common::{noise, prose};
use crate::folder::{Folder, feed, wait_until};

#[test]
fn a_signal_removes_the_unfinished_file() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP, Signal::USR1, Signal::ALARM, Signal::PROF, Signal::ABORT] {
        // The tests may run with the signal ignored, and a child inherits that, but not a handler.
        signal_hook::flag::register_conditional_default(signal.as_raw(), Arc::new(true.into())).unwrap();
        let folder = Folder::with(&[]);
        folder.run("mkfifo a").succeeds();
        let mut child = folder.command("ulimit -c 0; exec wordpack --rm -s lzw a").spawn().unwrap();
        let mut input = std::fs::File::options().write(true).open(folder.path("a")).unwrap();
        input.write_all(&noise(0, 200_000)).unwrap();
        let unfinished = || folder.path(&folder.names()[0]).metadata().unwrap();
        wait_until(|| unfinished().len() > 0);

        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
        assert_eq!(folder.names(), ["a"]);
    }
}

#[test]
fn an_unfinished_file_is_private() {
    let folder = Folder::with(&[]);
    let mut child = folder.command("umask 0; truncate -s 50G a; exec wordpack -s lzw a").spawn().unwrap();
    wait_until(|| folder.names().len() == 2);
    let mode = folder.path(&folder.names()[0]).metadata().unwrap().permissions().mode();
    child.kill().and(child.wait()).unwrap();
    assert_eq!(mode & 0o777, 0o600);
}

#[test]
fn a_file_that_cannot_grow_is_removed_and_the_input_kept() {
    let folder = Folder::with(&[("a", &noise(0, 200_000))]);
    folder.run("ulimit -f 64; wordpack --rm a").fails(1, "a.wpk: File too large");
    assert_eq!((folder.names(), folder.read("a")), (vec!["a".into()], noise(0, 200_000)));
}

#[test]
fn even_the_last_write_error_is_reported() {
    for line in ["wordpack", "wordpack -s z", "wordpack --help", "wordpack --compare", "proj1"] {
        feed(&format!("{line} >/dev/full"), b"a").fails(1, "(stdout): No space left");
    }
}

#[test]
fn a_closed_pipe_ends_the_programs_quietly() {
    let folder = Folder::with(&[("a", &prose(0, 1 << 20))]);
    for line in ["wordpack -c a", "wordpack --explain -s lzw a", "proj1 <a"] {
        let mut child = folder.command(&format!("exec {line}")).spawn().unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.signal(), output.stderr), (Some(Signal::PIPE.as_raw()), vec![]), "{line}");
    }
}

#[test]
fn input_that_fails_leaves_no_stream_that_looks_complete() {
    let folder = Folder::with(&[("word", &[prose(0, 100_000), vec![b'w'; 3 << 20]].concat())]);
    for stages in ["mtf", "mtf,text", "mtf,huffman"] {
        let partial = folder.run(&format!("wordpack --memory 1M --block-size 4K -s {stages} <word")).fails(1, "memory");
        folder.feed(&format!("wordpack -t -s {stages}"), &partial).fails(1, "truncated");
    }
    folder.run("proj1 <.").fails(1, "(stdin): Is a directory");
}

#[test]
fn a_missing_or_full_temporary_folder_is_named() {
    let (folder, plain) = (Folder::with(&[]), prose(0, 200_000));
    let spooling = "wordpack -s huffman --memory 64K";
    folder.feed(&format!("TMPDIR=gone {spooling}"), &plain).fails(1, "gone\": No such file");
    folder.feed(&format!("trap '' XFSZ; ulimit -f 64; TMPDIR=. {spooling}"), &plain).fails(1, "too large; set TMPDIR");
    assert!(folder.feed(&format!("TMPDIR=. {spooling} | wordpack -ds huffman"), &plain).succeeds() == plain);
    assert!(folder.names().is_empty());

    // A regular file is read twice instead.
    folder.write("a", &plain);
    assert!(folder.run(&format!("TMPDIR=gone {spooling} <a | wordpack -ds huffman")).succeeds() == plain);
}

#[test]
fn a_closed_pipe_is_an_error_for_a_caller_that_ignores_the_signal() {
    let folder = Folder::with(&[("a", &prose(0, 1 << 20))]);
    for line in ["wordpack -c a a", "proj1 <a"] {
        let mut child = folder.command(&format!("trap '' PIPE; exec {line}")).spawn().unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(1) && said.ends_with("(stdout): Broken pipe\n"), "{line}: {said}");
        assert_eq!(said.lines().count(), 1);
    }
}

#[test]
fn a_stopped_run_over_a_folder_can_be_finished() {
    for stages in ["", "-s z", "-s mtf,huffman"] {
        let folder = Folder::with(&[("a", &prose(0, 50_000)), ("b", b"")]);
        folder.run(&format!("wordpack -1r {stages} . && echo new >c && wordpack -r --rm {stages} .")).succeeds();
        assert!(folder.names().len() == 3 && folder.names().iter().all(|name| name.contains('.')), "{stages}");
        folder.run(&format!("wordpack -dr {stages} . && wordpack -dr --rm {stages} .")).succeeds();
        assert!(folder.names() == ["a", "b", "c"] && folder.read("a") == prose(0, 50_000), "{stages}");
    }
}

#[test]
fn an_output_that_is_not_a_true_copy_stays_an_error() {
    for (spoil, words) in [
        ("echo more >>a; touch -r a.wpk a", "exists already"),
        ("truncate -s -1 a", "exists already"),
        ("truncate -s -1 a.wpk", "exists already"),
        ("echo junk >>a.wpk", "exists already"),
        ("exec 3<a; flock -s 3", "locked"),
        ("exec 3<$input; flock 3", "locked"),
    ] {
        for (direction, input) in [("-z", "a"), ("-d", "a.wpk")] {
            let folder = Folder::with(&[("a", &prose(0, 5000))]);
            folder.run(&format!("wordpack a; input={input}; {spoil}; wordpack {direction} -r --rm .")).fails(1, words);
            assert_eq!(folder.names(), ["a", "a.wpk"]);
        }
    }
    let folder = Folder::with(&[("a", b"text")]);
    folder.run("wordpack a -o other.wpk; ln -s other.wpk a.wpk; wordpack -r --rm .").fails(1, "exists already");
    assert_eq!(folder.read("a"), b"text");
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_that_has_locked_the_output_is_waited_for() {
    for (direction, input, output) in [("-z", "a", "a.wpk"), ("-d", "a.wpk", "a")] {
        for removes_input in [false, true] {
            let folder = Folder::with(&[("a", &prose(0, 5000))]);
            folder.run("wordpack a").succeeds();
            let held = std::fs::File::open(folder.path(output)).unwrap();
            held.lock().unwrap();
            let child = folder.command(&format!("exec wordpack {direction} -r --rm .")).spawn().unwrap();
            let is_waiting = |lock: &str| lock.contains("->") && lock.contains(&format!(" {} ", child.id()));
            wait_until(|| std::fs::read_to_string("/proc/locks").unwrap().lines().any(is_waiting));
            if removes_input {
                std::fs::remove_file(folder.path(input)).unwrap();
            }
            held.unlock().unwrap();

            let ended = child.wait_with_output().unwrap();
            let said = String::from_utf8(ended.stderr).unwrap();
            let expected = if removes_input { (Some(0), false, 1) } else { (Some(1), true, 2) };
            assert_eq!((ended.status.code(), said.contains("locked"), folder.names().len()), expected, "{said}");
        }
    }
}

#[test]
fn runs_in_both_directions_never_remove_both_files() {
    let folder = Folder::with(&[]);
    (0..60).for_each(|seed| folder.write(format!("f{seed:02}"), &prose(seed, 20_000)));
    drop(folder.run("wordpack -r . && { wordpack -r --rm . & wordpack -dr --rm .; wait; }"));
    folder.run("wordpack -dr --rm .").succeeds();
    assert!((0..60).all(|seed| folder.read(format!("f{seed:02}")) == prose(seed, 20_000)));
}

#[test]
fn what_a_killed_run_left_is_named_once_and_kept() {
    let folder = Folder::with(&[(".wordpack-0123456789abcdef", b"half"), ("a", b"text")]);
    folder.run("wordpack -r --rm .").fails(0, "0123456789abcdef: was left unfinished");
    folder.run("wordpack -rt . $PWD").fails(0, "0123456789abcdef: was left unfinished");
    folder.run("wordpack -qr .").succeeds();
    assert_eq!(folder.names(), [".wordpack-0123456789abcdef", "a.wpk"]);
}
