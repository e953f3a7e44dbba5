//! The memory limit is a bound on what is allocated, whatever kinds of block follow one another.
//!
//! This is a program of its own with a single test, since the allocator counts for all threads.

#![allow(unsafe_code, reason = "an allocator that counts")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Read, Write};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use fastrand::Rng;
use wordpack::internal::mapped_bytes;
use wordpack::{Dictionary, Options, Reader, Stage, Writer};

/// What the limit leaves out. The manual allows 8 MiB, with the program's own code and stacks.
const ALLOWANCE: usize = 6 << 20;

static LIVE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes to `System` as it is.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        unsafe { self.alloc_zeroed(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // A small allocation follows each of the library's own mappings, so none of those is missed.
        PEAK.fetch_max(LIVE.fetch_add(layout.size(), Relaxed) + layout.size() + mapped_bytes(), Relaxed);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        LIVE.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(memory, layout) }
    }
}

fn letters(random: &mut Rng, count: usize) -> String {
    (0..count).map(|_| random.alphabetic()).collect()
}

/// Each is the worst for some step: given a number that counts up, the next piece of a block.
const KINDS: &[fn(&mut Rng, usize) -> Vec<u8>] = &[
    |random, _| (letters(random, 4) + " ").into(),
    |random, _| vec![random.u8(..4)],
    |random, _| format!("{}{}", letters(random, 2), random.choice([",", ";", ". "]).unwrap()).into(),
    |random, _| vec![random.u8(128..), random.u8(128..), random.u8(128..), b' '],
    |random, _| format!("{}{}", letters(random, 3), random.choice([",", " ", " "]).unwrap()).into(),
    |random, _| (letters(random, 17) + " ").into(),
    |random, _| vec![random.u8(..)],
    |random, _| format!("{},{},{},{}\n", random.u8(..10), random.u8(..10), random.u8(..), random.u16(..)).into(),
    |random, number| format!("{number} {} user={} {}\n", random.u32(..), letters(random, 9), letters(random, 3)).into(),
    |random, number| format!("{{\"{}\":{number},\"id\":{},\"n\":1}}\n", letters(random, 5), random.u64(..)).into(),
    |random, number| format!("{number},{},\"{} {}\"\n", number % 7, letters(random, 4), letters(random, 4)).into(),
    |random, _| if random.u8(..8) == 0 { vec![b' ', 0] } else { vec![random.u8(..), random.u8(0x4E..0x60)] },
    |random, _| format!("\\u{:04x}{} ", random.u16(0x400..0x440), letters(random, 3)).into(),
    |random, _| [&b"abcd"[..], b"efg", b"hijk"][random.usize(..3)].iter().copied().chain([random.u8(..16)]).collect(),
    |random, _| {
        format!("{},{},{},{},{}\n", random.u8(..9), random.u8(..9), random.u8(..9), random.u8(..9), random.u8(..99))
            .into()
    },
    |random, _| format!("{}.{}.{}.{}\n", random.u8(..9), random.u8(..9), random.u8(..), random.u8(..)).into(),
    |random, _| format!("/usr/share/{}\n", letters(random, 3)).into(),
    |random, _| vec![*random.choice(b"ACDEFGHIKLMNPQRSTVWY").unwrap(); random.usize(1..3)],
    |random, number| match number % 4000 {
        ..50 => (0..76).map(|_| random.alphanumeric() as u8).chain([b'\n']).collect(),
        _ => format!("{},{}\n", letters(random, 4), random.u8(..)).into(),
    },
    // One pile is nearly the whole block, and is copied.
    |random, number| if number % 100_000 < 3000 { vec![random.u8(..)] } else { (letters(random, 4) + " ").into() },
    |random, number| vec![if number % 400_000 < 9000 { random.u8(..) } else { random.u8(..4) }],
    |random, number| [&[0xE8][..], &(random.i32(0..99) - 6 * number as i32).to_le_bytes(), &[random.u8(..16)]].concat(),
    |random, _| format!("{}_{}({});", letters(random, 1), letters(random, 2), letters(random, 1)).into(),
];

fn mixture(block_size: usize) -> Vec<u8> {
    let (mut plain, mut random) = (Vec::new(), Rng::with_seed(1));
    for (kind, end) in KINDS.iter().zip((block_size..).step_by(block_size)) {
        for number in 0.. {
            if plain.len() >= end {
                break;
            }
            plain.extend(kind(&mut random, number));
        }
        plain.truncate(end);
    }
    plain
}

/// Reads into `output`, which has room, and returns the most that was allocated meanwhile.
fn peak_of<R: Read>(reader: impl FnOnce() -> R, output: &mut Vec<u8>) -> usize {
    let before = LIVE.load(Relaxed);
    PEAK.store(before, Relaxed);
    output.clear();
    io::copy(&mut reader(), output).unwrap();
    PEAK.load(Relaxed) - before
}

#[test]
fn the_limit_is_a_bound() {
    with_every_sequence_of_blocks();
    with_a_history();
    with_short_text();
    with_messages();
}

