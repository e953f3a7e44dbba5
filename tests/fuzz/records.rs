//! Near-valid text of every syntax and layout, through the default stage and back. The input chooses a generated text,
//! where it is cut, and an encoding, and then lists edits. `SUBJECT` is the level.

#![no_main]

#[path = "../common/records.rs"]
mod generator;
#[path = "../generators/mod.rs"]
#[expect(dead_code, reason = "only the tests name what they generate")]
mod generators;

use std::sync::LazyLock;

use generator::{SHAPES, escaped, records, utf16};
use generators::kinds::KINDS;
use generators::layouts::LAYOUTS;
use wordpack::{Options, Stage, compress, decompress};

static LEVEL: LazyLock<u32> =
    LazyLock::new(|| std::env::var("SUBJECT").ok().and_then(|level| level.parse().ok()).expect("a level"));

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&[shape, seed, len, oddness, form, skipped], edits)) = data.split_first_chunk() else { return };
    let len = match len {
        255 => 900_000,
        250.. => 120_000,
        // The fast levels cut no short text.
        _ => 500 + 150 * usize::from(len) + if *LEVEL < 4 { 32 << 10 } else { 0 },
    };
    let (choice, seed) = (usize::from(shape / 4), u64::from(shape / 4) << 8 | u64::from(seed));
    let mut plain = match shape % 4 {
        0 => records(SHAPES[choice % SHAPES.len()], seed, len, 2 << (oddness % 12)),
        1 if choice % 16 == 15 => generators::archives::tar(seed, len.max(60_000)),
        1 => KINDS[choice % KINDS.len()].1(seed, len),
        _ => LAYOUTS[choice % LAYOUTS.len()].print(seed, len / 45),
    };
    plain.truncate(plain.len().saturating_sub(usize::from(oddness) % 150));
    plain.drain(..usize::from(skipped).min(plain.len()));
    plain = match form % 16 {
        order @ 0..2 => utf16(&plain, order == 1),
        case @ 2..4 => escaped(&[&"é字".repeat(40).into_bytes()[..], &plain].concat(), case == 3),
        _ => plain,
    };
    for &[low, high, kind, byte] in edits.as_chunks().0 {
        let place = usize::from(u16::from_le_bytes([low, high])) % (plain.len() + 1);
        let end = plain.len().min(place + usize::from(byte));
        match kind % 4 {
            0 => plain.insert(place, byte),
            1 => drop(plain.drain(place..end)),
            2 => drop(plain.splice(place..place, plain[place..end].repeat(usize::from(kind / 4)))),
            _ => {
                plain.iter_mut().skip(place).filter(|other| **other == kind / 4 + b' ').for_each(|other| *other = byte)
            }
        }
    }
    let mut options = Options::default();
    (options.threads, options.level) = (1, *LEVEL);
    let coded = compress(&plain, &[Stage::Text], &options).expect("the stage takes any input");
    assert!(decompress(&coded, &[], &options).expect("and restores it") == plain);
});
