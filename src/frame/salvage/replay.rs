//! Keeps the run in step with the trials. A trial that fails has spoiled the run's models, and they cannot be taken
//! back. So the blocks of the run are kept, and decoded again as far as the next trial needs them.

use super::clues::Candidate;
use crate::error::Result;
use crate::format::headers::Header;
use crate::format::short::LONGEST_RUN;
use crate::frame::run_reader::RunReader;
use crate::machine::buffer::Buffer;

/// The end of a block of the run.
#[derive(Clone, Copy, Default, PartialEq)]
struct Mark {
    /// In the file, in the bytes that are kept, and in the run's plain bytes.
    offset: u64,
    kept: usize,
    plain_len: usize,
}

#[derive(Default)]
pub(super) struct Replay {
    /// Each header and its payload.
    kept: Buffer,
    /// The last block that was proved, and one after it that has only decoded. The next may still prove that.
    proved: Option<Mark>,
    unproved: Option<Mark>,
    /// How far the reader has come, unless it is spoiled.
    reached: Option<Mark>,
}

impl Replay {
    /// The end of the block that `block` would go on from.
    fn mark_before(&self, block: &Candidate) -> Option<Mark> {
        let fits = |mark: &Mark| mark.offset == block.offset && mark.plain_len + block.header.plain_len <= LONGEST_RUN;
        [self.proved, self.unproved].into_iter().flatten().find(fits)
    }

    /// Whether `block` needs one before it that is lost.
    pub(super) fn lacks_start_of(&self, block: &Candidate) -> bool {
        block.header.continues_run() && self.mark_before(block).is_none()
    }

    /// Makes `reader` ready for a block of a run. Returns how many plain bytes it has decoded again for that.
    pub(super) fn prepare(&mut self, block: &Candidate, reader: &mut RunReader) -> Result<usize> {
        let (wanted, reached) = (self.mark_before(block).filter(|_| block.header.continues_run()), self.reached.take());
        let Some(mark) = wanted.filter(|_| wanted != reached) else { return Ok(0) };
        let mut rest = &self.kept[..mark.kept];
        while let Some(Header::Block(header)) = Header::take(&mut rest) {
            reader.decode(&header, rest.split_off(..header.coded_len).unwrap_or_default())?;
        }
        Ok(mark.plain_len)
    }

    /// Notes that such a block has decoded.
    pub(super) fn note(&mut self, block: &Candidate, payload: &[u8], is_proved: bool) {
        let before = self.mark_before(block).filter(|_| block.header.continues_run());
        if !is_proved && before.is_some() && before != self.proved {
            return;
        }
        let Mark { kept, plain_len, .. } = before.unwrap_or_default();
        self.kept.truncate(kept);
        Header::Block(block.header).write(&mut self.kept);
        self.kept.extend(payload);
        let plain_len = plain_len + block.header.plain_len;
        self.reached = Some(Mark { offset: block.end(), kept: self.kept.len(), plain_len });
        (self.proved, self.unproved) = if is_proved { (self.reached, None) } else { (before, self.reached) };
    }
}
