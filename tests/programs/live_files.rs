//! Files that are written, cut or worked on by another run while wordpack has them.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt};

use crate::common::{noise, prose};
use crate::folder::{Folder, feed, wait_until};

/// Runs a command that compresses `f` to a pipe, and calls `change` once it has begun. The full pipe holds it up
/// meanwhile. Returns its status, its message and its output.
fn while_reading(line: &str, plain: &[u8], change: impl FnOnce(&File)) -> (Option<i32>, String, Vec<u8>) {
    let folder = Folder::with(&[("f", plain)]);
    let (mut child, mut coded) = (folder.command(line).spawn().unwrap(), vec![0]);
    child.stdout.as_mut().unwrap().read_exact(&mut coded).unwrap();
    // The system's clock for files may tick only every few milliseconds.
    std::thread::sleep(std::time::Duration::from_millis(20));
    change(&File::options().write(true).open(folder.path("f")).unwrap());
    let output = child.wait_with_output().unwrap();
    coded.extend(output.stdout);
    (output.status.code(), String::from_utf8(output.stderr).unwrap(), coded)
}

const EARLY: [&str; 2] = ["wordpack -T1 --block-size 64K -c f", "wordpack -T1 --block-size 64K <f"];
/// These have read everything before they write.
const LATE: [&str; 2] = ["wordpack -c f", "wordpack <f"];

fn restored(coded: &[u8]) -> Vec<u8> {
    feed("wordpack -d", coded).succeeds()
}

#[test]
fn an_input_that_grows_gets_a_warning() {
    let plain = noise(0, 1 << 20);
    for (lines, taken, words) in [(EARLY, &b"late"[..], "all its 1048580 bytes"), (LATE, b"", "lacks its last 4 bytes")]
    {
        for line in lines {
            let (status, said, coded) =
                while_reading(line, &plain, |file| file.write_all_at(b"late", 1 << 20).unwrap());
            assert!(status == Some(0) && said.contains("grew while") && said.contains(words), "{line}: {said}");
            assert!(restored(&coded) == [&plain, taken].concat(), "{line}");
        }
    }
}

#[test]
fn an_endless_writer_is_left_behind() {
    for line in EARLY {
        let (status, said, coded) = while_reading(line, &noise(0, 1 << 20), |file| file.set_len(1 << 40).unwrap());
        assert!(status == Some(0) && said.contains("lacks its last"), "{line}: {said}");
        assert!(restored(&coded).len() < 18 << 20);
    }
}

#[test]
fn an_input_that_shrinks_or_is_filled_anew_is_an_error() {
    type Change = fn(&File);
    let changes: [(Change, &str); 2] = [
        (|file| file.set_len(1000).unwrap(), "shrank from 1048576 to 1000 bytes"),
        (|file| file.set_len(0).and(file.write_all_at(b"new", 2 << 20)).unwrap(), "written anew"),
    ];
    for (line, (change, words)) in EARLY.into_iter().chain(LATE).flat_map(|line| changes.map(|change| (line, change))) {
        let (status, said, coded) = while_reading(line, &noise(0, 1 << 20), change);
        assert!(status == Some(1) && said.contains(words), "{line}: {said}");
        if EARLY.contains(&line) {
            feed("wordpack -t", &coded).fails(1, "unfinished");
        }
    }
}

#[test]
fn an_input_that_is_overwritten_in_place_is_an_error() {
    let changes: [fn(&File) -> std::io::Result<()>; 3] = [
        |file| file.write_all_at(b"new", 900_000),
        |file| file.write_all_at(b"new", 9000).and(file.write_all_at(b"more", 1 << 20)),
        |file| {
            let time = file.metadata()?.modified()?;
            file.write_all_at(b"new", 9000).and(file.set_modified(time))
        },
    ];
    for change in changes {
        let (status, said, coded) = while_reading(EARLY[0], &noise(0, 1 << 20), |file| change(file).unwrap());
        assert!(status == Some(1) && said.contains("overwritten"), "{said}");
        feed("wordpack -t", &coded).fails(1, "unfinished");
    }
}

