//! `--long`, `--patch-from` and `--rsyncable`, as a nightly job uses them.

use crate::common::nights::nights;
use crate::common::noise;
use crate::folder::Folder;

fn with_two_nights() -> (Folder, [Vec<u8>; 2]) {
    let nights = nights(200_000);
    let folder = Folder::with(&[("sunday", &nights[0]), ("monday", &nights[1])]);
    folder.run("wordpack sunday; cat monday | wordpack --patch-from sunday.wpk -o patch.wpk").succeeds();
    (folder, nights)
}

#[test]
fn a_patch_is_restored_tested_and_listed() {
    let (folder, [sunday, monday]) = with_two_nights();
    assert!(folder.read("patch.wpk").len() < 500);
    for reference in ["sunday", "sunday.wpk"] {
        assert!(folder.run(&format!("wordpack -dc --patch-from {reference} patch.wpk")).succeeds() == monday);
        let end = folder.run(&format!("cat patch.wpk | wordpack -d --patch-from={reference} --offset -99")).succeeds();
        assert_eq!(end, monday[monday.len() - 99..]);
        folder.run(&format!("wordpack -t --patch-from {reference} patch.wpk sunday.wpk")).succeeds();
    }
    let listed = folder.run("wordpack -l patch.wpk").prints();
    assert!(listed.contains(&format!("--patch-from: a reference of {} bytes", sunday.len())), "{listed}");
}

#[test]
fn a_refusal_names_the_flag_or_the_file_and_leaves_no_output() {
    let (folder, _) = with_two_nights();
    folder.run("mkfifo fifo").succeeds();
    let names = folder.names();
    for (line, status, words) in [
        ("wordpack -d patch.wpk", 1, "--patch-from"),
        ("wordpack --salvage patch.wpk", 1, "--patch-from"),
        ("wordpack -d --patch-from monday patch.wpk", 1, "monday is not the one"),
        ("wordpack -d --patch-from friday patch.wpk", 1, "friday"),
        ("wordpack --patch-from patch.wpk monday", 1, "patch.wpk is itself a patch"),
        ("wordpack --patch-from fifo monday", 1, "fifo is not a regular file"),
        ("wordpack --long --memory 100M monday", 1, "--memory"),
        ("wordpack --long=27 monday", 2, "not its logarithm"),
        ("wordpack --long --rsyncable monday", 2, "do not go together"),
        ("wordpack -s lzw --long monday", 2, "for the text stage"),
        ("wpkcat patch.wpk", 1, "needs its reference"),
        ("wpkgrep 1 patch.wpk", 2, "needs its reference"),
    ] {
        assert_eq!(folder.run(line).fails(status, words), b"");
        assert_eq!(folder.names(), names, "{line}");
    }
}

#[test]
fn the_reference_is_never_written_or_removed() {
    for line in [
        "wordpack -f --patch-from sunday.wpk monday -o sunday.wpk",
        "wordpack -f --patch-from sunday.wpk sunday",
        "ln sunday.wpk link; wordpack -f --patch-from link monday -o sunday.wpk",
        "ln -s sunday.wpk link; wordpack -f --patch-from link monday -o ./sunday.wpk",
        "wordpack --patch-from sunday.wpk monday -c >>sunday.wpk",
        "wordpack -df --patch-from sunday.wpk patch.wpk -o sunday.wpk",
        "wordpack -df --rm --patch-from sunday.wpk sunday.wpk patch.wpk",
        "wordpack -rf --rm --patch-from sunday.wpk .",
        "wordpack -drf --rm --patch-from sunday.wpk .",
    ] {
        let (folder, _) = with_two_nights();
        let before = folder.read("sunday.wpk");
        drop(folder.run(line));
        assert!(folder.read("sunday.wpk") == before, "{line}");
    }
    let (folder, [sunday, _]) = with_two_nights();
    let remarks = folder.run("wordpack --rm --patch-from sunday sunday -o itself.wpk").remarks();
    assert!(remarks.contains("kept in spite of --rm") && folder.read("sunday") == sunday);
    folder.run("wordpack --rm --patch-from sunday monday").succeeds();
    assert!(!folder.path("monday").exists());
}

#[test]
fn a_long_file_needs_no_flag_to_be_read_in_any_way() {
    let plain = nights::<4>(100_000).concat();
    let folder = Folder::with(&[("f", &plain)]);
    folder.run("wordpack --long=8M --block-size 64K f; wordpack -t f.wpk").succeeds();
    for line in ["wordpack -dc f.wpk", "wpkcat f.wpk", "wpkgrep -a '' f.wpk | head -c $(wc -c <f)"] {
        assert!(folder.run(line).succeeds() == plain, "{line}");
    }
    for line in ["wordpack -d --offset -9K f.wpk", "cat f.wpk | wordpack -d --offset -9K"] {
        assert_eq!(folder.run(line).succeeds(), plain[plain.len() - 9216..]);
    }
    assert!(folder.run("wordpack -l f.wpk").prints().contains("--long: a window of 8388608 bytes"));
    assert_eq!(folder.run("wordpack -dc --memory 4M f.wpk").fails(1, "--memory"), b"");
}

#[test]
fn a_salvage_loses_the_blocks_that_copy_from_a_lost_one() {
    let [a, b, c] = [1, 2, 3].map(|seed| noise(seed, 10_000));
    let folder = Folder::with(&[("f", &[&a[..], &b, &c, &b, &a, &c].concat())]);
    let mut coded = folder.run("wordpack -c --long=1M --block-size 10000 f").succeeds();
    coded[15_000] ^= 1;
    let salvaged = folder.feed("wordpack --salvage", &coded);
    assert!(salvaged.status == Some(1) && salvaged.stdout == [&a[..], &c, &a, &c].concat(), "{}", salvaged.stderr);
}

#[test]
fn rsyncable_output_is_frames_of_version_1() {
    let [plain] = nights(300_000);
    let folder = Folder::with(&[("f", &plain)]);
    let coded = folder.run("wordpack -c --rsyncable --block-size 64K f").succeeds();
    assert!(coded.windows(5).filter(|bytes| bytes == b"\xB7WPK\x01").count() > 4);
    assert!(folder.feed("wordpack -d", &coded).succeeds() == plain);
}
