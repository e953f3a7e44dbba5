//! `words`: a Huffman code over tokens. A token is a maximal run of `0-9 A-Z a-z ' -`, or any other byte.

pub(crate) mod block;

use crate::coding::tokens::{Offsets, is_digit, is_letter, pieces};

#[inline(always)]
pub(crate) fn in_word(byte: u8) -> bool {
    is_letter(byte) | is_digit(byte) | (byte == b'\'') | (byte == b'-')
}

/// Calls `each` with a piece of `text`, and the start and the end of a token in it, for every token in order.
#[inline(always)]
fn for_each_token(text: &[u8], starts: &mut Offsets, mut each: impl FnMut(&[u8], usize, usize)) {
    // The offsets of one piece stay in the first-level cache.
    for piece in pieces(text, 8 << 10, |byte| !in_word(byte)) {
        starts.collect_by_word(piece, in_word, |word, after_word| !(word & after_word));
        for pair in starts.as_slice().windows(2) {
            each(piece, pair[0] as usize, pair[1] as usize);
        }
    }
}
