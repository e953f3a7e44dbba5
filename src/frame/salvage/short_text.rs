//! The search's steps for short frames and for the blocks of runs.

use std::io::{self, Read, Seek};

use super::clues::Candidate;
use super::{Search, Standing};
use crate::format::history::Reach;
use crate::frame::checking::checksum_after;

impl<R: Read + Seek, E: From<io::Error>> Search<'_, R, E> {
    /// Returns where to go on, if the frame is proved.
    pub(super) fn try_short_frame(&mut self, block: &Candidate) -> Result<Option<u64>, E> {
        let is_expected = block.offset == self.expected;
        if !self.trials.can_afford(block, !is_expected) {
            return Ok(None);
        }
        let Some(job) = self.decode(block, false)? else { return Ok(None) };
        let is_proved = checksum_after(&job, 0) == Some(block.header.checksum);
        self.trials.account(block, is_proved);
        if is_proved {
            // Its checksum does not prove where it ends, so the next frame may start within it.
            let next = if self.window.is_frame_edge(block.end())? { block.end() } else { block.payload };
            self.open_frame(block.offset, Reach::default(), next)?;
            self.write(&job.output)?;
            self.frame = None;
        }
        self.trials.workers.discard(job);
        Ok(is_proved.then_some(self.expected))
    }

    /// As [`try_block`](Self::try_block). A block that is lost takes the rest of its run with it, and their headers
    /// lead to the next run.
    pub(super) fn try_in_run(&mut self, block: &Candidate) -> Result<Option<u64>, E> {
        let (is_expected, had_gap) = (block.offset == self.expected, self.gap.is_some());
        if !self.replay.lacks_start_of(block) {
            let is_anchored = self.anchors.range((block.offset, 0)..=(block.offset, u32::MAX)).next().is_some();
            if self.prove(block, if is_expected || is_anchored { Standing::Likely } else { Standing::LongShot })? {
                return Ok(Some(block.end()));
            } else if is_expected
                && !had_gap
                && let Some(next) = self.repair(block.offset)?
            {
                return Ok(Some(next));
            }
        }
        if !self.window.is_followed_up(block)? {
            return Ok(None);
        }
        self.anchors.retain(|&(end, _)| end > block.offset);
        self.anchors.insert((block.end(), block.header.checksum));
        let gap = self.open_gap(block.offset);
        gap.plain_len = gap.plain_len.filter(|_| is_expected).map(|len| len + block.header.plain_len as u64);
        self.expected = block.end();
        Ok(Some(block.end()))
    }
}
