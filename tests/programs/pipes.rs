//! The programs as filters.

use std::io::{Read, Write};

use crate::common::{prose, read};
use crate::folder::{Folder, feed};

#[test]
fn a_chain_writes_what_a_pipeline_does() {
    let plain = prose(0, 200_000);
    let chained = feed("wordpack -s mtf,lzw,text", &plain).succeeds();
    assert!(feed("wordpack -s mtf | wordpack -s lzw | wordpack", &plain).succeeds() == chained);
    assert!(feed("wordpack -d | wordpack -d -s lzw | wordpack -d", &chained).succeeds() == plain);
}

#[test]
fn the_output_does_not_depend_on_the_threads() {
    let plain = prose(1, 500_000);
    let with = |threads| feed(&format!("wordpack --block-size 64K -T{threads}"), &plain).succeeds();
    assert!(with(1) == with(5) && with(1) == with(0));
    assert!(feed("wordpack -d -T5", &with(1)).succeeds() == plain);
}

#[test]
fn output_follows_input_that_pauses() {
    for (line, input, expected) in [
        ("proj1", &b"to be to\n"[..], &b"0 to be 2\n"[..]),
        ("proj1", b"0 to be 2\n", b"to be to"),
        ("wordpack -s lzw", b"aaabbbb", b"\x06\x11\x00\x06\x21\x02"),
        ("wordpack -d -s lzw", b"\x06\x11\x00\x06\x21\x02", b"aaabbb"),
    ] {
        let folder = Folder::with(&[]);
        let mut child = folder.command(&format!("exec timeout 60 {line}")).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(input).unwrap();
        let mut output = vec![0; expected.len()];
        child.stdout.as_mut().unwrap().read_exact(&mut output).unwrap();
        assert_eq!(output, expected, "{line}");
        child.wait().unwrap();
    }
}

#[test]
fn a_block_leaves_once_it_is_done() {
    let (plain, wordpack) = (prose(0, 2100 << 10), "wordpack -T3 --block-size 1M");
    let (coded, two_blocks) = (feed(wordpack, &plain).succeeds(), feed(wordpack, &plain[..2 << 20]).succeeds());
    let two_blocks = &two_blocks[..two_blocks.len() - 5];
    for (flag, input, expected) in
        [("-z", &plain[..], two_blocks), ("-d", &coded[..coded.len() - 99], &plain[..2 << 20])]
    {
        let folder = Folder::with(&[]);
        let mut child = folder.command(&format!("exec timeout 60 {wordpack} {flag}")).spawn().unwrap();
        let (mut stdin, mut output) = (child.stdin.take().unwrap(), vec![0; expected.len()]);
        std::thread::scope(|scope| {
            scope.spawn(|| stdin.write_all(input).unwrap());
            child.stdout.as_mut().unwrap().read_exact(&mut output).unwrap();
        });
        drop(stdin);
        assert!(output == expected, "{flag}");
        child.wait().unwrap();
    }
}

#[test]
fn zeros_after_the_last_frame_are_padding() {
    let padded = [feed("wordpack", b"hi\n").succeeds(), vec![0; 200_000]].concat();
    assert_eq!(feed("wordpack -d", &padded).prints(), "hi\n");
    feed("wordpack -t", &padded).succeeds();
    assert!(feed("wordpack -l", &padded).prints().contains(" 3 "));
    for (flag, after) in [("-d", &b"x"[..]), ("-t", &padded), ("-l", b"x\0")] {
        feed(&format!("wordpack {flag}"), &[&padded, after].concat()).fails(1, "zeros after a frame, and then more");
    }
}

#[test]
fn proj1_picks_its_direction_and_can_be_told() {
    assert_eq!(feed("proj1", &read("examples/digits")).succeeds(), read("examples/digits.mtf"));
    assert_eq!(feed("proj1", &read("examples/digits.mtf")).succeeds(), read("examples/digits"));
    for plain in ["", "0", "081109 a log\n", "0\n"] {
        assert_eq!(feed("proj1 | proj1", plain.as_bytes()).prints(), plain);
    }
    feed("proj1", b"0 a\n0 b\n").fails(1, "pass -z");
    feed("proj1", b"0 to be 2\n0 done\n").fails(1, "or -d");
    assert_eq!(feed("proj1 -d", b"\xEF\xBB\xBF0 to be 2\n0 done\n").prints(), "to be to\n");
    assert_eq!(feed("proj1 -z | proj1", b"0 a\n0 b\n").prints(), "0 a\n0 b\n");
    assert_eq!(feed("proj1 -d", b"0 a\n0 b\n").prints(), "a\n");
    feed("proj1 -d", b"plain").fails(1, "not mtf data");
    feed("proj1 -zd", b"").fails(2, "not both");
    feed("proj1 file", b"").fails(2, " \"file\"; try proj1 --help");
}

#[test]
fn proj1_says_why_it_encodes_a_stream_that_an_editor_marked() {
    for marked in [&b"\xEF\xBB\xBF0 a\n"[..], b"\xFF\xFE0\x00 \x00a\x00", b"\xFE\xFF\x000\x00 \x00a"] {
        assert!(feed("proj1 2>&1 >/dev/null", marked).prints().contains("byte-order mark"));
        assert_eq!(feed("proj1 2>/dev/null | proj1", marked).succeeds(), marked);
        assert_eq!(feed("proj1 -z 2>&1 >/dev/null", marked).prints(), "");
    }
    assert_eq!(feed("proj1 2>&1 >/dev/null", b"\xEF\xBB\xBFa book\n").prints(), "");
}

#[test]
fn levels_go_by_gzips_names_and_need_no_flag_to_restore() {
    let plain = prose(0, 100_000);
    let with = |flags: &str| feed(&format!("wordpack {flags}"), &plain).succeeds();
    assert!(with("--fast") == with("-1") && with("") == with("-6") && with("--best") == with("-1 -9n"));
    assert!(with("-s lzw -9") == with("-s lzw") && with("-9").len() < with("-6").len());
    assert!((1..=9).all(|level| feed("wordpack -d", &with(&format!("-{level}"))).succeeds() == plain));
    let report = Folder::with(&[("f", &plain)]).run("wordpack --compare --format csv -s text -9 f").prints();
    assert!(report.contains(&format!(",{},", with("-9").len())), "{report}");
}
