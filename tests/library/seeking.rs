//! [`SeekableReader`] against slices of the plain bytes.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use fastrand::Rng;
use wordpack::{Error, ErrorKind, Options, SeekableReader, Stage};

use crate::common::frames::Frames;
use crate::common::{noise, prose};
use crate::options;

fn open(coded: &[u8]) -> SeekableReader<Cursor<&[u8]>> {
    SeekableReader::new(Cursor::new(coded), &Options::default()).unwrap()
}

fn read_at(reader: &mut (impl Read + Seek), to: SeekFrom, len: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.seek(to)?;
    reader.take(len as u64).read_to_end(&mut bytes).map(|_| bytes)
}

fn assert_seeks_like_a_slice(frames: &Frames, threads: usize) {
    // It starts in the middle of its source, and ends in padding.
    let mut source = Cursor::new([b"label", &frames.coded[..], &[0; 700]].concat());
    source.set_position(5);
    let mut reader = SeekableReader::new(source, &options(|options| options.threads = threads)).unwrap();
    let (mut model, mut random, all) =
        (Cursor::new(&frames.plain), Rng::with_seed(threads as u64), frames.plain.len() as i64);
    for _ in 0..150 {
        let (edge, reach) =
            (frames.blocks[random.usize(..frames.blocks.len())].plain.end as u64, 1 << random.u32(..18));
        let to = match random.u8(..4) {
            0 => SeekFrom::Start(edge - random.u64(..2)),
            1 => SeekFrom::Start(random.u64(..all as u64 + 1000)),
            2 => SeekFrom::End(random.i64(-all - 1000..1000)),
            _ => SeekFrom::Current(random.i64(-reach..reach)),
        };
        let len = random.usize(..=reach as usize);
        assert!(read_at(&mut reader, to, len).ok() == read_at(&mut model, to, len).ok(), "{to:?}, {len}");
        assert_eq!(reader.stream_position().unwrap(), model.position());
    }
}

#[test]
fn any_seeks_and_reads_give_what_a_slice_gives() {
    let frames = Frames::of_every_method(18_000);
    [1, 2, 5].into_iter().for_each(|threads| assert_seeks_like_a_slice(&frames, threads));
}

#[test]
fn so_they_do_with_more_blocks_than_are_remembered() {
    let mut frames = Frames::default();
    frames.add(&prose(0, 100_000), Stage::Text, 1, 9);
    assert_seeks_like_a_slice(&frames, 1);
}

#[test]
fn a_damaged_payload_fails_the_reads_that_touch_it_and_no_others() {
    let frames = Frames::of_every_method(18_000);
    for block in &frames.blocks {
        let mut coded = frames.coded.clone();
        coded[block.payload.start + 2..block.payload.end].reverse();
        let (mut reader, before) = (open(&coded), block.plain.start.saturating_sub(40_000));
        assert!(
            read_at(&mut reader, SeekFrom::Start(before as u64), block.plain.start - before).unwrap()
                == frames.plain[before..block.plain.start]
        );
        for _ in 0..2 {
            let error = reader.read(&mut [0]).unwrap_err();
            assert_eq!(Error::from_io(&error).unwrap().offset(), Some(block.header.start as u64));
        }
        let after = read_at(&mut reader, SeekFrom::Start(block.plain.end as u64), 100).unwrap();
        assert!(after == frames.plain[block.plain.end..frames.plain.len().min(block.plain.end + 100)]);
    }
}

#[test]
fn no_flipped_bit_in_a_header_shifts_a_later_read() {
    let mut frames = Frames::default();
    frames.add(&prose(0, 6000), Stage::Text, 6, 1000);
    for bit in frames.blocks.iter().flat_map(|block| 8 * block.header.start..8 * block.header.end) {
        let mut coded = frames.coded.clone();
        coded[bit / 8] ^= 1 << (bit % 8);
        for to in [SeekFrom::Start(4500), SeekFrom::End(-1500)] {
            assert!(
                read_at(&mut open(&coded), to, 100).ok().is_none_or(|bytes| bytes == frames.plain[4500..4600]),
                "{bit}"
            );
        }
    }
}

#[test]
fn a_file_that_is_still_growing_is_read_as_far_as_it_is_whole() {
    let mut frames = Frames::default();
    frames.add(&prose(0, 6000), Stage::Text, 6, 1000);
    let mut reader = open(&frames.coded[..frames.blocks[4].payload.start + 9]);
    assert!(read_at(&mut reader, SeekFrom::Start(2500), 1500).unwrap() == frames.plain[2500..4000]);
    for to in [SeekFrom::Current(0), SeekFrom::Start(5500), SeekFrom::End(0)] {
        assert_eq!(read_at(&mut reader, to, 1).unwrap_err().kind(), io::ErrorKind::UnexpectedEof);
    }
}

