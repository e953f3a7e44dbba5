//! A damaged file, to the reader that `SUBJECT` names: `range` or `salvage`. The input chooses a range, and then lists
//! edits to a file with blocks of every method.

#![no_main]

use std::io::{self, Cursor, Read};
use std::sync::LazyLock;

use wordpack::internal::{self, Find, Start};
use wordpack::{Options, Stage, compress};

const BLOCK: usize = 400;

static IS_RANGE: LazyLock<bool> = LazyLock::new(|| std::env::var("SUBJECT").is_ok_and(|subject| subject == "range"));

/// The plain bytes, and the file.
static ORIGINAL: LazyLock<(Vec<u8>, Vec<u8>)> = LazyLock::new(|| {
    let story = include_bytes!("../../testdata/examples/lighthouse.txt");
    let log: String =
        (0..99).map(|line| format!("12:{:02}:{:02} job {line} took {} ms\n", line / 9, line % 9, line % 7)).collect();
    let wide: Vec<u8> = story.iter().flat_map(|&byte| [byte, 0]).collect();
    let noise: Vec<u8> = (0..3 * BLOCK as u64).map(|seed| fastrand::Rng::with_seed(seed).u8(..)).collect();
    let (text, log) = (Stage::Text, log.as_bytes());
    let frames: [(&[u8], _, _); _] = [
        (story, text, 6),
        (log, text, 8),
        (log, text, 1),
        (&noise, text, 6),
        (&wide, text, 9),
        (log, Stage::Lz78, 6),
        (story, Stage::Words, 6),
    ];
    let (mut plain, mut coded, mut options) = (Vec::new(), Vec::new(), Options::default());
    for (bytes, stage, level) in frames {
        (options.block_size, options.level) = (Some(BLOCK as u64), level);
        plain.extend(bytes);
        coded.extend(compress(bytes, &[stage], &options).expect("it takes any input"));
    }
    (plain, coded)
});

fn edited(mut coded: Vec<u8>, edits: &[[u8; 4]]) -> Vec<u8> {
    for &[low, high, kind, byte] in edits {
        let place = usize::from(u16::from_le_bytes([low, high])) % (coded.len() + 1);
        let span = place..coded.len().min(place + usize::from(byte) * usize::from(1 + kind / 16));
        match kind % 8 {
            0 => coded.insert(place, byte),
            1 => drop(coded.drain(span)),
            2 => coded[span].fill(0),
            3 => drop(coded.splice(place..place, coded[span].to_vec())),
            _ => coded.iter_mut().skip(place).take(1).for_each(|other| *other ^= byte),
        }
    }
    coded
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&[start, len, flags], edits)) = data.split_first_chunk() else { return };
    let ((plain, coded), edits, mut options) = (&*ORIGINAL, edits.as_chunks().0, Options::default());
    let (input, can_seek) = (Cursor::new(edited(coded.clone(), &edits[..edits.len().min(64)])), flags & 1 == 1);
    (options.threads, options.memory) = (1, 8 << 20);
    if *IS_RANGE {
        let (count, len) = (50 * usize::from(start), 20 * usize::from(len));
        let (start, first) = match flags & 2 {
            0 => (Start::After(count as u64), count.min(plain.len())),
            _ => (Start::BeforeEnd(count as u64), plain.len().saturating_sub(count)),
        };
        let mut part = Vec::new();
        let read = internal::excerpt(input, can_seek, (start, len as u64), &[], &options)
            .and_then(|mut reader| reader.read_to_end(&mut part));
        // Whole frames can go unseen, and two faults can hide each other.
        if edits.is_empty()
            || matches!(edits, [[_, _, kind, byte]] if kind % 8 > 3 && byte.count_ones() == 1) && read.is_ok()
        {
            assert!(part == plain[first..plain.len().min(first + len)]);
        }
    } else {
        let mut check = |find: Find<'_>| {
            assert!(!matches!(find, Find::Block(bytes) if !plain.windows(bytes.len()).any(|window| window == bytes)));
            io::Result::Ok(())
        };
        drop(internal::salvage(input, can_seek, &options, &mut check));
    }
});
