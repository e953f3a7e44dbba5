//! Working out the index width of `lz78-bits`, which is not stored.

use foldhash::HashSet;

use super::dictionary::Tag;
use crate::entropy::bits::{bit_length, peek, top};
use crate::machine::allocation::granted;
use crate::machine::buffer::Buffer;

/// The width that the encoder gives to indexes up to `largest`.
pub(crate) fn width_for(largest: u32) -> u32 {
    bit_length(largest).max(1)
}

/// A string of bits, packed.
#[derive(Default)]
pub(super) struct Bits {
    bytes: Buffer,
    len: usize,
}

/// What the reader makes of some bits.
pub(super) struct Reading {
    /// The widths under which they are exactly what the encoder writes for some input.
    pub(super) fitting: Vec<u32>,
    /// The only one, or the only one that gives printable text.
    pub(super) chosen: Option<u32>,
}

impl Bits {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(super) fn push(&mut self, bit: bool) {
        if self.len.is_multiple_of(8) {
            self.bytes.push(0);
        }
        self.bytes[self.len / 8] |= u8::from(bit) << (7 - self.len % 8);
        self.len += 1;
    }

    /// The tags under `width`; `None` if they do not come out even.
    pub(super) fn tags(&self, width: u32) -> Option<impl Iterator<Item = Tag>> {
        let tag_len = width as usize + 8;
        let tag_at = move |position| top(peek(&self.bytes, position), tag_len as u32);
        let tags =
            (0..self.len).step_by(tag_len).map(tag_at).map(|tag| Tag { index: (tag >> 8) as u32, byte: tag as u8 });
        self.len.is_multiple_of(tag_len).then_some(tags)
    }

    /// Whether the encoder writes these bits with `width`: every index exists, no tag but the last repeats
    /// a phrase, and the largest index needs the whole width.
    fn fits(&self, width: u32) -> bool {
        let (mut seen, mut largest, mut repeated) = (HashSet::default(), 0, false);
        let is_valid = |tag: Tag| {
            granted(seen.try_reserve(1));
            largest = largest.max(tag.index);
            tag.index as usize <= seen.len() && !std::mem::replace(&mut repeated, !seen.insert(tag))
        };
        self.tags(width).is_some_and(|mut tags| tags.all(is_valid)) && width == width_for(largest)
    }

    pub(super) fn reading(&self) -> Reading {
        let fitting: Vec<u32> = (1..=32).filter(|&width| self.fits(width)).collect();
        let is_printable = |tag: Tag| matches!(tag.byte, b' '..=b'~' | b'\t' | b'\r' | b'\n');
        let mut candidates = fitting.clone();
        if candidates.len() > 1 {
            candidates.retain(|&width| self.tags(width).is_some_and(|mut tags| tags.all(is_printable)));
        }
        Reading { fitting, chosen: if let [only] = candidates[..] { Some(only) } else { None } }
    }
}
