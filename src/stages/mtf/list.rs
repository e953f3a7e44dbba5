//! The list of tokens, as both directions hold it.

use super::recency::Recency;
use crate::coding::tokens::WholeWords;
use crate::coding::vocabulary::Interner;
use crate::error::Result;
use crate::options::MemoryLimit;

/// Tokens and their order. A token's number is the same in both parts.
pub(super) struct List {
    pub(super) tokens: Interner,
    pub(super) order: Recency,
    limit: MemoryLimit,
}

impl List {
    pub(super) fn new(limit: MemoryLimit) -> Self {
        List { tokens: Interner::default(), order: Recency::default(), limit }
    }

    pub(super) fn clear(&mut self) {
        *self = List::new(self.limit);
    }

    /// The number of `text[start..end]` if it is in the list. Otherwise it is added at the front.
    #[inline(always)]
    pub(super) fn find_or_add(&mut self, text: &[u8], start: usize, end: usize) -> Option<u32> {
        let id = self.tokens.intern(text, start, end);
        if (id as usize) < self.order.len() {
            return Some(id);
        }
        self.order.add();
        None
    }

    /// Both directions count alike, so what was written under a limit can be read under it.
    pub(super) fn check_memory(&self, input: &WholeWords) -> Result<()> {
        let list = self.tokens.memory() + Recency::MEMORY_PER_ITEM * self.order.len();
        self.limit.check("the list of words", list + input.memory())
    }
}
