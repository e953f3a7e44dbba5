//! A field's text in one word, so that predicting it is comparing and hashing integers.

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use crate::machine::buffer::load;
use crate::machine::cpu::prefetch;

const INLINE: usize = 7;
const LONG: u8 = 8;

/// Up to seven bytes and their count, or else the place in the block where the text occurred, and its length.
/// The default is the empty text.
#[derive(Clone, Copy, Default, PartialEq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Value(u64);

impl Value {
    /// Equal to no text.
    pub(crate) const NONE: Value = Value(u64::MAX);

    #[inline(always)]
    pub(crate) fn at(text: &[u8], start: usize, len: usize) -> Value {
        let short = u64::from_le_bytes(load(text, start)) & ((1 << (8 * (len % 8))) - 1) | (len as u64) << 56;
        Value(select_unpredictable(len <= INLINE, short.to_le(), Value::long(start, len).0))
    }

    /// As [`at`](Self::at), for a text that is seldom short and may be out of the cache.
    #[inline(always)]
    pub(crate) fn mostly_long(text: &[u8], start: usize, len: usize) -> Value {
        if len <= INLINE { Value::at(text, start, len) } else { Value::long(start, len) }
    }

    #[inline(always)]
    fn long(start: usize, len: usize) -> Value {
        Value((start as u64 | (len as u64) << 24 | u64::from(LONG) << 56).to_le())
    }

    /// Starts to fetch the first 64 bytes of a long value into the cache.
    #[inline(always)]
    pub(crate) fn prefetch(self, text: &[u8]) {
        let start = select_unpredictable(self.is_long(), self.span().0, 0);
        prefetch(text, start);
        prefetch(text, start + 63);
    }

    /// What stands for a template.
    #[inline(always)]
    pub(crate) fn number(number: usize) -> Value {
        Value((number as u64).to_le())
    }

    #[inline(always)]
    pub(crate) fn word(self) -> u64 {
        u64::from_le(self.0)
    }

    #[inline(always)]
    pub(crate) fn is_long(self) -> bool {
        self.word() >> 56 >= u64::from(LONG)
    }

    /// Where a long value starts, and its length.
    #[inline(always)]
    pub(crate) fn span(self) -> (usize, usize) {
        (self.word() as usize & 0xFF_FFFF, (self.word() >> 24) as u32 as usize)
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        if self.is_long() { self.span().1 } else { (self.word() >> 56) as usize }
    }

    #[inline(always)]
    pub(crate) fn bytes<'a>(&'a self, text: &'a [u8]) -> &'a [u8] {
        if self.is_long() { &text[self.span().0..][..self.span().1] } else { &bytemuck::bytes_of(self)[..self.len()] }
    }

    /// Whether both stand for the same text.
    #[inline(always)]
    pub(crate) fn reads_as(self, other: Value, text: &[u8]) -> bool {
        if !self.is_long() || (self.word() ^ other.word()) >> 24 != 0 {
            return self == other;
        }
        let ((start, len), (other_start, _)) = (self.span(), other.span());
        let (a, b) = (&text[start..start + len], &text[other_start..other_start + len]);
        // Most long values are covered by two words, and those that differ mostly do so at the end.
        a.last_chunk::<8>() == b.last_chunk()
            && if len <= 16 { a.first_chunk::<8>() == b.first_chunk() } else { a == b }
    }

    /// A hash of the text. It is unseeded, since what an encoder finds depends on it.
    #[inline(always)]
    pub(crate) fn fingerprint(self, text: &[u8]) -> u64 {
        let mix = |hash: u64, word: &[u8; 8]| {
            (hash.rotate_left(29) ^ u64::from_le_bytes(*word)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        };
        if !self.is_long() {
            return mix(0, &self.word().to_le_bytes());
        }
        let bytes = self.bytes(text);
        // The middle of a very long value is left out.
        let head = &bytes[..(bytes.len() - 1).min(128)];
        head.as_chunks().0.iter().chain(bytes.last_chunk()).fold(bytes.len() as u64, mix)
    }
}
