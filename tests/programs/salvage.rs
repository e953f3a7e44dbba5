//! `--salvage`: which blocks come back after which damage, and what is said of the others.

use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;

use fastrand::Rng;
use wordpack::internal::{Find, Gap, salvage};
use wordpack::{Options, Stage};

use crate::common::frames::{Block, Frames};
use crate::common::records::escaped;
use crate::common::{noise, prose};
use crate::folder::Folder;

/// The numbers of the blocks that do not come back. The others must, whole and in order, and gaps must tell the truth.
fn lost(frames: &Frames, damaged: impl Read + Seek, threads: usize) -> (Vec<usize>, Vec<Gap>) {
    let (mut options, mut lost, mut gaps, mut next, mut written) = (Options::default(), Vec::new(), Vec::new(), 0, 0);
    options.threads = threads;
    let mut follow = |find: Find<'_>| {
        match find {
            Find::Gap(gap) => gaps.push(gap),
            Find::Block(bytes) => {
                let skipped =
                    frames.blocks[next..].iter().position(|block| frames.plain[block.plain.clone()] == *bytes).unwrap();
                let missing = frames.blocks[next + skipped].plain.start - frames.blocks[next].plain.start;
                let here: Option<u64> =
                    gaps.iter().filter(|gap| gap.output_offset == written).map(|gap| gap.plain_len).sum();
                assert!(here.is_none_or(|len| len == missing as u64), "{gaps:?}, but {missing} are missing");
                lost.extend(next..next + skipped);
                (next, written) = (next + skipped + 1, written + bytes.len() as u64);
            }
        }
        io::Result::Ok(())
    };
    salvage(damaged, true, &options, &mut follow).unwrap();
    lost.extend(next..frames.blocks.len());
    assert!(lost.is_empty() || gaps.iter().any(|gap| gap.plain_len != Some(0)));
    (lost, gaps)
}

/// The blocks that share a byte with `span`.
fn touched(frames: &Frames, span: &Range<usize>) -> Vec<usize> {
    let is_touched =
        |&index: &usize| frames.blocks[index].header.start < span.end && span.start < frames.blocks[index].payload.end;
    (0..frames.blocks.len()).filter(is_touched).collect()
}

#[test]
fn a_flipped_bit_costs_one_block_at_most() {
    let frames = Frames::of_every_method(2000);
    let in_payload = |byte: usize| frames.blocks.iter().any(|block| block.payload.contains(&byte));
    for bit in (0..8 * frames.coded.len()).filter(|bit| bit % if in_payload(bit / 8) { 997 } else { 5 } == 0) {
        let mut coded = frames.coded.clone();
        coded[bit / 8] ^= 1 << (bit % 8);
        let (lost, gaps) = lost(&frames, Cursor::new(coded), 1);
        assert!(lost.is_empty() || lost == touched(&frames, &(bit / 8..bit / 8 + 1)), "bit {bit}: {lost:?}, {gaps:?}");
    }
}

#[test]
fn within_a_frame_a_flipped_length_or_checksum_costs_nothing() {
    let mut frames = Frames::default();
    frames.add(&prose(0, 8000), Stage::Lz78, 6, 2000);
    let header = &frames.blocks[1].header;
    // With that bit of its method flipped, the second block looks like the end of the frame.
    for bit in [8 * header.start + 1].into_iter().chain(8 * (header.start + 1)..8 * header.end) {
        let mut coded = frames.coded.clone();
        coded[bit / 8] ^= 1 << (bit % 8);
        let (lost, gaps) = lost(&frames, Cursor::new(coded), 1);
        assert!(lost.is_empty() && gaps.len() == 1, "bit {bit}: {lost:?}, {gaps:?}");
    }
}

