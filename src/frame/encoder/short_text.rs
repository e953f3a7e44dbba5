//! The encoder's way with short text, which the calling thread codes as soon as it ends.

use super::{FrameEncoder, encode_blocks};
use crate::encoder::choice;
use crate::error::Result;
use crate::format::headers::{BlockHeader, Header};
use crate::format::methods::{Method, STORED, short};
use crate::format::short::LONGEST_BLOCK;
use crate::frame::run_writer::{Setting, write_block};
use crate::frame::workers::Job;
use crate::machine::buffer::Buffer;
use crate::stream::Mode;

impl FrameEncoder {
    /// Whether what has been filled in is short text that ends here: flushed bytes, the last of a run, or a message. A
    /// frame with a history or with pieces has its own way to link its blocks or to keep them apart.
    pub(super) fn is_short(&self, mode: Mode) -> bool {
        let is_message = !self.started && self.workers.is_idle();
        (mode == Mode::Flush || mode == Mode::Finish && (self.runs.is_open() || is_message))
            && self.filling.as_ref().is_some_and(|job| job.input.len() <= LONGEST_BLOCK.min(self.portions.look() - 1))
            && self.recipe.goes_by_content()
            && self.far.is_none()
            && !self.portions.is_rsyncable()
    }

    /// Codes that text here and now, once the blocks before it have gone out.
    pub(super) fn write_short(&mut self, mode: Mode, out: &mut Buffer) -> Result<()> {
        let Some(job) = self.filling.take_if(|_| self.workers.is_idle()) else { return self.collect(out) };
        if mode == Mode::Finish && !self.started {
            return self.write_message(job, out);
        }
        self.checksum.update(&job.input);
        self.plain_len += job.input.len() as u64;
        self.open_frame(out);
        self.runs.write_flushed(&job.input, self.checksum.clone().finalize(), out)?;
        self.workers.discard(job);
        Ok(())
    }

    /// Writes all of a short input as one frame, with the dictionary unless it does as well without.
    fn write_message(&mut self, job: Job, out: &mut Buffer) -> Result<()> {
        if self.runs.write_primed(&job.input, out) {
            self.workers.discard(job);
        } else {
            let mut rival = std::mem::take(&mut self.rival);
            rival.clear();
            self.write_without_dictionary(job, &mut rival)?;
            if out.is_empty() || rival.len() <= out.len() {
                out.clear();
                out.extend(&rival);
            }
            self.rival = rival;
        }
        (self.started, self.ended) = (true, true);
        Ok(())
    }

    fn write_without_dictionary(&mut self, mut job: Job, out: &mut Buffer) -> Result<()> {
        let (recipe, level) = (self.recipe, self.options.level);
        if choice::is_short_text(&job.input, level) {
            self.runs.write_bare(&job.input, out);
        } else {
            job.header = BlockHeader { plain_len: job.input.len(), ..BlockHeader::default() };
            self.workers.start(job, true, move |job| encode_blocks(job, recipe, level));
            job = self.workers.collect()?.expect("it was started");
            if let Some((method, payload)) = short_block_of(&job) {
                write_block(method, &job.input, [&[], payload], Setting::Alone, out);
                job.seals.clear();
            } else {
                self.seal(&mut job);
                self.open_frame(out);
                out.extend(&job.output);
                Header::End { plain_len: self.plain_len }.write(out);
            }
        }
        self.workers.discard(job);
        Ok(())
    }
}

/// The method and the payload of a job that is done, if it is one block that a short frame can hold.
fn short_block_of(job: &Job) -> Option<(&'static Method, &[u8])> {
    let [(header_end, _)] = job.seals[..] else { return None };
    let method = [&STORED, &short::METHOD].into_iter().find(|method| method.id == job.output[0])?;
    Some((method, &job.output[header_end..]))
}
