//! Cuts a stream into blocks and writes them as a frame.

use super::workers::{Job, Workers};
use crate::encoder::recipe::Recipe;
use crate::error::Result;
use crate::format::headers::{BlockHeader, Header};
use crate::format::methods::{Ledger, STORED};
use crate::machine::buffer::Buffer;
use crate::machine::refusal;
use crate::options::Options;
use crate::stream::{Coder, Mode, at_most};

pub(crate) struct FrameEncoder {
    recipe: &'static Recipe,
    level: u32,
    block_size: usize,
    /// Less than that if the memory limit would refuse a full one.
    largest_block: usize,
    workers: Workers,
    /// The job whose block is being filled.
    filling: Option<Job>,
    /// A job whose header has gone out and whose payload is next.
    announced: Option<Job>,
    checksum: crc32fast::Hasher,
    plain_len: u64,
    started: bool,
    ended: bool,
}

impl FrameEncoder {
    pub(crate) fn boxed(recipe: &'static Recipe, options: &Options) -> Box<dyn Coder> {
        let block_size = recipe.block_size(options.block_size);
        Box::new(FrameEncoder {
            recipe,
            level: options.level,
            block_size,
            largest_block: block_size.min(options.memory_limit().fitting(recipe.method.needs.budget)),
            workers: Workers::new(options),
            filling: None,
            announced: None,
            checksum: crc32fast::Hasher::new(),
            plain_len: 0,
            started: false,
            ended: false,
        })
    }

    fn open_frame(&mut self, out: &mut Buffer) {
        if !std::mem::replace(&mut self.started, true) {
            Header::Start { method: self.recipe.method.id }.write(out);
        }
    }

    /// Adds to the block, and returns how much; `None` if a job must be collected first.
    fn fill(&mut self, input: &[u8]) -> Result<Option<usize>> {
        let filled = self.filling.as_ref().map_or(0, |job| job.input.len());
        let piece = at_most(input, self.block_size - filled);
        if !piece.is_empty() {
            if !self.workers.admit(filled + piece.len(), self.recipe.method.needs)? {
                return Ok(None);
            }
            self.filling.get_or_insert_with(|| self.workers.new_job()).append(piece, self.largest_block)?;
        }
        Ok(Some(piece.len()))
    }

    /// Writes the header of the oldest block, if there is one.
    fn collect_block(&mut self, out: &mut Buffer) -> Result<()> {
        let Some(mut job) = self.workers.collect() else { return Ok(()) };
        self.checksum.combine(job.checksum.as_ref().ok_or_else(refusal::error)?);
        self.plain_len += job.header.plain_len as u64;
        job.header.checksum = self.checksum.clone().finalize();
        self.open_frame(out);
        Header::Block(job.header).write(out);
        self.announced = Some(job);
        Ok(())
    }
}

fn encode_block(job: &mut Job, recipe: &Recipe, level: u32) {
    job.checksum = None;
    let Ok(coded) = recipe.encode(&job.input, level, &mut Ledger::default()) else { return };
    let (method, payload) = coded.as_ref().map_or((&STORED, &job.input), |coded| (coded.method, &coded.payload));
    job.output.extend(payload);
    (job.header.method, job.header.coded_len) = (method.id, payload.len());
    job.checksum.insert(crc32fast::Hasher::new()).update(&job.input);
}

impl Coder for FrameEncoder {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        self.workers.reclaim(out);
        if let Some(job) = self.announced.take() {
            self.workers.deliver(job, out);
            return Ok(0);
        }
        let taken = self.fill(input)?;
        if let Some(mut job) = self.filling.take_if(|job| job.input.len() == self.block_size || mode != Mode::Run) {
            let (recipe, level) = (self.recipe, self.level);
            job.header = BlockHeader { plain_len: job.input.len(), ..BlockHeader::default() };
            self.workers.start(job, mode != Mode::Run, move |job| encode_block(job, recipe, level))?;
        }
        if taken.is_none() || mode != Mode::Run || self.workers.is_ready() {
            self.collect_block(out)?;
        }
        if out.is_empty() && mode == Mode::Finish && !std::mem::replace(&mut self.ended, true) {
            self.open_frame(out);
            Header::End { plain_len: self.plain_len }.write(out);
        }
        Ok(taken.unwrap_or(0))
    }

    /// A frame with no end is an error even after other frames, as no frame at all would not be.
    fn abort(&mut self, out: &mut Buffer) {
        self.open_frame(out);
    }
}