#[test]
fn blocks_that_end_with_their_content_are_mended_and_measured_too() {
    let mut frames = Frames::default();
    let spelt = |letters: &[u8], len| noise(1, len).iter().map(|&byte| letters[usize::from(byte) % 4]).collect();
    let files =
        [spelt(b"ACGT", 90_000), noise(0, 70_000), prose(2, 100_000), spelt(b"0123", 80_000), vec![b'x'; 70_000]];
    frames.add(&files.concat(), Stage::Text, 6, 1 << 20);
    let Block { header, payload, plain } = &frames.blocks[2];
    let flipped = |bit: usize| {
        let mut coded = frames.coded.clone();
        coded[bit / 8] ^= 1 << (bit % 8);
        lost(&frames, Cursor::new(coded), 1)
    };
    assert!((8 * (header.start + 1)..8 * header.end).step_by(3).all(|bit| flipped(bit).0.is_empty()));
    let (lost, gaps) = flipped(8 * payload.start + 999);
    assert_eq!((lost, gaps[0].plain_len), (vec![2], Some(plain.len() as u64)));
}

#[test]
fn other_damage_costs_the_blocks_that_it_touches_and_one_more_at_most() {
    let frames = Frames::of_every_method(18_000);
    for mut random in (0..120).map(Rng::with_seed) {
        let (near, len) = (&frames.blocks[random.usize(..frames.blocks.len())], [1, 7, 512, 4096][random.usize(..4)]);
        let start = if random.bool() {
            random.usize(near.payload.clone())
        } else {
            near.header.end.saturating_sub(random.usize(..len + 9))
        };
        let (mut span, mut coded) = (start..frames.coded.len().min(start + len), frames.coded.clone());
        let kind = random.u8(..6);
        span = [span.clone(), span.clone(), span.clone(), start..start + 1, 0..start, start..coded.len()]
            [usize::from(kind)]
        .clone();
        let filling = match kind {
            0 => vec![0; span.len()],
            1 => noise(1, span.len()),
            3 => [noise(2, len), vec![coded[start]]].concat(),
            _ => vec![],
        };
        coded.splice(span.clone(), filling);
        let ((lost, gaps), mut allowed) =
            (lost(&frames, Cursor::new(coded), random.usize(1..4)), touched(&frames, &span));
        allowed
            .extend(allowed.last().filter(|&&last| frames.blocks[last].header.end > span.start).map(|last| last + 1));
        assert!(lost.iter().all(|index| allowed.contains(index)), "{kind} at {span:?}: {lost:?}, {gaps:?}");
    }
}

#[test]
fn a_missing_start_has_no_known_length() {
    let frames = Frames::of_every_method(2000);
    let second_frame = frames.blocks[5].header.start;
    for cut in [second_frame - 1, second_frame, frames.blocks[6].header.start] {
        assert_eq!(lost(&frames, Cursor::new(&frames.coded[cut..]), 1).1[0].plain_len, None);
    }
}

#[test]
fn the_blocks_of_a_file_within_a_stored_block_are_not_taken() {
    let (mut inner, mut frames) = (Frames::default(), Frames::default());
    inner.add(&noise(0, 20_000), Stage::Text, 6, 1500);
    frames.add(&inner.coded, Stage::Text, 6, 5000);
    let mut coded = frames.coded.clone();
    coded[frames.blocks[1].header.clone()].fill(0);
    assert_eq!(lost(&frames, Cursor::new(coded), 1).0, [1, 2]);
}

/// A disk with one sector that it cannot read.
struct BadDisk<'a>(Cursor<&'a [u8]>, Range<u64>);

impl Read for BadDisk<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = self.0.position();
        if start < self.1.end && self.1.start < start + buffer.len() as u64 {
            return Err(rustix::io::Errno::IO.into());
        }
        self.0.read(buffer)
    }
}

impl Seek for BadDisk<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn a_sector_that_cannot_be_read_costs_its_block() {
    let frames = Frames::of_every_method(18_000);
    let sector = (frames.blocks[2].payload.start as u64).next_multiple_of(512);
    assert_eq!(lost(&frames, BadDisk(Cursor::new(&frames.coded), sector..sector + 512), 2).0, [2]);
}