/// Bytes below 64 at random are all literals, and still shrink, so they make the most steps and the most models.
fn with_short_text() {
    let (mut random, mut options) = (Rng::with_seed(1), Options::default().with_threads(1).with_memory(8 << 20));
    let plain: Vec<u8> = (0..3 << 20).map(|_| random.u8(..64)).collect();
    let [mut coded, mut decoded] = [(); 2].map(|()| Vec::with_capacity(2 * plain.len()));
    let flush_each = || {
        let mut writer = Writer::compress(&mut coded, &[], &options).unwrap();
        plain.chunks(65_536).try_for_each(|piece| writer.write_all(piece).and_then(|()| writer.flush())).unwrap();
        io::empty()
    };
    let encoding = peak_of(flush_each, &mut decoded);
    let decoding = peak_of(|| Reader::decompress(&coded[..], &[], &options).unwrap(), &mut decoded);
    assert!(decoded == plain && encoding.max(decoding) <= (8 << 20) + ALLOWANCE, "{encoding} and {decoding}");

    let file = Dictionary::train([&plain], usize::MAX).unwrap();
    let loading = peak_of(|| Dictionary::new(&file).map(|_| io::empty()).unwrap(), &mut decoded);
    assert!(file.len() > 300_000 && loading <= 32 << 20, "{loading} for {}", file.len());

    (options.level, options.block_size, options.memory) = (7, Some(65_536), 15 * 65_536);
    assert_bounded(Stage::Text, &plain[..200_000], &options);
}

/// Coders that have seen the like allocate nothing.
fn with_messages() {
    let messages: Vec<Vec<u8>> = (0..3000).map(|number| KINDS[9](&mut Rng::with_seed(number as u64), number)).collect();
    let dictionary = Dictionary::new(&Dictionary::train(&messages[..1000], 10_000).unwrap()).unwrap();
    for options in [Options::default(), Options::default().with_dictionary(&dictionary)] {
        let [mut encoder, mut decoder] =
            [Writer::compress, Writer::decompress].map(|new| new(Vec::new(), &[], &options).unwrap());
        let mut code_all = || {
            let mut restores =
                |message| decoder.code_message(encoder.code_message(message).unwrap()).unwrap() == message;
            assert!(messages[1000..].iter().all(|message| restores(message)));
            PEAK.swap(0, Relaxed)
        };
        assert!(code_all() > 0);
        assert_eq!(code_all(), 0);
    }
}

/// The least limit that is taken, within a sixteenth, must hold.
fn with_a_history() {
    let (block_size, mut options) = (1 << 20, Options::default());
    let (old, mut random) = (mixture(block_size), Rng::with_seed(1));
    // Copies are as short and as many as they can be.
    let new: Vec<u8> = old.iter().map(|&byte| byte ^ u8::from(random.u8(..60) == 0)).collect();
    (options.threads, options.block_size, options.level) = (64, Some(block_size as u64), 3);
    let (packed, both) = (wordpack::compress(&old, &[Stage::Text], &options).unwrap(), [&old[..], &new].concat());
    for (window, reference, plain) in
        [(Some(30 << 20), None, &both), (None, Some(old), &new), (None, Some(packed), &new)]
    {
        let file = tempfile::NamedTempFile::new().unwrap();
        options.patch_from = reference.map(|bytes| std::fs::write(&file, bytes).map(|()| file.path().into()).unwrap());
        (options.long, options.memory) = (window, 16 << 20);
        while wordpack::compress(&plain[..block_size], &[Stage::Text], &options).is_err() {
            options.memory += options.memory / 16;
        }
        assert!(options.memory < 80 << 20);
        assert_bounded(Stage::Text, plain, &options);
    }
}

fn assert_bounded(stage: Stage, plain: &[u8], options: &Options) {
    let [mut coded, mut decoded] = [(); 2].map(|()| Vec::with_capacity(2 * plain.len()));
    let encoding = peak_of(|| Reader::compress(plain, &[stage], options).unwrap(), &mut coded);
    let decoding = peak_of(|| Reader::decompress(&coded[..], &[], options).unwrap(), &mut decoded);
    assert!(decoded == plain);
    let is_within = encoding.max(decoding) <= options.memory as usize + ALLOWANCE;
    assert!(is_within, "{stage}: {encoding} and {decoding} with {options:?}");
}

fn with_every_sequence_of_blocks() {
    let text = [(1, 4 << 20, 1), (2, 4 << 20, 1), (6, 5 << 20, 1), (6, 2 << 20, 2), (9, 2 << 20, 1)]
        .map(|case| (Stage::Text, case));
    for (stage, (level, block_size, threads)) in
        text.into_iter().chain([(Stage::Words, (6, 5 << 20, 1)), (Stage::Lz78, (6, 1 << 20, 3))])
    {
        let (plain, mut options) = (mixture(block_size), Options::default());
        let limit = threads * if stage == Stage::Lz78 { 12 } else { 15 } * block_size + (threads - 1) * (10 << 20);
        (options.threads, options.block_size, options.memory) = (64, Some(block_size as u64), limit as u64);
        options.level = level;
        assert_bounded(stage, &plain, &options);
    }
}
