//! Text that is spelled in UTF-16's code units, to UTF-8 and back: [`utf16`] itself, and the [`escapes`] of JSON.
//!
//! Any bytes come back. A surrogate without its partner takes three bytes like any other unit, and a byte that is no
//! part of a unit is quoted by [`RAW`], which UTF-8 never has.

pub(crate) mod escapes;
pub(crate) mod utf16;

use std::fmt;

use crate::machine::buffer::{Buffer, load};

const RAW: u8 = 0xFF;
/// No step of either direction writes more than this.
const LONGEST_WRITE: usize = 64;

#[derive(Clone, Copy)]
pub(crate) enum Form {
    /// `is_shifted` tells that the units start at odd offsets. Only the encoder needs to know.
    Utf16 {
        is_big_endian: bool,
        is_shifted: bool,
    },
    Escapes {
        is_upper_case: bool,
    },
}

impl Form {
    pub(crate) fn number(self) -> u8 {
        match self {
            Form::Utf16 { is_big_endian, .. } => is_big_endian.into(),
            Form::Escapes { is_upper_case } => 2 + u8::from(is_upper_case),
        }
    }

    pub(crate) fn numbered(number: u8) -> Option<Form> {
        match number {
            0 | 1 => Some(Form::Utf16 { is_big_endian: number == 1, is_shifted: false }),
            2 | 3 => Some(Form::Escapes { is_upper_case: number == 3 }),
            _ => None,
        }
    }

    /// Takes bytes off `rest`, which ends a block of `block_len`, and returns at most `max_len` bytes of UTF-8 for
    /// them.
    pub(crate) fn undo(self, rest: &mut &[u8], block_len: usize, max_len: usize) -> Buffer {
        let mut text = Buffer::with_capacity(max_len + LONGEST_WRITE);
        match self {
            Form::Utf16 { is_big_endian, is_shifted } => {
                if is_shifted && rest.len() == block_len {
                    take_raw(rest, &mut text);
                }
                utf16::undo(rest, is_big_endian, max_len, &mut text);
            }
            Form::Escapes { is_upper_case } => escapes::undo(rest, is_upper_case, max_len, &mut text),
        }
        text.release_spare();
        text
    }

    /// Appends what `text` stands for; `None` if it is malformed, or takes `out` past `limit`.
    pub(crate) fn redo(self, text: &[u8], limit: usize, out: &mut Buffer) -> Option<()> {
        match self {
            Form::Utf16 { is_big_endian, .. } => utf16::redo(text, is_big_endian, limit, out),
            Form::Escapes { is_upper_case } => escapes::redo(text, is_upper_case, limit, out),
        }
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["UTF-16LE", "UTF-16BE", "\\u escapes", "\\u escapes"][usize::from(self.number())])
    }
}

fn take_raw(rest: &mut &[u8], text: &mut Buffer) {
    rest.split_off_first().into_iter().for_each(|&byte| text.extend(&[RAW, byte]));
}

/// Appends the character of `unit`, with `next` if they are a pair of surrogates. Returns how many units it took.
#[inline(always)]
fn push_character(unit: u16, next: Option<u16>, text: &mut Buffer) -> usize {
    if let (0xD800..0xDC00, Some(low @ 0xDC00..0xE000)) = (unit, next) {
        let code = 0x1_0000 + ((u32::from(unit) - 0xD800) << 10 | (u32::from(low) - 0xDC00));
        text.extend(
            &(0xF080_8080 | code << 6 & 0x0700_0000 | code << 4 & 0x3F_0000 | code << 2 & 0x3F00 | code & 0x3F)
                .to_be_bytes(),
        );
        return 2;
    }
    let (code, extra) = (u32::from(unit), usize::from(unit >= 0x80) + usize::from(unit >= 0x800));
    let spellings = [
        code,
        0x80C0 | code >> 6 | code << 8 & 0x3F00,
        0x80_80E0 | code >> 12 | code << 2 & 0x3F00 | code << 16 & 0x3F_0000,
    ];
    text.room(4).copy_from_slice(&spellings[extra].to_le_bytes());
    text.advance(extra + 1);
    1
}

/// What the UTF-8 holds at some place.
enum Item {
    Unit(u16),
    Pair([u16; 2]),
    Raw(u8),
}

/// The item at `position`, and its length. Only the first byte tells that, and the last may lie past the end.
#[inline(always)]
fn item_at(text: &[u8], position: usize) -> (Item, usize) {
    let [lead, b, c, d] = load(text, position).map(u32::from);
    let two = lead << 6 | b & 0x3F;
    let three = two << 6 | c & 0x3F;
    match lead as u8 {
        RAW => (Item::Raw(b as u8), 2),
        0xF0.. => {
            let code = (three << 6 | d & 0x3F).wrapping_sub(0x1_0000);
            (Item::Pair([0xD800 | (code >> 10) as u16 & 0x3FF, 0xDC00 | code as u16 & 0x3FF]), 4)
        }
        _ => {
            let extra = usize::from(lead >= 0x80) + usize::from(lead >= 0xE0);
            (Item::Unit([lead, two & 0x7FF, three][extra] as u16), extra + 1)
        }
    }
}
