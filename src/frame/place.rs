//! Where a reader of headers stands among the blocks and the plain bytes.

use crate::error::Result;
use crate::format::header_parser::HeaderParser;
use crate::format::headers::{BlockHeader, Header};
use crate::format::history::Reach;
use crate::format::methods::short;

/// All that the headers before some point say.
#[derive(Clone, Default)]
pub(super) struct Place {
    pub(super) headers: HeaderParser,
    /// The plain bytes before it, in all frames.
    pub(super) plain_offset: u64,
    pub(super) block_count: u64,
    checksum: u32,
    /// The plain length of the last block of the open frame, and whether any two of its blocks differ in that.
    block_len: usize,
    pub(super) is_uneven: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Block {
    pub(super) header: BlockHeader,
    pub(super) offset: u64,
    pub(super) plain_offset: u64,
    pub(super) checksum_before: u32,
    /// Of its frame, and the plain offset at which that starts.
    pub(super) reach: Reach,
    pub(super) frame_start: u64,
    /// The plain offset of the first block that must be decoded for it: that of its run or its window, or its own.
    pub(super) chain_start: u64,
}

impl Block {
    /// Whether a later block may need it.
    pub(super) fn may_be_needed(&self) -> bool {
        self.reach.window > 0 || short::is_in_run(self.header.method) && !self.header.is_alone
    }

    pub(super) fn plain_end(&self) -> u64 {
        self.plain_offset + self.header.plain_len as u64
    }
}

pub(super) enum Passed {
    Block(Block),
    /// With the method that its writer was asked for.
    FrameStart {
        method: u8,
    },
    FrameEnd,
    EndOfFile,
}

impl Place {
    /// The plain bytes before the last block of the open frame.
    pub(super) fn before_last_block(&self) -> u64 {
        self.plain_offset - self.block_len as u64
    }

    /// Takes bytes off `input` until a header is whole.
    pub(super) fn advance(&mut self, input: &mut &[u8]) -> Result<Option<Passed>> {
        let Some((header, offset)) = self.headers.next(input)? else { return Ok(None) };
        let header = match header {
            Header::Block(header) => header,
            Header::Start { method, .. } => {
                (self.checksum, self.block_len) = (0, 0);
                return Ok(Some(Passed::FrameStart { method }));
            }
            Header::End { .. } => {
                (self.block_len, self.is_uneven) = (0, false);
                return Ok(Some(Passed::FrameEnd));
            }
        };
        let (plain_offset, reach) = (self.plain_offset, self.headers.reach);
        let start_of = |len_so_far: u64| plain_offset - len_so_far.saturating_sub(header.plain_len as u64);
        let frame_start = start_of(self.headers.frame_len());
        let chain_start = if reach.window > 0 { frame_start } else { start_of(self.headers.run_len()) };
        let checksum_before = header.runs_on_from(self.checksum);
        let block = Block { header, offset, plain_offset, checksum_before, reach, frame_start, chain_start };
        self.is_uneven |= !header.is_alone && ![0, header.plain_len].contains(&self.block_len);
        (self.plain_offset, self.checksum, self.block_len) = (block.plain_end(), header.checksum, header.plain_len);
        self.block_count += 1;
        Ok(Some(Passed::Block(block)))
    }
}

/// Follows the headers in input that comes piece by piece, payloads and all.
#[derive(Default)]
pub(super) struct Skim {
    pub(super) place: Place,
    pub(super) unseen_payload: usize,
}

impl Skim {
    /// Takes what is left of a payload off `input`, and then bytes until a header is whole.
    pub(super) fn advance(&mut self, input: &mut &[u8]) -> Result<Option<Passed>> {
        let skipped = self.unseen_payload.min(input.len());
        (*input, self.unseen_payload) = (&input[skipped..], self.unseen_payload - skipped);
        let passed = self.place.advance(input)?;
        if let Some(Passed::Block(block)) = &passed {
            self.unseen_payload = block.header.coded_len;
        }
        Ok(passed)
    }

    /// Checks that the input may end here.
    pub(super) fn finish(&self) -> Result<()> {
        self.place.headers.finish(self.unseen_payload)
    }
}
