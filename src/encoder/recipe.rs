//! How a stage of the `.wpk` frame cuts its input into blocks, and codes them.

use super::choice;
use super::dealing::{self, Deal};
use super::methods::gathered;
use crate::error::Result;
use crate::format::methods::gathered::METHOD as GATHERED;
use crate::format::methods::{Coded, Ledger, MAX_BLOCK, Method, text};
use crate::machine::refusal;

pub(crate) struct Recipe {
    /// The method whose number stands for the stage in a frame's header, and whose needs are the stage's.
    pub(crate) method: &'static Method,
    pub(crate) default_block: usize,
    /// The first level, if any, at which it cuts and gathers by content.
    pub(crate) deals_from: Option<u32>,
    pub(crate) encode: EncodeAtLevel,
}

/// It is told the method that the bytes are a part for, if they are not a block.
type EncodeAtLevel = fn(&[u8], u32, Option<&Method>, &mut Ledger) -> Option<Coded>;

pub(crate) static TEXT: Recipe =
    Recipe { method: &text::METHOD, default_block: MAX_BLOCK, deals_from: Some(2), encode: choice::encode };

impl Recipe {
    pub(crate) fn block_size(&self, wanted: Option<u64>) -> usize {
        wanted.map_or(self.default_block, |size| size.min(MAX_BLOCK as u64) as usize)
    }

    fn deals(&self, level: u32) -> bool {
        self.deals_from.is_some_and(|first| level >= first)
    }

    /// How much of a full block's worth to code now, which is more than half. The rest opens the next.
    pub(crate) fn ripe_len(&self, plain: &[u8], level: u32) -> usize {
        if self.deals(level) { dealing::ripe_len(plain) } else { plain.len() }
    }

    /// The blocks that `plain` becomes. It is not empty.
    pub(crate) fn blocks(&self, plain: &[u8], level: u32) -> Vec<Deal> {
        if self.deals(level) { dealing::deal(plain) } else { vec![Deal::whole(plain.len())] }
    }

    /// Codes one of the [`blocks`](Self::blocks) of `plain`; `None` if it is best stored.
    pub(crate) fn encode(&self, plain: &[u8], deal: &Deal, level: u32, ledger: &mut Ledger) -> Result<Option<Coded>> {
        let (plain, owner) = (&plain[deal.place.clone()], (deal.pile_count() > 1).then_some(&GATHERED));
        let encode = |plain: &[u8], ledger: &mut Ledger| (self.encode)(plain, level, owner, ledger);
        let code =
            || if self.deals(level) { gathered::encode(plain, deal, encode, ledger) } else { encode(plain, ledger) };
        let Some(coded) = refusal::watch(code)? else { return Ok(None) };
        let noted: usize = ledger.costs().iter().map(|cost| cost.bytes).sum();
        ledger.note("tables", coded.payload.len().saturating_sub(noted), "decoding them");
        Ok((coded.payload.len() < plain.len()).then_some(coded))
    }
}
