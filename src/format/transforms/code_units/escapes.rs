//! `\u` and four hexadecimal digits, as many programs write all that is not ASCII. Other escapes stay as they are.

use super::{Item, item_at, push_character, take_raw};
use crate::machine::buffer::{Buffer, flag_first, load};

const LEN: usize = 6;
const DIGITS: [&[u8; 16]; 2] = [b"0123456789abcdef", b"0123456789ABCDEF"];

/// By case and byte: the digit's value, or 16.
static VALUES: [[u8; 256]; 2] = {
    let (mut values, mut cell) = ([[16; 256]; 2], 0);
    while cell < 32 {
        values[cell / 16][DIGITS[cell / 16][cell % 16] as usize] = cell as u8 % 16;
        cell += 1;
    }
    values
};

/// The unit of the escape that `bytes` start with, if [`redo`] would spell it so.
#[inline(always)]
pub(crate) fn escaped(bytes: &[u8], is_upper_case: bool) -> Option<u16> {
    let &[b'\\', b'u', a, b, c, d, ..] = bytes else { return None };
    let [a, b, c, d] = [a, b, c, d].map(|digit| u16::from(VALUES[usize::from(is_upper_case)][usize::from(digit)]));
    Some(a << 12 | b << 8 | c << 4 | d).filter(|&unit| a | b | c | d < 16 && unit >= 0x80)
}

/// How many bytes at the start are ASCII and no backslash. It looks at eight at most.
#[inline(always)]
fn plain_run(bytes: &[u8]) -> usize {
    let word = u64::from_le_bytes(load(bytes, 0));
    let flags = flag_first(word, [b'\\']) | word & u64::from_le_bytes([0x80; 8]);
    (flags.trailing_zeros() as usize / 8).min(bytes.len())
}

pub(super) fn undo(rest: &mut &[u8], is_upper_case: bool, max_len: usize, text: &mut Buffer) {
    while !rest.is_empty() && text.len() + 8 <= max_len {
        let taken = match escaped(rest, is_upper_case) {
            Some(unit @ 0xD800..0xDC00) => LEN * push_character(unit, escaped(&rest[LEN..], is_upper_case), text),
            Some(unit) => LEN * push_character(unit, None, text),
            None if rest[0].is_ascii() => {
                let len = plain_run(rest).max(1);
                text.extend_from(rest, 0, len);
                len
            }
            None => {
                take_raw(rest, text);
                0
            }
        };
        *rest = &rest[taken..];
    }
}

pub(super) fn redo(text: &[u8], is_upper_case: bool, limit: usize, out: &mut Buffer) -> Option<()> {
    let spelled = |unit: u16| {
        let digit = |shift: u32| DIGITS[usize::from(is_upper_case)][usize::from(unit >> shift) % 16];
        [b'\\', b'u', digit(12), digit(8), digit(4), digit(0)]
    };
    let mut position = 0;
    while position < text.len() && out.len() <= limit {
        if text[position].is_ascii() {
            let len = plain_run(&text[position..]).max(1);
            out.extend_from(text, position, len);
            position += len;
            continue;
        }
        let (item, len) = item_at(text, position);
        match item {
            Item::Unit(unit) => out.extend(&spelled(unit)),
            Item::Pair(units) => out.extend(units.map(spelled).as_flattened()),
            Item::Raw(byte) => out.push(byte),
        }
        position += len;
    }
    (position == text.len() && out.len() <= limit).then_some(())
}
