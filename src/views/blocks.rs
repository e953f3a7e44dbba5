//! The framed stages, which are told block by block.

use super::narrator::Narrator;
use crate::Options;
use crate::encoder::recipe::Recipe;
use crate::error::Result;
use crate::format::methods::{Coded, Ledger};
use crate::machine::buffer::Buffer;
use crate::options::MemoryLimit;
use crate::stream::gather;

/// Tells the steps of one block.
pub(crate) trait BlockNarrator: Send + Sync + 'static {
    /// What starts a line of remarks.
    fn remark(&self) -> &'static str {
        ""
    }

    fn tell(&mut self, plain: &[u8], ledger: &Ledger, out: &mut Buffer) -> Result<()>;
}

pub(crate) fn by_block(recipe: &'static Recipe, options: &Options, narrator: impl BlockNarrator) -> Box<dyn Narrator> {
    let (block_size, limit) = (recipe.block_size(options.block_size), options.memory_limit());
    Box::new(Blocks { narrator, recipe, level: options.level, block_size, limit, block: Vec::new(), count: 0 })
}

struct Blocks<N> {
    narrator: N,
    recipe: &'static Recipe,
    level: u32,
    block_size: usize,
    limit: MemoryLimit,
    block: Vec<u8>,
    count: u64,
}

impl<N: BlockNarrator> Narrator for Blocks<N> {
    fn tell(&mut self, mut input: &[u8], out: &mut Buffer) -> Result<()> {
        while !input.is_empty() {
            input = &input[gather(&mut self.block, self.block_size, input)..];
            self.limit.check("a block", self.block.len() * self.recipe.method.needs.budget)?;
            if self.block.len() == self.block_size {
                self.tell_first(self.recipe.ripe_len(&self.block, self.level), out)?;
            }
        }
        Ok(())
    }

    fn end(&mut self, out: &mut Buffer) -> Result<()> {
        if self.block.is_empty() { Ok(()) } else { self.tell_first(self.block.len(), out) }
    }
}

impl<N: BlockNarrator> Blocks<N> {
    /// Tells the blocks that the first `len` bytes become, and drops those.
    fn tell_first(&mut self, len: usize, out: &mut Buffer) -> Result<()> {
        for deal in self.recipe.blocks(&self.block[..len], self.level) {
            self.count += 1;
            let (mut ledger, plain) = (Ledger::kept(), &self.block[deal.place.clone()]);
            let outcome = match self.recipe.encode(&self.block, &deal, self.level, &mut ledger)? {
                None => "stored, as coding them would save nothing".into(),
                Some(Coded { method, payload }) if method.id == self.recipe.method.id => {
                    format!("coded in {}", payload.len())
                }
                Some(Coded { method, payload }) => format!("coded in {} by the {} method", payload.len(), method.name),
            };
            writeln!(out, "{}block {}: {} bytes, {outcome}", self.narrator.remark(), self.count, plain.len());
            self.narrator.tell(plain, &ledger, out)?;
            if deal.place.end < self.block.len() {
                writeln!(out, "{}it ends here, where the content changes", self.narrator.remark());
            }
        }
        self.block.drain(..len);
        Ok(())
    }
}

/// What each section of the block's method costs.
pub(crate) struct Costs;

impl BlockNarrator for Costs {
    fn tell(&mut self, _: &[u8], ledger: &Ledger, out: &mut Buffer) -> Result<()> {
        if ledger.costs().is_empty() {
            writeln!(out, "nothing bids below storing it: it is noise");
            return Ok(());
        }
        writeln!(out, "{:16}{:>10}  for", "step", "bytes");
        for cost in ledger.costs() {
            writeln!(out, "{:16}{:10}  {}", cost.section, cost.bytes, cost.subject);
        }
        if !ledger.reasons().is_empty() {
            write!(out, "\n{}", ledger.reasons());
        }
        out.extend(ledger.findings().as_bytes());
        for (name, part) in ledger.parts() {
            writeln!(out, "\n{name}");
            self.tell(&[], part, out)?;
        }
        Ok(())
    }
}