#[test]
fn an_input_that_only_gets_a_new_mode_is_no_error() {
    let change = |file: &File| file.set_permissions(std::fs::Permissions::from_mode(0o600)).unwrap();
    let (status, said, coded) = while_reading(EARLY[0], &noise(0, 1 << 20), change);
    assert!((status, &*said) == (Some(0), "") && restored(&coded) == noise(0, 1 << 20), "{said}");
}

#[test]
fn a_quiet_file_gets_no_word() {
    let folder = Folder::with(&[("f", b"one\ntwo\n"), ("empty", b"")]);
    assert_eq!(folder.run("exec 3>>f; { read -r _; wordpack; } <f | wordpack -d").prints(), "two\n");
    folder.run("wordpack empty && wordpack -s huffman f").succeeds();
    #[cfg(target_os = "linux")]
    assert!(folder.run("wordpack -c /proc/version | wordpack -d").prints().starts_with("Linux"));
}

#[test]
fn another_runs_unfinished_output_is_no_input() {
    let folder = Folder::with(&[]);
    let mut dump = folder.command("wordpack -o dump.wpk").spawn().unwrap();
    wait_until(|| folder.names().len() == 1);
    dump.stdin.as_mut().unwrap().write_all(&prose(0, 1 << 20)).unwrap();
    folder.run("wordpack -r --rm . && wordpack -rt .").succeeds();
    assert!(folder.run("wordpack --rm .wordpack-*").remarks().contains("still writing"));
    assert!(dump.wait().unwrap().success());
    assert_eq!(folder.names(), ["dump.wpk"]);
    assert!(restored(&folder.read("dump.wpk")) == prose(0, 1 << 20));
}

#[test]
fn runs_that_overlap_on_a_folder_all_end_well() {
    let names: Vec<String> = (10..50).map(|number| number.to_string()).collect();
    for flags in ["--rm", "--rm -f", ""] {
        let folder = Folder::with(&[]);
        names.iter().zip(0..).for_each(|(name, seed)| folder.write(name, &prose(seed, 30_000)));
        let three_times =
            |flags| folder.run(&format!("w() {{ wordpack -r {flags} . || echo failed; }}; w & w & w; wait"));
        assert_eq!(three_times(flags.to_string()).prints(), "");
        assert_eq!(folder.names().len(), if flags.is_empty() { 80 } else { 40 }, "{flags}");
        assert_eq!(three_times(format!("-d {flags}")).prints(), "");
        assert_eq!(folder.names().len(), if flags.is_empty() { 80 } else { 40 }, "{flags}");
        assert!(names.iter().zip(0..).all(|(name, seed)| folder.read(name) == prose(seed, 30_000)));
    }
}

#[test]
fn rm_says_when_it_frees_nothing() {
    let folder = Folder::with(&[("a", b"text")]);
    assert!(folder.run("ln -s a soft; wordpack --rm soft").remarks().contains("symbolic link"));
    assert!(folder.run("ln a hard; wordpack --rm hard").remarks().contains("another hard link"));
    folder.run("wordpack --rm a").succeeds();
    assert_eq!(folder.names(), ["a.wpk", "hard.wpk", "soft.wpk"]);
}

#[cfg(target_os = "linux")]
#[test]
fn rm_keeps_a_log_that_is_still_open() {
    let folder = Folder::with(&[("log", b"early\n")]);
    assert!(folder.run("exec 3>>log; wordpack --rm log 3>&-; echo late >&3").remarks().contains("open for writing"));
    assert_eq!(folder.read("log"), b"early\nlate\n");
}

#[test]
fn long_runs_of_zeros_are_restored_as_holes() {
    let plain = [&vec![0; 20_000_001][..], &prose(0, 70_000), &[0; 100], b"x", &vec![0; 3_000_000]].concat();
    let folder = Folder::with(&[("log", &plain)]);
    folder.run("wordpack -1 --rm log && wordpack -d log.wpk && wordpack -dc log.wpk >dense").succeeds();
    let on_disk = |name| 512 * folder.path(name).metadata().unwrap().blocks();
    assert!(folder.read("log") == plain && folder.read("dense") == plain);
    assert!(on_disk("log") < 1 << 20, "{} against {}", on_disk("log"), on_disk("dense"));
}