#[test]
fn the_end_of_an_unfinished_file_is_that_of_its_last_whole_block() {
    let mut frames = Frames::default();
    frames.add(&prose(0, 3000), Stage::Text, 6, 500);
    frames.add(&noise(0, 3000), Stage::Text, 6, 500);
    let first_frame = frames.blocks[6].header.start - 6;
    for len in (1..frames.coded.len()).filter(|&len| len != first_frame) {
        let whole = 500 * frames.blocks.iter().filter(|block| block.payload.end <= len).count();
        let (mut reader, count) = (open(&frames.coded[..len]), whole.min(700));
        let tail = read_at(&mut reader, SeekFrom::End(-(count as i64)), count).unwrap();
        assert!(tail == frames.plain[whole - count..whole], "{len}");
        let error = reader.read(&mut [0]).unwrap_err();
        assert_eq!(
            Error::from_io(&error).map(|error| (error.kind(), error.offset())),
            Some((ErrorKind::Truncated, Some(len as u64)))
        );
    }
}

#[test]
fn a_length_that_points_past_the_end_does_not_move_the_end() {
    let mut frames = Frames::default();
    frames.add(&b"to be or not to be\n".repeat(3000), Stage::Text, 6, 10_000);
    for bit in frames.blocks.iter().flat_map(|block| 8 * block.header.start..8 * block.header.end) {
        let mut coded = [&frames.coded[..], &[0; 3][..bit % 4]].concat();
        coded[bit / 8] ^= 1 << (bit % 8);
        assert!(open(&coded).seek(SeekFrom::End(0)).ok().is_none_or(|len| len == 57_000), "{bit}");
    }
}

#[test]
fn reading_goes_on_once_the_file_has_grown() {
    let mut frames = Frames::default();
    frames.add(&prose(0, 3000), Stage::Text, 6, 1000);
    let mut file = tempfile::NamedTempFile::new().unwrap();
    let (mut reader, mut plain) =
        (SeekableReader::new(file.reopen().unwrap(), &Options::default()).unwrap(), Vec::new());
    for byte in &frames.coded {
        assert_eq!(reader.read_to_end(&mut plain).unwrap_err().kind(), io::ErrorKind::UnexpectedEof);
        io::Write::write_all(&mut file, &[*byte]).unwrap();
    }
    reader.read_to_end(&mut plain).unwrap();
    assert!(plain == frames.plain);
}

/// Counts the bytes read, and makes every third call wait.
struct Fitful<'a>(Cursor<&'a [u8]>, usize, usize);

impl Read for Fitful<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.2 += 1;
        if self.2.is_multiple_of(3) {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        let len = buffer.len().min(3000);
        self.0.read(&mut buffer[..len]).inspect(|count| self.1 += count)
    }
}

impl Seek for Fitful<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn payloads_are_passed_over_and_a_read_that_would_block_can_be_repeated() {
    let mut frames = Frames::default();
    frames.add(&noise(0, 4_000_000), Stage::Text, 6, 100_000);
    let mut reader = SeekableReader::new(Fitful(Cursor::new(&frames.coded), 0, 0), &Options::default()).unwrap();
    let mut part = Vec::new();
    reader.seek(SeekFrom::Start(3_850_000)).unwrap();
    while let Err(error) = reader.read_to_end(&mut part) {
        assert_eq!(error.kind(), io::ErrorKind::WouldBlock);
    }
    assert!(part == frames.plain[3_850_000..]);
    assert!(reader.into_inner().1 < 300_000);
}

#[test]
fn limits_and_other_formats_are_errors() {
    let coded = crate::encode(Stage::Text, &prose(0, 100_000));
    let kind = |coded: &[u8], options: Options| {
        let error = read_at(&mut SeekableReader::new(Cursor::new(coded), &options).unwrap(), SeekFrom::Start(500), 101);
        Error::from_io(&error.unwrap_err()).unwrap().kind()
    };
    assert_eq!(kind(&coded, options(|options| options.memory = 100_000)), ErrorKind::MemoryLimit);
    assert_eq!(kind(&coded, options(|options| options.max_output = Some(100))), ErrorKind::OutputLimit);
    assert_eq!(kind(&crate::encode(Stage::Z, b"abababab"), Options::default()), ErrorKind::WrongFormat);
    assert_eq!(kind(b"", Options::default()), ErrorKind::Truncated);
}
