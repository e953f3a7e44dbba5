//! Storing only what is new: `long`, `patch_from` and `rsyncable`.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::path::Path;

use tempfile::NamedTempFile;
use wordpack::{Error, ErrorKind, Options, Reader, SeekableReader, Stage, Writer, compress, decompress};

use crate::archives::blocks;
use crate::common::nights::{edited, nights};
use crate::common::{noise, prose};
use crate::generators::archives;
use crate::levels::at_level;
use crate::options;
use crate::reference::wpk;

const START_LEN: usize = 34;

fn file_of(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    file
}

fn long(window: u64, block_size: u64) -> Options {
    options(|options| (options.long, options.block_size) = (Some(window), Some(block_size)))
}

fn from(reference: &NamedTempFile) -> Options {
    options(|options| options.patch_from = Some(reference.path().into()))
}

fn pack(plain: &[u8], options: &Options) -> Vec<u8> {
    compress(plain, &[Stage::Text], options).unwrap()
}

/// What was delivered, and the error that ended it.
fn unpack(coded: &[u8], options: &Options) -> (Vec<u8>, Option<Error>) {
    let mut plain = Vec::new();
    let error = Reader::decompress(coded, &[], options).unwrap().read_to_end(&mut plain).err();
    (plain, error.map(|error| Error::from_io(&error).unwrap().clone()))
}

#[track_caller]
fn assert_refused(coded: &[u8], options: &Options, kind: ErrorKind, words: &str) {
    let (plain, error) = unpack(coded, options);
    let error = error.unwrap();
    assert!(plain.is_empty() && error.kind() == kind && error.to_string().contains(words), "{error:?}");
}

/// Sets one of the three numbers of a frame's start, and mends its checksum.
fn restated(coded: &[u8], field: usize, value: u64) -> Vec<u8> {
    let mut coded = coded.to_vec();
    coded[6 + 8 * field..][..8].copy_from_slice(&value.to_le_bytes());
    let checksum = crc32fast::hash(&coded[..START_LEN - 4]);
    coded[START_LEN - 4..START_LEN].copy_from_slice(&checksum.to_le_bytes());
    coded
}

#[test]
fn nights_in_a_row_cost_little_more_than_the_first() {
    let nights = nights::<4>(300_000);
    for level in [1, 3, 6, 9] {
        let (plain, mut options) = (nights.concat(), long(1 << 20, 256 << 10));
        options.level = level;
        let coded = pack(&plain, &options);
        assert!(10 * coded.len() < 12 * at_level(level, &nights[0]).len(), "{} at -{level}", coded.len());
        assert!(wpk::decode(&coded) == plain && decompress(&coded, &[], &Options::default()).unwrap() == plain);
    }
}

#[test]
fn nothing_is_copied_from_beyond_the_window() {
    let plain = noise(1, 100_000).repeat(5);
    for (window, copies) in [(70_000, 5), (100_000, 1), (130_001, 1)] {
        let coded = pack(&plain, &long(window, 30_000));
        assert_eq!((coded.len() + 50_000) / 100_000, copies, "{window}");
        assert!(wpk::decode(&coded) == plain && unpack(&coded, &Options::default()) == (plain.clone(), None));
    }
}

#[test]
fn without_far_repeats_only_the_start_is_longer() {
    let (plain, mut options) = ([prose(0, 300_000), noise(0, 100_000)].concat(), long(1 << 20, 100_000));
    let coded = pack(&plain, &options);
    options.long = None;
    assert!(coded[START_LEN..] == pack(&plain, &options)[6..]);
}

#[test]
fn a_patch_is_small_and_the_same_from_a_plain_or_a_packed_reference() {
    let [old, new] = nights(600_000);
    let packed = [pack(&old, &options(|options| options.block_size = Some(70_000))), pack(&old, &long(1 << 20, 9999))];
    let patch = pack(&new, &from(&file_of(&old)));
    assert!(patch.len() < 1000 && wpk::decode_with(&patch, &old) == new, "{}", patch.len());
    for reference in packed.iter().chain([&old]).map(|bytes| file_of(bytes)) {
        assert!(pack(&new, &from(&reference)) == patch);
        assert!(decompress(&patch, &[], &from(&reference)).unwrap() == new);
    }
}

