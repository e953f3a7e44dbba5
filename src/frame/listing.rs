//! What a run of frames holds, from its headers alone.

use super::place::{Block, Passed, Skim};
use crate::error::Result;
use crate::methods::Method;

/// One block of a listing.
pub struct ListedBlock {
    /// Where its header starts.
    pub offset: u64,
    /// How many plain bytes come before it, in all frames.
    pub plain_offset: u64,
    /// The method's name.
    pub method: &'static str,
    /// The bytes of its payload.
    pub coded_len: usize,
    /// The bytes that it stands for.
    pub plain_len: usize,
}

/// The totals of the frames seen so far.
#[derive(Default)]
pub(crate) struct Listing {
    /// The methods that the frames' writers were asked for, each once.
    pub(crate) methods: Vec<u8>,
    pub(crate) coded_len: u64,
    skim: Skim,
}

impl Listing {
    /// Calls `report` with each block whose header ends in `input`.
    pub(crate) fn see(&mut self, mut input: &[u8], mut report: impl FnMut(ListedBlock)) -> Result<()> {
        self.coded_len += input.len() as u64;
        while !input.is_empty() {
            match self.skim.advance(&mut input)? {
                Some(Passed::FrameStart { method }) if !self.methods.contains(&method) => self.methods.push(method),
                Some(Passed::Block(Block { header, offset, plain_offset, .. })) => {
                    let method = Method::with_id(header.method).map_or("unknown", |method| method.name);
                    let (coded_len, plain_len) = (header.coded_len, header.plain_len);
                    report(ListedBlock { offset, plain_offset, method, coded_len, plain_len });
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub(crate) fn block_count(&self) -> u64 {
        self.skim.place.block_count
    }

    pub(crate) fn plain_len(&self) -> u64 {
        self.skim.place.plain_offset
    }

    /// Passes over the rest of a payload, all but its last byte, so that a cut file still shows. Returns how much.
    pub(crate) fn skip(&mut self) -> u64 {
        let skipped = self.skim.unseen_payload.saturating_sub(1);
        self.skim.unseen_payload -= skipped;
        self.coded_len += skipped as u64;
        skipped as u64
    }

    pub(crate) fn finish(&self) -> Result<()> {
        self.skim.finish()
    }
}
