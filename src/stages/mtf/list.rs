//! The list of tokens, as both directions hold it.

use super::recency::Recency;
use crate::coding::interner::Interner;
use crate::coding::tokens::WholeWords;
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

    /// Whether the token numbered `id` is in the list for the first time, which puts it at the front.
    #[inline(always)]
    pub(super) fn admit(&mut self, id: u32) -> bool {
        let is_new = id as usize == self.order.len();
        if is_new {
            self.order.add();
        }
        is_new
    }

    /// Both directions count alike, so what was written under a limit can be read under it.
    pub(super) fn check_memory(&self, input: &WholeWords) -> Result<()> {
        let list = self.tokens.memory() + Recency::MEMORY_PER_ITEM * self.order.len();
        self.limit.check("the list of words", list + input.memory())
    }
}
