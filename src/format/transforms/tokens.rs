//! A text as tokens. The decoder puts a blank between two that are words.

use crate::machine::buffer::Buffer;
use crate::machine::vocabulary::Vocabulary;

/// A text as tokens.
pub(crate) struct Tokens {
    pub(crate) vocabulary: Vocabulary,
    /// By number: 1 for a word, and 0 for any other token.
    pub(crate) wordness: Buffer,
    /// The numbers of the text's tokens, in turn.
    pub(crate) ids: Buffer<u32>,
}

impl Tokens {
    #[inline(always)]
    pub(crate) fn is_word(&self, id: u32) -> bool {
        self.wordness[id as usize] == 1
    }
}
