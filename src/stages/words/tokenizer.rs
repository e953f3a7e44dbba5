//! Turns text into the numbers of its tokens. A single byte is its own number, so only words are hashed.

use crate::coding::buffer::{load, scratch};
use crate::coding::interner::Interner;
use crate::coding::tokens::{Offsets, is_digit, is_letter, pieces};
use crate::coding::vocabulary::Vocabulary;

/// The offsets of a piece this long stay in the first-level cache.
const PIECE: usize = 8 << 10;
/// Separators are widened this many at a time.
const STRIDE: usize = 8;

#[inline(always)]
pub(super) fn in_word(byte: u8) -> bool {
    is_letter(byte) | is_digit(byte) | (byte == b'\'') | (byte == b'-')
}

#[derive(Default)]
pub(super) struct Tokenizer {
    pub(super) tokens: Interner,
    edges: Offsets,
    word_ids: Vec<u32>,
}

impl Tokenizer {
    /// The 256 single bytes, used or not, and then the longer words in order of first use.
    pub(super) fn vocabulary(&self) -> &Vocabulary {
        self.tokens.vocabulary()
    }

    /// Returns the numbers of the tokens of `text`, which ends between two of them.
    pub(super) fn tokenize<'a>(&mut self, text: &[u8], storage: &'a mut Vec<u32>) -> &'a [u32] {
        for byte in self.tokens.len()..256 {
            self.tokens.intern(&[byte as u8]);
        }
        let (ids, mut count, mut rest) = (scratch(storage, text.len() + STRIDE), 0, text);
        for piece in pieces(text, PIECE, |byte| !in_word(byte)) {
            let spans = self.edges.find_words(piece, in_word);
            let word_ids = scratch(&mut self.word_ids, spans.len());
            self.tokens.intern_all(rest, spans, word_ids);
            let mut done = 0;
            for (&[start, end], &id) in spans.iter().zip(&*word_ids) {
                count = widen(rest, done, start as usize - done, ids, count);
                ids[count] = id;
                (count, done) = (count + 1, end as usize);
            }
            count = widen(rest, done, piece.len() - done, ids, count);
            rest = &rest[piece.len()..];
        }
        &ids[..count]
    }
}

/// Writes `len` bytes of `text` as numbers after the first `count`, and returns the new count.
#[inline(always)]
fn widen(text: &[u8], start: usize, len: usize, ids: &mut [u32], count: usize) -> usize {
    if len <= STRIDE {
        ids[count..count + STRIDE].copy_from_slice(&load::<STRIDE>(text, start).map(u32::from));
    } else {
        ids[count..].iter_mut().zip(&text[start..start + len]).for_each(|(id, &byte)| *id = byte.into());
    }
    count + len
}
