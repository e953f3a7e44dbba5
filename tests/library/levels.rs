//! The levels of the default stage, and the methods that they choose.

use wordpack::{ErrorKind, Stage, compress};

use crate::common::records::{SHAPES, Shape, escaped, records, utf16};
use crate::common::{noise, prose, read};
use crate::reference::wpk;
use crate::{decode, inputs, options};

const LEVELS: [u32; 4] = [1, 3, 6, 9];

pub fn at_level(level: u32, plain: &[u8]) -> Vec<u8> {
    compress(plain, &[Stage::Text], &options(|options| options.level = level)).unwrap()
}

/// That of the first block.
pub fn method(coded: &[u8]) -> u8 {
    coded[6]
}

/// Returns the method at each of [`LEVELS`].
pub fn assert_restored(name: &str, plain: &[u8], by_reference_too: bool) -> [u8; 4] {
    LEVELS.map(|level| {
        let coded = at_level(level, plain);
        assert!(decode(Stage::Text, &coded).unwrap() == plain, "{name} at -{level}");
        assert!(!by_reference_too || wpk::decode(&coded) == plain, "{name} at -{level}");
        method(&coded)
    })
}

#[test]
fn every_level_restores_every_input_as_the_references_do() {
    for (name, plain) in inputs::all() {
        assert_restored(&name, &plain, plain.len() < 100_000);
    }
}

#[test]
fn text_that_two_wrappers_apply_to_is_restored() {
    assert_restored("escapes that may be base 64", &read("findings/two-wrappers"), true);
}

#[test]
fn generated_records_are_restored_as_the_references_do() {
    let mut chosen = [0; 3];
    for (seed, shape) in (0..40).flat_map(|seed| SHAPES.map(|shape| (seed, shape))) {
        let plain = records(shape, seed, 17_000 + 1200 * seed as usize, 2 << (seed % 11));
        let [_, fast, usual, best] = assert_restored(&format!("{shape:?} {seed}"), &plain, true);
        chosen[0] += usize::from(fast == 10);
        chosen[1] += usize::from(usual == 5);
        chosen[2] += usize::from(best == 9);
    }
    assert!(chosen[0] > 100 && chosen[1] > 100 && chosen[2] > 50, "{chosen:?}");
}

/// Long enough for lists to fill up, and for the tables of contexts and of models to be dropped.
#[test]
fn crowded_records_are_restored_as_the_reference_does() {
    for ((seed, level), shape) in [(15, 3), (4, 3), (15, 6), (31, 6), (4, 6), (4, 9)]
        .into_iter()
        .flat_map(|case| SHAPES.map(|shape| (case, shape)))
    {
        let plain = records(shape, seed, 1_500_000, 3000);
        let coded = at_level(level, &plain);
        assert!(decode(Stage::Text, &coded).unwrap() == plain && wpk::decode(&coded) == plain, "{shape:?} {seed}");
    }
}

#[test]
fn content_and_level_choose_the_method() {
    let (book, log) = (prose(0, 400_000), records(Shape::Log, 1, 400_000, 1000));
    for (plain, methods) in [(&book, [7, 7, 4, 8]), (&utf16(&log, true), [6; 4]), (&noise(0, 400_000), [1; 4])] {
        assert_eq!(LEVELS.map(|level| method(&at_level(level, plain))), methods);
    }
    assert_eq!(LEVELS.map(|level| method(&at_level(level, &log))), [7, 10, 5, 9]);
}

#[test]
fn a_higher_level_makes_records_smaller() {
    for shape in SHAPES {
        let plain = records(shape, 2, 500_000, 1000);
        let [fast, usual, best] = [1, 6, 9].map(|level| at_level(level, &plain).len());
        assert!(fast > usual && usual > best, "{shape:?}: {fast}, {usual}, {best}");
    }
}

#[test]
fn there_are_nine_levels() {
    for level in [0, 10] {
        let refusal = compress(b"", &[Stage::Text], &options(|options| options.level = level));
        assert_eq!(refusal.unwrap_err().kind(), ErrorKind::InvalidOptions);
    }
}

#[test]
fn the_levels_that_the_manual_lists_together_are_the_same() {
    let plain = [prose(0, 200_000), records(Shape::Log, 1, 200_000, 1000)].concat();
    let coded: Vec<Vec<u8>> = (1..=9).map(|level| at_level(level, &plain)).collect();
    assert_eq!(coded.chunk_by(|a, b| a == b).map(<[_]>::len).collect::<Vec<_>>(), [1, 2, 3, 2, 1]);
}

#[test]
fn another_encoding_costs_next_to_nothing() {
    for plain in [prose(7, 200_000), prose(2, 200_000), records(Shape::Json, 5, 200_000, 100_000)] {
        let clean = at_level(6, &plain).len();
        for saved in [utf16(&plain, false), utf16(&plain, true), escaped(&plain, false), escaped(&plain, true)] {
            assert!(at_level(6, &saved).len() < clean + clean / 20);
        }
    }
}

#[test]
fn broken_utf16_and_escapes_are_restored() {
    let text = [&prose(3, 30_000)[..], "😀".as_bytes()].concat();
    let lone = [&[0x00, 0xD8][..], &[0x00, 0xDC], &[0x00, 0xDC, 0x00, 0xD8], &[0x41], &[0xFF, 0xFF], &[0xD8]];
    let broken =
        [r"\ud800", r"\udc00\ud800", r"\u12", r"\u", r"\", r"\\u00e9", r"\u00Ee", r"\u0041", r"\ud83d\u0041", "é"];
    let cases = lone
        .map(|odd| (utf16(&text, false), odd))
        .into_iter()
        .chain(broken.map(|odd| (escaped(&text, false), odd.as_bytes())));
    for (saved, odd) in cases {
        let (front, back) = saved.split_at(saved.len() / 4 * 2);
        for plain in [[odd, front, back], [front, odd, back], [front, back, odd]] {
            assert_restored(&format!("{odd:?}"), &plain.concat(), false);
        }
    }
}

#[test]
fn the_fast_level_finds_matches_again_after_a_stretch_without() {
    let counted: String = (100_000..400_000).map(|number| format!("{number}\n")).collect();
    let coded = at_level(1, &[&noise(0, 100_000), counted.as_bytes()].concat());
    assert!(coded.len() < 100_000 + counted.len() / 12, "{}", coded.len());
}