#[test]
fn whatever_was_moved_or_changed_is_restored() {
    let (tar, text) = (archives::tar(1, 200_000), prose(0, 200_000));
    let shuffled = |bytes: &[u8]| {
        let mut pieces: Vec<_> = bytes.chunks(7777).collect();
        fastrand::Rng::with_seed(1).shuffle(&mut pieces);
        pieces.concat()
    };
    let cases: [(&[u8], Vec<u8>, usize); _] = [
        (&tar, tar.clone(), 80),
        (&tar, shuffled(&tar), 1000),
        (&text, edited(&text, 1, 50), 1000),
        (&text, [&text[100_000..], &tar[..9000], &text[..], &tar[..9000]].concat(), 9000),
        (&[0; 100_000], vec![0; 300_000], 300),
        (&text, vec![], 50),
        (b"", b"a".to_vec(), 50),
        (b"a", b"a".to_vec(), 50),
    ];
    for (number, (old, new, most)) in cases.into_iter().enumerate() {
        let reference = file_of(old);
        let (mut options, patch) = (from(&reference), pack(&new, &from(&reference)));
        assert!(patch.len() <= most, "{} bytes in case {number}", patch.len());
        (options.long, options.block_size) = (Some(150_000), Some(40_000));
        for patch in [patch, pack(&new, &options)] {
            assert!(wpk::decode_with(&patch, old) == new, "case {number}");
            assert!(decompress(&patch, &[], &from(&reference)).unwrap() == new, "case {number}");
        }
    }
}

#[test]
fn the_bytes_depend_on_neither_threads_nor_memory_nor_writes() {
    let [old, rest @ ..] = nights::<3>(400_000);
    let (reference, plain) = (file_of(&at_level(1, &old)), [&rest[0][..], &prose(0, 150_000), &rest[1]].concat());
    for is_rsyncable in [false, true] {
        let mut options = from(&reference);
        (options.long, options.rsyncable) = ((!is_rsyncable).then_some(1 << 20), is_rsyncable);
        options.block_size = Some(100_000);
        let coded = pack(&plain, &options);
        for (threads, memory, piece) in [(1, 16 << 20, 999), (3, 1 << 30, 100_000), (8, 40 << 20, 333_333)] {
            (options.threads, options.memory) = (threads, memory);
            let mut writer = Writer::compress(Vec::new(), &[Stage::Text], &options).unwrap();
            plain.chunks(piece).for_each(|piece| writer.write_all(piece).unwrap());
            assert!(writer.into_inner().unwrap() == coded, "{threads} threads");
            assert!(decompress(&coded, &[], &options).unwrap() == plain, "{threads} threads");
        }
    }
}

#[test]
fn a_reference_that_is_missing_or_wrong_is_refused_before_any_byte() {
    let [old, new] = nights(100_000);
    // The first block needs no reference.
    let mut options = from(&file_of(b""));
    let (reference, mut other) = (file_of(&old), old.clone());
    (options.patch_from, options.block_size) = (Some(reference.path().into()), Some(50_000));
    let patch = pack(&[noise(0, 50_000), new].concat(), &options);
    other[99] ^= 1;
    assert_refused(&patch, &Options::default(), ErrorKind::Reference, "needs its reference");
    for wrong in [&other[..], &old[1..], b"", &at_level(1, &other)] {
        assert_refused(&patch, &from(&file_of(wrong)), ErrorKind::Reference, "is not the one");
    }
    assert_refused(&patch, &from(&file_of(&patch)), ErrorKind::Reference, "is itself a patch");
    assert_refused(&patch, &from(&file_of(&at_level(1, &old)[..999])), ErrorKind::Reference, "cannot be read");
    drop(reference);
    let refusals = [
        Reader::decompress(&patch[..], &[], &options).map(drop),
        Writer::compress(Vec::new(), &[], &options).map(drop),
    ];
    assert!(refusals.into_iter().all(|refusal| refusal.unwrap_err().kind() == ErrorKind::Reference));
}

