//! How a stage of the `.wpk` frame codes its blocks.

use super::choice;
use crate::error::Result;
use crate::format::methods::{Coded, Ledger, MAX_BLOCK, Method, text};
use crate::machine::refusal;

pub(crate) struct Recipe {
    /// The method whose number stands for the stage in a frame's header, and whose needs are the stage's.
    pub(crate) method: &'static Method,
    pub(crate) default_block: usize,
    pub(crate) encode: fn(&[u8], u32, &mut Ledger) -> Option<Coded>,
}

pub(crate) static TEXT: Recipe = Recipe {
    method: &text::METHOD,
    default_block: MAX_BLOCK,
    encode: |plain, level, ledger| choice::encode(plain, level, None, ledger),
};

impl Recipe {
    pub(crate) fn block_size(&self, wanted: Option<u64>) -> usize {
        wanted.map_or(self.default_block, |size| size.min(MAX_BLOCK as u64) as usize)
    }

    /// Codes a block that is not empty; `None` if it is best stored.
    pub(crate) fn encode(&self, plain: &[u8], level: u32, ledger: &mut Ledger) -> Result<Option<Coded>> {
        let Some(coded) = refusal::watch(|| (self.encode)(plain, level, ledger))? else { return Ok(None) };
        let noted: usize = ledger.costs().iter().map(|cost| cost.bytes).sum();
        ledger.note("tables", coded.payload.len().saturating_sub(noted), "decoding them");
        Ok((coded.payload.len() < plain.len()).then_some(coded))
    }
}
