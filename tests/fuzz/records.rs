//! Near-valid logs, JSON lines, tables and dumps, through the default stage and back. The input chooses a generated
//! text, a level and an encoding, and then lists edits. With `SUBJECT=best` the level is always 9.

#![no_main]

#[path = "../common/records.rs"]
mod generator;

use std::sync::LazyLock;

use generator::{SHAPES, escaped, records, utf16};
use wordpack::{Options, Stage, compress, decompress};

static IS_BEST: LazyLock<bool> = LazyLock::new(|| std::env::var("SUBJECT").is_ok_and(|subject| subject == "best"));

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&[shape, seed, len, oddness, form, level], edits)) = data.split_first_chunk() else { return };
    let len = if len == 255 { 300_000 } else { 500 + 150 * usize::from(len) };
    let mut plain =
        records(SHAPES[usize::from(shape % 4)], u64::from(shape / 4) << 8 | u64::from(seed), len, 2 << (oddness % 12));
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
    (options.threads, options.level) = (
        1,
        if *IS_BEST {
            9
        } else if level % 8 == 6 {
            1
        } else {
            6
        },
    );
    let coded = compress(&plain, &[Stage::Text], &options).expect("the stage takes any input");
    assert!(decompress(&coded, &[], &options).expect("and restores it") == plain);
});
