//! `--offset` and `--length`, against slices of the plain bytes.

use fastrand::Rng;
use wordpack::Stage;

use crate::common::frames::Frames;
use crate::common::prose;
use crate::folder::Folder;

/// A file, standard input that can seek, and a pipe.
fn three_ways(flags: &str) -> [String; 3] {
    [format!("wordpack -d {flags} f"), format!("wordpack -dc {flags} <f"), format!("cat f | wordpack -d {flags}")]
}

fn assert_slices(folder: &Folder, plain: &[u8], flags: &str, rounds: u64) {
    let all = plain.len() as i64;
    for mut random in (0..rounds).map(Rng::with_seed) {
        let (offset, reach, threads) = (random.i64(-all * 9 / 8..all * 9 / 8), 1 << random.u32(..21), random.u8(1..4));
        let (start, len) = ((offset + if offset < 0 { all } else { 0 }).clamp(0, all) as usize, random.usize(..reach));
        for line in three_ways(&format!("{flags} -T{threads} --offset {offset} --length {len}")) {
            assert!(folder.run(&line).succeeds() == plain[start..plain.len().min(start + len)], "{line}");
        }
    }
}

#[test]
fn a_range_is_a_slice_in_every_method() {
    let Frames { plain, coded, .. } = Frames::of_every_method(18_000);
    let folder = Folder::with(&[("f", &coded)]);
    assert_slices(&folder, &plain, "", 40);
    for (flags, part) in [
        ("--offset=-1K", &plain[plain.len() - 1024..]),
        ("--length 5", &plain[..5]),
        ("--offset -0", &[]),
        ("--offset 0", &plain),
    ] {
        assert!(three_ways(flags).iter().all(|line| folder.run(line).succeeds() == part), "{flags}");
    }
}

#[test]
fn so_it_is_in_other_formats() {
    let plain = prose(0, 300_000);
    let folder = Folder::with(&[("plain", &plain)]);
    for (stages, flags) in [("z", ""), ("lzw", "-s lzw"), ("mtf,text", "-s mtf,text"), ("text,text", "-s text,text")] {
        folder.run(&format!("wordpack -s {stages} <plain >f")).succeeds();
        assert_slices(&folder, &plain, flags, 8);
    }
}

#[test]
fn damage_outside_the_range_does_not_matter() {
    let Frames { plain, mut coded, blocks } = Frames::of_every_method(2000);
    [0, 9, 11, blocks.len() - 2].into_iter().for_each(|index| coded[blocks[index].payload.clone()].fill(7));
    let (folder, wanted, last) = (Folder::with(&[("f", &coded)]), &blocks[10].plain, &blocks[blocks.len() - 1].plain);
    for (offset, part) in [(wanted.start as i64, wanted), (-(last.len() as i64), last)] {
        for line in three_ways(&format!("--offset {offset} --length {}", part.len())) {
            assert!(folder.run(&line).succeeds() == plain[part.clone()], "{line}");
        }
    }
    for line in three_ways(&format!("--offset {}", wanted.start)) {
        assert!(folder.run(&line).fails(1, "--salvage") == plain[wanted.clone()], "{line}");
    }
}

#[test]
fn a_wrong_length_before_the_range_is_an_error() {
    let mut frames = Frames::default();
    frames.add(&prose(0, 9000), Stage::Text, 6, 1000);
    frames.coded[frames.blocks[1].header.start + 1] ^= 1;
    let folder = Folder::with(&[("f", &frames.coded)]);
    for line in three_ways("--offset 4500 --length 10") {
        folder.run(&line).fails(1, "should hold 9000 bytes");
    }
}

#[test]
fn the_input_stays_and_no_file_passes_for_the_whole() {
    let folder = Folder::with(&[("f", b"to be or not")]);
    folder.run("wordpack --rm f").succeeds();
    assert_eq!(folder.run("wordpack -dq --rm --length 5 f.wpk").prints(), "to be");
    assert!(folder.run("wordpack -d --rm --offset 0 f.wpk -o part").remarks().contains("kept in spite of --rm"));
    assert_eq!(folder.names(), ["f.wpk", "part"]);
}

#[test]
fn limits_and_misuse_are_refused() {
    let folder = Folder::with(&[("plain", &prose(0, 900_000))]);
    folder.run("wordpack --block-size 4K <plain >f; wordpack -s z <plain >z").succeeds();
    assert_eq!(folder.run("cat f | wordpack -d --memory 100K --offset -10K").succeeds().len(), 10_240);
    folder.run("cat f | wordpack -d --memory 100K --offset -800K").fails(1, "raise --memory");
    folder.run("cat z | wordpack -d --memory 100K --offset -800K").fails(1, "raise --memory");
    assert_eq!(folder.run("wordpack -d --offset 800K --max-output 9 z").fails(1, "--max-output").len(), 9);
    folder.run("wordpack --offset 5 f").fails(2, "add -d");
    folder.run("wordpack -d --length -5 f").fails(2, "takes a size");
    folder.run("wordpack --salvage --offset 5 f").fails(2, "do not go with");
}

#[test]
fn the_end_of_an_unfinished_file_is_printed_before_that_is_said() {
    let mut frames = Frames::default();
    frames.add(&prose(0, 9000), Stage::Text, 6, 1000);
    let Frames { plain, coded, blocks } = frames;
    let cuts = [
        (coded.len() - 1, 9),
        (blocks[8].payload.end, 9),
        (blocks[8].payload.end - 1, 8),
        (blocks[3].header.end - 2, 3),
    ];
    for (len, whole) in cuts {
        let (folder, there, place) = (
            Folder::with(&[("f", &coded[..len])]),
            &plain[..1000 * whole],
            format!("the file is unfinished (at byte {len})"),
        );
        for (flags, part) in [("", &there[there.len() - 1500..]), ("--length 9", &there[there.len() - 1500..][..9])] {
            for line in three_ways(&format!("--offset -1500 {flags}")) {
                assert!(folder.run(&line).fails(1, &place) == part, "{line}, cut to {len}");
            }
        }
        three_ways("--offset 1M").iter().for_each(|line| assert_eq!(folder.run(line).fails(1, &place), b""));
        for line in ["wordpack -lv f", "cat f | wordpack -lv"] {
            let listed = String::from_utf8(folder.run(line).fails(1, &place)).unwrap();
            assert_eq!(listed.lines().count(), 3 + whole, "{listed}");
        }
    }
}

#[test]
fn so_is_that_of_another_format() {
    let folder = Folder::with(&[("plain", b"to be or not to be.\n")]);
    folder.run("wordpack -s mtf <plain | head -n 1 >f").succeeds();
    let there = folder.run("wordpack -dc f").fails(1, "truncated");
    for line in three_ways("--offset -5") {
        assert_eq!(folder.run(&line).fails(1, "truncated"), there[there.len() - 5..], "{line}");
    }
}