#[test]
fn gaps_are_reported_and_both_files_are_kept() {
    let mut frames = Frames::default();
    frames.add(&escaped(&prose(1, 9000), false), Stage::Text, 6, 2000);
    let (Frames { plain, mut coded, blocks }, folder) = (frames, Folder::with(&[]));
    folder.write("f.wpk", &[&coded[..], &[0; 512]].concat());
    assert!(folder.run("wordpack --salvage -c f.wpk").succeeds() == plain);

    coded[blocks[2].payload.start + 50] ^= 1;
    folder.write("f.wpk", &coded);
    folder.run("wordpack -d f.wpk").fails(1, "--salvage");
    let (outcome, rescued) =
        (folder.run("wordpack -q --salvage --rm f.wpk"), [&plain[..4000], &plain[6000..]].concat());
    let place = format!("bytes {} to {}", blocks[2].header.start, blocks[2].payload.end - 1);
    let report = format!(
        "wordpack: f.wpk: damage in {place}: 2000 bytes are lost at byte 4000 of the output\n\
         wordpack: f.wpk: {} bytes rescued, with 1 gap\n",
        rescued.len()
    );
    assert_eq!((outcome.status, outcome.stderr), (Some(1), report));
    assert!(folder.read("f") == rescued && folder.read("f.wpk") == coded);
    assert!(folder.run("cat f.wpk | wordpack --salvage").stdout == rescued);
}

#[test]
fn made_up_headers_cannot_make_it_decode_without_end() {
    // Each would decode to 16 MiB, and fail its checksum. All together would take an hour.
    let zeros = wordpack::compress(&vec![0; 16 << 20], &[Stage::Text], &Options::default()).unwrap();
    let (mut decoy, mut frames) = (zeros[6..zeros.len() - 5].to_vec(), Frames::default());
    decoy[7] ^= 1;
    frames.coded = decoy.repeat(400_000);
    frames.coded.extend(noise(0, 1 << 20));
    frames.add(&prose(0, 50_000), Stage::Text, 6, 20_000);
    assert_eq!(lost(&frames, Cursor::new(&frames.coded), 2).0, []);
}

#[test]
fn limits_and_other_formats_are_errors() {
    let folder = Folder::with(&[("f", &prose(0, 300_000)), ("empty", b"")]);
    folder.run("wordpack f; wordpack -s z f").succeeds();
    folder.run("wordpack --salvage -c --memory 1M f.wpk").fails(1, "raise --memory");
    assert_eq!(folder.run("wordpack --salvage -c --max-output 1K f.wpk").fails(1, "--max-output").len(), 1024);
    folder.run("wordpack --salvage f.Z -o g").fails(1, "this is .Z data");
    folder.run("wordpack --salvage -s z f.Z").fails(2, "one layer of .wpk");
    for name in ["f", "empty"] {
        let outcome = folder.run(&format!("wordpack --salvage -c {name}"));
        assert!(outcome.status == Some(1) && outcome.stdout.is_empty() && outcome.stderr.contains("0 bytes rescued"));
    }
}

#[test]
fn a_frame_after_an_unfinished_one_is_no_call_for_a_newer_version() {
    let folder = Folder::with(&[]);
    folder.run("echo early | wordpack -s words | head -c -2 >log.wpk; echo late | wordpack >>log.wpk").succeeds();
    for line in ["-dc log.wpk", "-t log.wpk", "-l log.wpk", "-d --offset -3 log.wpk", "-d --offset 7 <log.wpk"] {
        let outcome = folder.run(&format!("wordpack {line}"));
        assert!(outcome.stderr.contains("--salvage") && !outcome.stderr.contains("newer"), "{}", outcome.stderr);
        outcome.fails(1, "a frame is unfinished");
    }
    assert_eq!(folder.run("wordpack --salvage -c log.wpk").stdout, b"early\nlate\n");
}
