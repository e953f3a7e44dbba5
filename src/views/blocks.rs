//! The framed stages, which are told block by block.

use super::narrator::Narrator;
use crate::Options;
use crate::encoder::portions::Portions;
use crate::encoder::recipe::{Block, Recipe};
use crate::encoder::short;
use crate::error::Result;
use crate::format::methods::{Coded, Ledger};
use crate::format::short::LONGEST_BLOCK;
use crate::frame::FarRepeats;
use crate::machine::allocation::granted;
use crate::machine::buffer::Buffer;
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
    Box::new(Blocks {
        narrator,
        recipe,
        portions: Portions::new(recipe, options),
        options: options.clone(),
        far: None,
        block: Vec::new(),
        count: 0,
    })
}

struct Blocks<N> {
    narrator: N,
    recipe: &'static Recipe,
    portions: Portions,
    options: Options,
    far: Option<FarRepeats>,
    block: Vec<u8>,
    count: u64,
}

impl<N: BlockNarrator> Narrator for Blocks<N> {
    fn tell(&mut self, mut input: &[u8], out: &mut Buffer) -> Result<()> {
        while !input.is_empty() {
            granted(self.block.try_reserve(input.len()));
            input = &input[gather(&mut self.block, self.portions.look(), input)..];
            self.options.memory_limit().check("a block", self.block.len() * self.recipe.method.needs.budget)?;
            while let Some(len) = self.portions.ripe_len(&self.block) {
                self.tell_first(len, out)?;
            }
        }
        Ok(())
    }

    fn end(&mut self, out: &mut Buffer) -> Result<()> {
        let is_message = self.count == 0 && self.recipe.goes_by_content() && self.block.len() <= LONGEST_BLOCK;
        if is_message && !self.block.is_empty() && self.options.dictionary.is_some() {
            let mut encoder = short::Encoder::new(self.options.level, self.options.dictionary.clone());
            encoder.code_alone(&self.block);
            writeln!(out, "with the dictionary: {} bytes, coded in {}", self.block.len(), encoder.stream().len());
            writeln!(out, "without it:");
        }
        if self.block.is_empty() { Ok(()) } else { self.tell_first(self.block.len(), out) }
    }
}

impl<N: BlockNarrator> Blocks<N> {
    /// Tells the blocks that the first `len` bytes become, and drops those.
    fn tell_first(&mut self, len: usize, out: &mut Buffer) -> Result<()> {
        if self.count == 0 && self.recipe.goes_by_content() {
            self.far = FarRepeats::open(&self.options)?;
        }
        let found = self.far.as_mut().map_or(Ok(Buffer::default()), |far| far.find(&self.block[..len], false))?;
        let tell = |Block { place, coded, ledger }| {
            self.count += 1;
            let plain = &self.block[place.clone()];
            let outcome = match coded {
                None => "stored, as coding them would save nothing".into(),
                Some(Coded { method, payload, .. }) if method.id == self.recipe.method.id => {
                    format!("coded in {}", payload.len())
                }
                Some(Coded { method, payload, .. }) => {
                    format!("coded in {} by the {} method", payload.len(), method.name)
                }
            };
            writeln!(out, "{}block {}: {} bytes, {outcome}", self.narrator.remark(), self.count, plain.len());
            self.narrator.tell(plain, &ledger, out)?;
            if place.end < self.block.len() {
                let why =
                    if place.end == len && self.options.rsyncable { "a piece ends" } else { "the content changes" };
                writeln!(out, "{}it ends here, where {why}", self.narrator.remark());
            }
            Ok(())
        };
        self.recipe.encode((&self.block[..len], &found), self.options.level, &Ledger::kept(), tell)?;
        self.block.drain(..len);
        self.portions.next();
        Ok(())
    }
}

/// What each section of the block's method costs.
pub(crate) struct Costs;

impl BlockNarrator for Costs {
    fn tell(&mut self, _: &[u8], ledger: &Ledger, out: &mut Buffer) -> Result<()> {
        if ledger.costs().is_empty() {
            writeln!(out, "it is noise, which no method would make smaller");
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
