//! Cuts text as the course does, into words and single bytes. A single byte is its own number, so only words are hashed.

use crate::machine::buffer::Buffer;
use crate::machine::cpu::dispatch;
use crate::machine::interner::Interner;
use crate::machine::scanning::{Offsets, is_digit, is_letter, pieces};
use crate::machine::vocabulary::Vocabulary;

/// The offsets of a piece this long stay in the first-level cache.
const PIECE: usize = 8 << 10;
/// Separators are widened this many at a time.
const STRIDE: usize = 8;

#[inline(always)]
pub(crate) fn in_word(byte: u8) -> bool {
    is_letter(byte) | is_digit(byte) | (byte == b'\'') | (byte == b'-')
}

pub(crate) struct CourseTokenizer {
    pub(crate) tokens: Interner,
    edges: Offsets,
    word_ids: Buffer<u32>,
}

impl Default for CourseTokenizer {
    fn default() -> Self {
        CourseTokenizer::new(Interner::default())
    }
}

impl CourseTokenizer {
    /// `tokens` is empty.
    pub(crate) fn new(mut tokens: Interner) -> Self {
        for byte in 0..=u8::MAX {
            tokens.intern(&[byte]);
        }
        CourseTokenizer { tokens, edges: Offsets::default(), word_ids: Buffer::default() }
    }

    /// The 256 single bytes, used or not, and then the longer words in order of first use.
    pub(crate) fn vocabulary(&self) -> &Vocabulary {
        self.tokens.vocabulary()
    }

    /// Puts the numbers of the tokens of `text`, which ends between two of them, into `ids`. Returns how many.
    /// It stops early once there are more than `max_tokens` distinct ones.
    pub(crate) fn tokenize(&mut self, text: &[u8], ids: &mut [u32], max_tokens: usize) -> usize {
        let (mut count, mut rest) = (0, text);
        for piece in pieces(text, PIECE, |byte| !in_word(byte)) {
            if self.tokens.len() > max_tokens {
                break;
            }
            let spans = self.edges.find_words(piece, in_word);
            let word_ids = self.word_ids.scratch(spans.len());
            self.tokens.intern_all(rest, spans, word_ids);
            count += dispatch(
                #[inline(always)]
                |_| interleave(rest, piece.len(), spans, word_ids, &mut ids[count..]),
            );
            rest = &rest[piece.len()..];
        }
        count
    }
}

/// Writes the words of the first `len` bytes of `text`, and the bytes between them. Returns how many.
#[inline(always)]
fn interleave(text: &[u8], len: usize, spans: &[[u32; 2]], word_ids: &[u32], ids: &mut [u32]) -> usize {
    let (mut count, mut done) = (0, 0);
    for (&[start, end], &id) in spans.iter().zip(word_ids) {
        count += widen(&text[done..], start as usize - done, &mut ids[count..]);
        ids[count] = id;
        (count, done) = (count + 1, end as usize);
    }
    count + widen(&text[done..], len - done, &mut ids[count..])
}

/// Writes the first `len` bytes of `text` as numbers, and returns `len`.
#[inline(always)]
fn widen(text: &[u8], len: usize, ids: &mut [u32]) -> usize {
    match (text.first_chunk::<STRIDE>(), ids.first_chunk_mut::<STRIDE>()) {
        (Some(bytes), Some(ids)) if len <= STRIDE => (0..STRIDE).for_each(|place| ids[place] = bytes[place].into()),
        _ => ids.iter_mut().zip(&text[..len]).for_each(|(id, &byte)| *id = byte.into()),
    }
    len
}
