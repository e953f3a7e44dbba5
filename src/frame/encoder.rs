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
    /// Whether the end of a full block may wait for the next.
    holds_back: bool,
    /// A job whose blocks are next, once the frame's start has gone out.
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
            holds_back: !options.ends_full_blocks,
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

    /// Starts the job that is being filled, if it is due. Returns false if a job must be collected first.
    fn start_if_due(&mut self, mode: Mode) -> Result<bool> {
        let Some(plain) = self.filling.as_ref().map(|job| &job.input) else { return Ok(true) };
        let is_full = plain.len() == self.block_size;
        let plain_len = if is_full && self.holds_back { self.recipe.ripe_len(plain, self.level) } else { plain.len() };
        if plain_len < plain.len() && !self.workers.has_room_for(2) {
            return Ok(false);
        }
        let Some(mut job) = self.filling.take_if(|_| is_full || mode != Mode::Run) else { return Ok(true) };
        if plain_len < job.input.len() {
            self.filling.insert(self.workers.new_job()).append(&job.input[plain_len..], self.largest_block)?;
            job.input.truncate(plain_len);
        }
        let (recipe, level, is_last) = (self.recipe, self.level, mode != Mode::Run && self.filling.is_none());
        job.header = BlockHeader { plain_len, ..BlockHeader::default() };
        self.workers.start(job, is_last, move |job| job.checksum = encode_blocks(job, recipe, level)).map(|()| true)
    }

    /// Gives the oldest job's blocks their checksums, and passes them on, if there is one.
    fn collect(&mut self, out: &mut Buffer) -> Result<()> {
        let Some(mut job) = self.workers.collect() else { return Ok(()) };
        for (header_end, own) in job.seals.drain(..) {
            let mut running = self.checksum.clone();
            running.combine(&own);
            job.output[header_end - 4..header_end].copy_from_slice(&running.finalize().to_le_bytes());
        }
        self.checksum.combine(job.checksum.as_ref().ok_or_else(refusal::error)?);
        self.plain_len += job.header.plain_len as u64;
        self.open_frame(out);
        if out.is_empty() {
            self.workers.deliver(job, out);
        } else {
            self.announced = Some(job);
        }
        Ok(())
    }
}

/// Puts the job's blocks into its output, whole but for their checksums. `None` if there is no memory for that.
fn encode_blocks(job: &mut Job, recipe: &Recipe, level: u32) -> Option<crc32fast::Hasher> {
    let mut checksum = crc32fast::Hasher::new();
    for deal in recipe.blocks(&job.input, level) {
        let (plain, coded) =
            (&job.input[deal.place.clone()], recipe.encode(&job.input, &deal, level, &mut Ledger::default()).ok()?);
        let (method, payload) = coded.as_ref().map_or((&STORED, plain), |coded| (coded.method, &coded.payload));
        let header = BlockHeader { method: method.id, plain_len: plain.len(), coded_len: payload.len(), checksum: 0 };
        Header::Block(header).write(&mut job.output);
        checksum.update(plain);
        job.seals.push((job.output.len(), checksum.clone()));
        job.output.extend(payload);
    }
    Some(checksum)
}

impl Coder for FrameEncoder {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        self.workers.reclaim(out);
        if let Some(job) = self.announced.take() {
            self.workers.deliver(job, out);
            return Ok(0);
        }
        let taken = self.fill(input)?;
        let has_room = self.start_if_due(mode)? && taken.is_some();
        if !has_room || mode != Mode::Run || self.workers.is_ready() {
            self.collect(out)?;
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