#[test]
fn a_patch_is_not_finished_once_its_reference_has_left_its_place() {
    let changes: [fn(&Path); 3] = [
        |path| fs::remove_file(path).unwrap(),
        |path| drop(file_of(&noise(1, 50_000)).persist(path).unwrap()),
        |path| {
            let (mut file, time) =
                (File::options().write(true).open(path).unwrap(), path.metadata().unwrap().modified());
            // The system's clock for files may tick only every few milliseconds.
            std::thread::sleep(std::time::Duration::from_millis(20));
            file.write_all(b"changed").and_then(|()| file.set_modified(time?)).unwrap();
        },
    ];
    for change in changes {
        let (old, mut patch) = (noise(0, 50_000), Vec::new());
        let reference = file_of(&old);
        let mut writer = Writer::compress(&mut patch, &[], &from(&reference)).unwrap();
        writer.write_all(&old).and_then(|()| writer.flush()).unwrap();
        change(reference.path());
        assert_eq!(Error::from_io(&writer.finish().unwrap_err()).unwrap().kind(), ErrorKind::InputChanged);
        drop(writer);
        assert_eq!(decompress(&patch, &[], &from(&file_of(&old))).unwrap_err().kind(), ErrorKind::Truncated);
    }
}

#[test]
fn a_reference_that_changes_is_an_error_whatever_its_times_say() {
    let old = noise(0, 3 << 20);
    let reference = file_of(&old);
    let mut options = from(&reference);
    (options.block_size, options.threads) = (Some(100_000), 1);
    let patch = pack(&old, &options);
    let mut readers = [
        Reader::compress(&old[..], &[Stage::Text], &options).unwrap(),
        Reader::decompress(&patch[..], &[], &options).unwrap(),
    ];
    readers.iter_mut().for_each(|reader| reader.read_exact(&mut [0]).unwrap());
    let (mut file, time) = (reference.as_file(), reference.as_file().metadata().unwrap().modified().unwrap());
    file.seek(SeekFrom::Start(1_500_000)).and_then(|_| file.write_all(b"changed")).unwrap();
    file.set_modified(time).unwrap();
    for mut reader in readers {
        let error = reader.read_to_end(&mut Vec::new()).unwrap_err();
        assert_eq!(Error::from_io(&error).unwrap().kind(), ErrorKind::InputChanged);
    }
}

#[test]
fn a_made_up_start_gets_neither_memory_nor_bytes_from_outside_its_history() {
    let plain = noise(0, 5000).repeat(2);
    let coded = pack(&plain, &long(8192, 5000));
    assert_refused(&restated(&coded, 0, 1 << 40), &Options::default(), ErrorKind::MemoryLimit, "window");
    assert_refused(&restated(&coded, 0, u64::MAX), &Options::default(), ErrorKind::Damaged, "start");
    for lessened in [restated(&coded, 0, 4999), [b"\xB7WPK\x01\x04", &coded[START_LEN..]].concat()] {
        let (restored, error) = unpack(&lessened, &Options::default());
        assert!(restored == plain[..5000] && error.unwrap().kind() == ErrorKind::Damaged);
    }
    // The window does not reach into the frame before.
    let second = &blocks(&coded)[1];
    let joined = [&coded[..], &coded[..START_LEN], &coded[second.offset as usize..]].concat();
    let (restored, error) = unpack(&joined, &Options::default());
    assert!(restored == plain && error.unwrap().kind() == ErrorKind::Damaged);
}

#[test]
#[cfg(feature = "cli")]
fn every_cut_and_flip_gives_an_error_or_the_right_bytes() {
    use wordpack::internal::{self, Find};

    const COPIES: u8 = 14;
    let [old, rest @ ..] = nights::<3>(1500);
    let (reference, plain) = (file_of(&old), [&rest[0][..], &prose(0, 400), &rest[1], &prose(0, 400)].concat());
    let mut options = from(&reference);
    (options.long, options.block_size, options.threads) = (Some(4096), Some(1000), 1);
    let coded = pack(&plain, &options);
    assert!(blocks(&coded).iter().filter(|block| coded[block.offset as usize] == COPIES).count() >= 3);
    options.memory = 16 << 20;
    let flipped = |bit: usize| {
        let mut coded = coded.clone();
        coded[bit / 8] ^= 1 << (bit % 8);
        coded
    };
    for damaged in (0..coded.len()).map(|len| coded[..len].to_vec()).chain((0..8 * coded.len()).map(flipped)) {
        let (restored, error) = unpack(&damaged, &options);
        assert!(plain.starts_with(&restored) && (error.is_some() || restored == plain));
        if let Ok(mut reader) = SeekableReader::new(Cursor::new(&damaged), &options) {
            let mut part = [0; 300];
            let read = reader.seek(SeekFrom::Start(2900)).and_then(|_| reader.read_exact(&mut part));
            assert!(read.is_err() || part == plain[2900..3200]);
        }
        drop(internal::salvage(Cursor::new(&damaged), true, &options, &mut |find: Find<'_>| {
            assert!(!matches!(find, Find::Block(bytes) if !plain.windows(bytes.len()).any(|other| other == bytes)));
            std::io::Result::Ok(())
        }));
    }
}

