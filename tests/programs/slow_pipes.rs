//! `--flush-timeout`. The tests wait for what must come, and time nothing.

use std::io::Write;

use crate::common::prose;
use crate::folder::{Folder, wait_until};

fn restored_so_far(folder: &Folder, stages: &str) -> Vec<u8> {
    folder.run(&format!("wordpack -dc {stages} log.wpk")).stdout
}

#[test]
fn what_came_before_a_pause_outlives_the_writer() {
    for (output, stages) in [(">log.wpk", ""), ("-o log.wpk", ""), (">log.wpk", "-s mtf,text")] {
        let (folder, mut written) = (Folder::with(&[]), Vec::new());
        let mut child = folder.command(&format!("exec wordpack --flush-timeout 20 {stages} {output}")).spawn().unwrap();
        for len in [10, 300_000, 1] {
            let piece = [prose(0, len), b"\n".into()].concat();
            child.stdin.as_mut().unwrap().write_all(&piece).unwrap();
            written.extend(piece);
            // `mtf` holds back the last line end.
            wait_until(|| restored_so_far(&folder, stages).starts_with(written.trim_ascii_end()));
        }
        folder.run(&format!("kill {}", child.id())).succeeds();
        assert!(!child.wait().unwrap().success());
        assert!(restored_so_far(&folder, stages).starts_with(written.trim_ascii_end()));
        assert_eq!(folder.names(), ["log.wpk"]);
    }
}

#[test]
fn a_trickle_that_never_pauses_is_flushed_too() {
    let folder = Folder::with(&[("log.wpk", b"")]);
    let (mut child, mut count) = (folder.command("wordpack --flush-timeout 300 >log.wpk").spawn().unwrap(), 0);
    wait_until(|| {
        count += child.stdin.as_mut().unwrap().write(b"x").unwrap();
        !folder.read("log.wpk").is_empty()
    });
    assert!(child.wait().unwrap().success());
    assert_eq!(folder.run("wordpack -dc log.wpk").succeeds(), vec![b'x'; count]);
}

#[test]
fn it_changes_nothing_where_nothing_waits() {
    let folder = Folder::with(&[("a", &prose(0, 2 << 20))]);
    let usual = folder.run("wordpack <a").succeeds();
    for line in [
        "wordpack --flush-timeout 1 <a",
        "cat a | wordpack --flush-timeout 0",
        "cat a | wordpack --flush-timeout 600000",
    ] {
        assert!(folder.run(line).succeeds() == usual, "{line}");
    }
    folder.run("wordpack <a | wordpack -d --flush-timeout 5 | cmp - a").succeeds();
    folder.run("wordpack --flush-timeout 1s a").fails(2, "whole number");
}
