//! Files are named, kept and protected as zstd does it.

use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, PermissionsExt};
use std::time::{Duration, SystemTime};

use wordpack::Stage;

use crate::common::{prose, read};
use crate::folder::Folder;

const TEXT: &[u8] = b"to be or not to be\n";

#[test]
fn every_stage_adds_its_suffix_and_is_undone_by_it() {
    for stage in Stage::all() {
        let (folder, coded) = (Folder::with(&[("a", TEXT)]), format!("a{}", stage.suffix()));
        folder.run(&format!("wordpack -s {} a && rm a", stage.name().to_uppercase())).succeeds();
        folder.run(&format!("wordpack -t {coded} && wordpack -d {coded}")).succeeds();
        assert_eq!((folder.names(), folder.read("a")), (vec!["a".into(), coded], TEXT.to_vec()));
    }
}

#[test]
fn suffixes_stack_and_come_off_together_or_one_by_one() {
    let folder = Folder::with(&[("a", TEXT)]);
    folder.run("wordpack --rm -s mtf,huffman a && wordpack -d a.mtf.hzip").succeeds();
    assert_eq!(folder.names(), ["a.mtf", "a.mtf.hzip"]);
    folder.run("wordpack -d --rm -s mtf,huffman a.mtf.hzip").succeeds();
    assert_eq!((folder.names(), folder.read("a")), (vec!["a".into(), "a.mtf".into()], TEXT.to_vec()));
}

#[test]
fn a_file_without_a_known_suffix_needs_an_output() {
    let folder = Folder::with(&[("a", &read("examples/abababab.Z"))]);
    folder.run("wordpack -d a").fails(1, "name the output with -o");
    folder.run("wordpack -d a -o b").succeeds();
    assert_eq!(folder.read("b"), b"abababab");
}

#[test]
fn mode_and_time_carry_over() {
    let (folder, time) = (Folder::with(&[("a", TEXT)]), SystemTime::UNIX_EPOCH + Duration::new(1_000_000_000, 5000));
    File::open(folder.path("a")).unwrap().set_modified(time).unwrap();
    fs::set_permissions(folder.path("a"), Permissions::from_mode(0o440)).unwrap();
    folder.run("wordpack --rm a && wordpack -d a.wpk").succeeds();
    for name in ["a", "a.wpk"] {
        let metadata = folder.path(name).metadata().unwrap();
        assert_eq!((metadata.permissions().mode() & 0o7777, metadata.modified().unwrap()), (0o440, time));
    }
}

#[test]
fn only_force_overwrites_and_only_with_a_whole_file() {
    let folder = Folder::with(&[("a", TEXT), ("a.wpk", b"old")]);
    folder.run("wordpack --rm a").fails(1, "a.wpk: exists already; pass -f");
    folder.run("wordpack -df --rm a.wpk").fails(1, "a.wpk: ");
    assert_eq!([folder.read("a"), folder.read("a.wpk")], [TEXT, b"old"]);
    assert_eq!(folder.run("wordpack -f a && wordpack -dc a.wpk").succeeds(), TEXT);
}

#[test]
fn an_input_is_never_overwritten_under_any_name() {
    let folder = Folder::with(&[("a", TEXT)]);
    folder.run("ln a hard && ln -s a soft && ln a a.wpk").succeeds();
    for line in ["a -o a", "a -o ./hard", "a -o soft", "soft -o a", "--rm a", "-o a <a", "-c a >>a", "--codes hard a"] {
        folder.run(&format!("wordpack -f {line}")).fails(1, "is also an input");
        assert_eq!(folder.read("a"), TEXT);
    }
}

#[test]
fn a_fifo_or_a_device_is_written_to_and_rm_then_keeps_the_input() {
    let folder = Folder::with(&[("a", TEXT)]);
    assert_eq!(folder.run("mkfifo fifo; wordpack -d <fifo & wordpack a -o fifo; wait").succeeds(), TEXT);
    assert!(folder.path("fifo").metadata().unwrap().file_type().is_fifo());
    for line in ["wordpack --rm a -o /dev/null", "wordpack --rm -c a"] {
        assert!(folder.run(line).remarks().contains("kept in spite of --rm"));
    }
    assert_eq!(folder.names(), ["a", "fifo"]);
}

#[test]
fn a_bad_file_among_several_does_not_stop_the_rest() {
    let folder = Folder::with(&[("a", TEXT), ("b", TEXT)]);
    folder.run("wordpack --rm a missing b").fails(1, "wordpack: missing: No such file");
    folder.run("mkdir c.wpk; wordpack -d --rm a.wpk c.wpk b.wpk").fails(1, "wordpack: c.wpk: is a directory");
    assert_eq!(folder.names(), ["a", "b", "c.wpk"]);
}

#[test]
fn a_damaged_file_leaves_no_output_and_is_kept() {
    let folder = Folder::with(&[("a", &prose(0, 100_000))]);
    folder.run("wordpack --block-size 10K <a | head -c 20000 >cut.wpk").succeeds();
    folder.run("wordpack -d --rm cut.wpk").fails(1, "bytes restored");
    folder.run("wordpack -t cut.wpk").fails(1, "truncated");
    folder.run("wordpack -l cut.wpk").fails(1, "truncated");
    assert_eq!(folder.names(), ["a", "cut.wpk"]);
}

#[test]
fn any_name_works_and_is_shown_safely() {
    let names = [OsStr::new("a b"), OsStr::new("-d"), OsStr::from_bytes(b"\xFF\n\x1B[2J")];
    let folder = Folder::with(&[]);
    names.iter().for_each(|name| folder.write(name, TEXT));
    folder.run("wordpack --rm -- * && wordpack -d --rm -- *").succeeds();
    assert_eq!((names.map(|name| folder.read(name)), folder.names().len()), ([TEXT; 3].map(Vec::from), 3));
    folder.run("wordpack -t -- *J").fails(1, r"wordpack: \xff\n\x1b[2J: ");
}

#[test]
fn list_and_verbose_give_the_true_sizes() {
    let folder = Folder::with(&[("a", &prose(0, 50_000))]);
    let said = folder.run("wordpack -v -s lz78 --block-size 16KiB a").remarks();
    let size = folder.read("a.wpk").len();
    let ratio = format!("{:.2}%", size as f64 / 500.0);
    assert!(said.starts_with(&format!("a: 50000 -> {size} bytes ({ratio}), ")) && said.contains(" MB/s"), "{said}");
    let listed = folder.run("wordpack -l a.wpk").prints();
    let cells: Vec<_> = listed.lines().nth(1).unwrap().split_whitespace().collect();
    assert_eq!(cells, ["lz78", "4", &size.to_string(), "50000", &ratio, "a.wpk"]);
}

#[test]
fn several_files_go_to_standard_output_as_one() {
    let folder = Folder::with(&[("a", b"one "), ("b", b"two")]);
    assert_eq!(folder.feed("wordpack -9ck a - b | wordpack -d", b"and ").prints(), "one and two");
    folder.run("wordpack -c -s z a b").fails(2, "joined z streams could not be restored");
}