#[test]
fn a_seek_finds_what_its_block_copies_from() {
    let plain = nights::<4>(100_000).concat();
    let coded = pack(&plain, &long(150_000, 30_000)).repeat(2);
    let (mut reader, plain) = (SeekableReader::new(Cursor::new(&coded), &Options::default()).unwrap(), plain.repeat(2));
    let mut random = fastrand::Rng::with_seed(1);
    for start in (0..40).map(|_| random.usize(..plain.len() - 999)) {
        let mut part = [0; 999];
        reader.seek(SeekFrom::Start(start as u64)).and_then(|_| reader.read_exact(&mut part)).unwrap();
        assert_eq!(part, plain[start..][..999]);
    }
}

#[test]
fn a_deleted_line_leaves_most_rsyncable_blocks_as_they_were() {
    let [plain] = nights(2_000_000);
    let options = options(|options| (options.rsyncable, options.block_size) = (true, Some(128 << 10)));
    let pieces = |plain: &[u8]| {
        let coded = pack(plain, &options);
        assert!(wpk::decode(&coded) == plain);
        let starts: Vec<usize> = blocks(&coded).iter().map(|block| block.offset as usize).collect();
        starts.windows(2).map(|pair| coded[pair[0]..pair[1]].to_vec()).collect::<HashSet<_>>()
    };
    let before = pieces(&plain);
    assert!(before.len() > 15);
    let new: usize = (0..10).map(|seed| pieces(&edited(&plain, seed, 1)).difference(&before).count()).sum();
    assert!(new <= 15, "{new} new blocks for 10 changes");
}

#[test]
fn no_cut_of_an_rsyncable_file_and_no_lost_piece_passes() {
    let [plain] = nights(6000);
    let coded = pack(&plain, &options(|options| (options.rsyncable, options.block_size) = (true, Some(2000))));
    let starts: Vec<usize> = blocks(&coded).iter().map(|block| block.offset as usize).collect();
    assert!(starts.len() > 3);
    let passes = |coded: &[u8]| decompress(coded, &[], &Options::default()).is_ok();
    for cut in 0..coded.len() {
        for sequel in [&[][..], &[0; 2], &[0; 512], &pack(b"another", &Options::default())] {
            assert!(cut == 0 || !passes(&[&coded[..cut], sequel].concat()), "{cut}, {}", sequel.len());
        }
    }
    assert!(starts.windows(2).all(|pair| !passes(&[&coded[..pair[0]], &coded[pair[1]..]].concat())));
    assert!(decompress(&[&coded[..], &coded, &[0; 99]].concat(), &[], &Options::default()).unwrap() == plain.repeat(2));

    let (mut reader, mut end) = (SeekableReader::new(Cursor::new(&coded), &Options::default()).unwrap(), Vec::new());
    reader.seek(SeekFrom::End(-2500)).and_then(|_| reader.read_to_end(&mut end)).unwrap();
    assert!(end.len() == 2500 && plain.ends_with(&end));
}

#[test]
fn options_that_make_no_sense_are_refused() {
    let both = options(|options| (options.long, options.rsyncable) = (Some(1 << 20), true));
    for options in [long(27, 1000), long(1 << 41, 1000), both] {
        assert_eq!(compress(b"", &[Stage::Text], &options).unwrap_err().kind(), ErrorKind::InvalidOptions);
    }
}
