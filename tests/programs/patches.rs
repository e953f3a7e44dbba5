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
        ("wordpack -c --patch-from patch.wpk monday", 1, "patch.wpk is itself a patch"),
        ("wordpack -c --patch-from friday monday", 1, "friday"),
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
fn a_salvage_of_an_rsyncable_file_loses_only_the_damaged_piece() {
    let plain = noise(0, 300_000);
    let folder = Folder::with(&[("f", &plain)]);
    let mut coded = folder.run("wordpack -c --rsyncable --block-size 64K f").succeeds();
    assert!(folder.feed("wordpack --salvage", &coded).succeeds() == plain);
    assert!(folder.feed("wordpack --salvage", &[&coded[..6], &[0; 9]].concat()).status == Some(1));
    coded[150_000] ^= 1;
    let salvaged = folder.feed("wordpack --salvage", &coded);
    let kept = plain.iter().zip(&salvaged.stdout).take_while(|(a, b)| a == b).count();
    assert!(salvaged.status == Some(1) && salvaged.stderr.contains("with 1 gap"), "{}", salvaged.stderr);
    assert!(salvaged.stdout.len() >= 300_000 - 65_536 && plain.ends_with(&salvaged.stdout[kept..]));
}

#[test]
fn the_reference_itself_is_packed_to_stand_alone() {
    for line in [
        "wordpack -f --patch-from sunday monday sunday",
        "ln -s sunday link; wordpack -f --patch-from link ./sunday",
        "ln sunday link; wordpack -f --patch-from link --rm sunday 2>/dev/null",
        "wordpack --patch-from sunday <sunday >sunday.wpk",
    ] {
        let (folder, [sunday, _]) = with_two_nights();
        assert!(folder.run(&format!("{line} && rm sunday && wordpack -dc sunday.wpk")).succeeds() == sunday, "{line}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_input_goes_only_once_its_reference_is_on_the_disk() {
    let (folder, _) = with_two_nights();
    folder.run("mkdir old links; mv sunday old; ln -s ../old/sunday links/last").succeeds();
    for failing in ["old/sunday", "old", "links"] {
        let strace = format!("strace -fo trace -P $PWD/{failing} -e inject=fsync:error=EIO");
        folder
            .run(&format!("{strace} wordpack -f --rm --patch-from links/last monday"))
            .fails(1, "reference links/last may not be on");
        assert!(folder.path("monday").exists());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_reference_that_goes_after_the_coding_stops_the_naming_and_the_removal() {
    // The first is before the output has its name, and the second after it.
    for (call, is_named) in [("fchmod", false), ("linkat", true)] {
        let (folder, _) = with_two_nights();
        let held = format!("strace -fo trace -e trace={call} -e inject={call}:delay_enter=1s");
        let meanwhile = format!("until grep -qs {call} trace; do sleep 0.01; done; mv sunday elsewhere");
        let line = format!("({meanwhile}) & {held} wordpack --rm --patch-from sunday monday");
        folder.run(&line).fails(1, "moved or removed");
        assert!(folder.path("monday").exists() && folder.path("monday.wpk").exists() == is_named, "{call}");
    }
}
