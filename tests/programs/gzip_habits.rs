//! What the users of gzip type.

use crate::common::{prose, read};
use crate::folder::{Folder, feed};

#[test]
fn its_flags_are_taken_alone_and_combined() {
    for flags in ["-n", "--no-name", "--fast", "--best", "-9n", "-nc1"] {
        assert_eq!(feed(&format!("wordpack {flags} | wordpack -dn"), b"text").prints(), "text");
    }
}

#[test]
fn a_level_past_nine_is_nine() {
    let folder = Folder::with(&[("a", &prose(0, 50_000))]);
    let coded = |flags: &str| folder.run(&format!("wordpack -c {flags} a"));
    let best = coded("-9").succeeds();
    for flags in ["-10", "-12", "-19", "-k22n", "-1 -12", "-99999999999999999999"] {
        assert!(coded(flags).fails(0, "highest level is -9") == best, "{flags}");
    }
    assert!(coded("-q12").succeeds() == best);
    for flags in ["-9 -1", "-12 -1", "-9k1", "-T2 -1"] {
        assert!(coded(flags).succeeds() == coded("-1").succeeds(), "{flags}");
    }
    coded("-1 -0").fails(2, "-0");
}

#[test]
fn dcf_copies_what_is_not_compressed() {
    for plain in [&b""[..], b"a", b"0 to be 2\n", b"\xB7WP", b"\x1F", b"\xFF\xFEa\0b\0", &prose(0, 300_000)] {
        assert!(feed("wordpack -dcf", plain).succeeds() == plain);
    }
    let folder = Folder::with(&[("a", b"one "), ("b.wpk", b"plain"), ("c", &read("examples/abababab.Z"))]);
    assert_eq!(folder.run("wordpack -c a >d; wordpack -dcf a d c").prints(), "one one abababab");
    folder.run("wordpack -dcf b.wpk").fails(1, "not .wpk");
    folder.run("wordpack -dcf -s z a").fails(1, "not a .Z file");
    folder.run("head -c 4 d | wordpack -dcf").fails(1, "truncated");
    folder.run("gzip <a | wordpack -dcf").fails(1, "this is gzip data");
    folder.run("wordpack -dc a").fails(1, "not .wpk");
}

#[test]
fn a_recursive_run_can_be_repeated() {
    let folder = Folder::with(&[("outside", b"kept")]);
    let tree = || folder.run("find d ! -type d | sort | xargs").prints();
    folder.run("mkdir -p d/e; echo a >d/a; echo b >d/e/b; mkfifo d/p; ln -s ../outside d/l; ln -s .. d/up").succeeds();
    folder.run("wordpack -r --rm d && wordpack -r --rm d").succeeds();
    assert_eq!(tree(), "d/a.wpk d/e/b.wpk d/l d/p d/up\n");
    folder
        .run("echo c >d/c; wordpack -rt d && wordpack -rd d && wordpack -rd d && wordpack -r d && wordpack -r d")
        .succeeds();
    assert_eq!(tree(), "d/a d/a.wpk d/c d/c.wpk d/e/b d/e/b.wpk d/l d/p d/up\n");
    assert_eq!(folder.run("wordpack -rdc d").prints(), "a\nc\nb\n");
    assert_eq!(folder.run("wordpack -rl d").prints().lines().count(), 4);
    folder.run("touch -t 200101010000 d/a; wordpack -r d").fails(1, "d/a.wpk: exists already");
    folder.run("wordpack -r d gone -f").fails(1, "gone: No such file");
    folder.run("wordpack -r d -o x").fails(2, "--output takes one input");
    assert!(folder.run("wordpack -r d/l").remarks().contains("skipped"));
    assert_eq!(folder.names(), ["d", "outside"]);
}
