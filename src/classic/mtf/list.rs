//! The list of tokens, as both directions hold it.

use super::decimal;
use super::recency::Recency;
use crate::error::Result;
use crate::machine::buffer::Buffer;
use crate::machine::interner::Interner;
use crate::machine::memory_limit::MemoryLimit;
use crate::machine::scanning::WholeWords;

/// Tokens and their order. A token's number is the same in both parts.
pub(crate) struct List {
    pub(crate) tokens: Interner,
    pub(super) order: Recency,
    limit: MemoryLimit,
}

impl List {
    pub(crate) fn new(limit: MemoryLimit) -> Self {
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

    /// Writes what stands for a token, and moves it to the front.
    #[inline(always)]
    pub(crate) fn write(&mut self, id: u32, token: &[u8], out: &mut Buffer) {
        if !self.admit(id) {
            return decimal::print(self.order.use_item(id) as u32, out);
        }
        if token.iter().any(u8::is_ascii_digit) {
            out.push(b'0');
        }
        out.extend(token);
    }

    /// Both directions count alike, so what was written under a limit can be read under it.
    pub(crate) fn check_memory(&self, input: &WholeWords) -> Result<()> {
        let list = self.tokens.memory() + Recency::MEMORY_PER_ITEM * self.order.len();
        self.limit.check("the list of words", list + input.memory())
    }
}
