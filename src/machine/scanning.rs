//! Finding where tokens begin, 64 bytes at a time.
//!
//! A byte-wise scanner mispredicts a branch at the end of every word. Here bytes are classified into bit
//! masks, and the set bits are turned into offsets eight at a time, whether or not there are that many.

use super::buffer::{Buffer, load};
use super::cpu::{Cpu, dispatch};

#[inline(always)]
pub(crate) fn is_letter(byte: u8) -> bool {
    (byte | 0x20).wrapping_sub(b'a') < 26
}

#[inline(always)]
pub(crate) fn is_digit(byte: u8) -> bool {
    byte.wrapping_sub(b'0') < 10
}

/// The places of the set bits, from the lowest.
#[inline(always)]
pub(crate) fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(place)
    })
}

/// A reusable list of offsets into a text.
#[derive(Default)]
pub(crate) struct Offsets {
    storage: Buffer<u32>,
}

impl Offsets {
    /// For texts of up to `len` bytes.
    pub(crate) fn with_capacity(len: usize) -> Self {
        Offsets { storage: Buffer::with_capacity(len + 65) }
    }

    /// Collects the offsets that `marks` flags in each 64 bytes of `text`, and then the text's length.
    /// `marks` gets the bytes, padded with zeros at the end, and their offset.
    #[inline(always)]
    pub(crate) fn collect(&mut self, text: &[u8], mut marks: impl FnMut(&[u8; 64], usize) -> u64) {
        self.storage.clear();
        for start in (0..text.len()).step_by(64) {
            let mut mask = marks(&load(text, start), start);
            if text.len() - start < 64 {
                mask &= (1 << (text.len() - start)) - 1;
            }
            let count = mask.count_ones() as usize;
            for eight in &mut self.storage.room(64).as_chunks_mut::<8>().0[..count.div_ceil(8)] {
                for offset in eight {
                    *offset = start as u32 + mask.trailing_zeros();
                    mask &= mask.wrapping_sub(1);
                }
            }
            self.storage.advance(count);
        }
        self.storage.push(text.len() as u32);
    }

    /// Returns the start and the end of each maximal run of bytes that pass `in_word`.
    #[inline(always)]
    pub(crate) fn find_words(&mut self, text: &[u8], in_word: impl Fn(u8) -> bool) -> &[[u32; 2]] {
        dispatch(
            #[inline(always)]
            |cpu: Cpu| {
                let mut carry = 0;
                self.collect(
                    text,
                    #[inline(always)]
                    |bytes, _| {
                        let word = cpu.mask(bytes, &in_word);
                        let after_word = word << 1 | std::mem::replace(&mut carry, word >> 63);
                        word ^ after_word
                    },
                );
            },
        );
        self.words()
    }

    /// What [`find_words`](Self::find_words) returned last.
    #[inline(always)]
    pub(crate) fn words(&self) -> &[[u32; 2]] {
        self.as_slice().as_chunks().0
    }

    #[inline(always)]
    pub(crate) fn as_slice(&self) -> &[u32] {
        &self.storage
    }
}

/// Cuts `text` into pieces of `len` bytes or a little more, each ending before a byte that passes `can_start`.
pub(crate) fn pieces(mut text: &[u8], len: usize, can_start: impl Fn(u8) -> bool) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let cut = text.iter().skip(len).position(|&byte| can_start(byte)).map_or(text.len(), |extra| len + extra);
        text.split_off(..cut).filter(|piece| !piece.is_empty())
    })
}

/// Cuts a stream into pieces that end between words, by holding back the word that may go on.
#[derive(Default)]
pub(crate) struct WholeWords {
    bytes: Vec<u8>,
    whole: usize,
}

impl WholeWords {
    /// Drops the last piece and makes the next: what was held back and `input`, up to its last non-word byte.
    pub(crate) fn push(&mut self, input: &[u8], in_word: impl Fn(u8) -> bool) {
        self.bytes.drain(..self.whole);
        self.whole = input.iter().rposition(|&byte| !in_word(byte)).map_or(0, |last| self.bytes.len() + last + 1);
        self.bytes.extend_from_slice(input);
    }

    /// Drops the last piece and makes what was held back the next.
    pub(crate) fn finish(&mut self) {
        self.bytes.drain(..self.whole);
        self.whole = self.bytes.len();
    }

    pub(crate) fn piece(&self) -> &[u8] {
        &self.bytes[..self.whole]
    }

    /// What the word that is held back costs, beyond the few bytes that any word does.
    pub(crate) fn memory(&self) -> usize {
        2 * (self.bytes.len() - self.whole).saturating_sub(16)
    }
}
