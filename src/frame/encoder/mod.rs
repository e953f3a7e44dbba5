//! Cuts a stream into blocks and writes them as a frame.

mod short_text;

use std::convert::Infallible;

use super::far::FarRepeats;
use super::run_writer::RunWriter;
use super::workers::{Job, Workers};
use crate::encoder::portions::Portions;
use crate::encoder::recipe::{Block, Recipe};
use crate::error::Result;
use crate::format::headers::{BlockHeader, Header, RESTARTS};
use crate::format::methods::{Ledger, STORED, copies};
use crate::machine::buffer::Buffer;
use crate::options::Options;
use crate::stream::{Coder, Mode, at_most};

pub(crate) struct FrameEncoder {
    recipe: &'static Recipe,
    options: Options,
    portions: Portions,
    /// Less than the block size if the memory limit would refuse a full one.
    largest_block: usize,
    workers: Workers,
    far: Option<FarRepeats>,
    runs: RunWriter,
    /// A message in another coding, while the two are compared.
    rival: Buffer,
    /// The job whose block is being filled.
    filling: Option<Job>,
    /// A job whose blocks are next, once the frame's start has gone out.
    announced: Option<Job>,
    checksum: crc32fast::Hasher,
    plain_len: u64,
    /// Whether it has looked at what the options name.
    is_prepared: bool,
    started: bool,
    ended: bool,
}

impl FrameEncoder {
    pub(crate) fn boxed(recipe: &'static Recipe, options: &Options) -> Box<dyn Coder> {
        let block_size = recipe.block_size(options);
        Box::new(FrameEncoder {
            recipe,
            options: options.clone(),
            portions: Portions::new(recipe, options),
            largest_block: block_size.min(options.memory_limit().fitting(recipe.method.needs.budget)),
            workers: Workers::new(options),
            far: None,
            runs: RunWriter::new(options),
            rival: Buffer::default(),
            filling: None,
            announced: None,
            checksum: crc32fast::Hasher::new(),
            plain_len: 0,
            is_prepared: !recipe.goes_by_content(),
            started: false,
            ended: false,
        })
    }

    fn prepare(&mut self) -> Result<()> {
        if !std::mem::replace(&mut self.is_prepared, true) {
            self.far = FarRepeats::open(&self.options)?;
            self.far.iter().for_each(|far| self.workers.allow_for(far.memory()));
        }
        Ok(())
    }

    fn check_reference(&self) -> Result<()> {
        self.options.reference.as_ref().filter(|_| self.far.is_some()).map_or(Ok(()), |file| file.check_in_place())
    }

    fn open_frame(&mut self, out: &mut Buffer) {
        if !std::mem::replace(&mut self.started, true) {
            let reach = self.far.as_ref().map(FarRepeats::reach).unwrap_or_default();
            let in_pieces = self.portions.is_rsyncable() && self.plain_len > 0;
            Header::Start { method: self.recipe.method.id, in_pieces, reach }.write(out);
        }
    }

    /// Adds to the block, and returns how much; `None` if a job must be collected first.
    fn fill(&mut self, input: &[u8]) -> Result<Option<usize>> {
        let filled = self.filling.as_ref().map_or(0, |job| job.input.len());
        let piece = at_most(input, self.portions.look().saturating_sub(filled));
        if !piece.is_empty() {
            let method = if self.far.is_some() { &copies::METHOD } else { self.recipe.method };
            if !self.workers.admit(filled + piece.len(), method.needs)? {
                return Ok(None);
            }
            self.filling.get_or_insert_with(|| self.workers.new_job()).append(piece, self.largest_block);
        }
        Ok(Some(piece.len()))
    }

    /// Starts the job that is being filled, if it is due. Returns false if a job must be collected first.
    fn start_if_due(&mut self, mode: Mode) -> Result<bool> {
        let Some(plain) = self.filling.as_ref().map(|job| &job.input) else { return Ok(true) };
        let ripe_len = self.portions.ripe_len(plain);
        let plain_len = ripe_len.unwrap_or(plain.len());
        if plain_len < plain.len() && !self.workers.has_room_for(2) {
            return Ok(false);
        }
        let Some(mut job) = self.filling.take_if(|_| ripe_len.is_some() || mode != Mode::Run) else { return Ok(true) };
        self.portions.next();
        self.runs.close();
        if plain_len < job.input.len() {
            self.filling.insert(self.workers.new_job()).append(&job.input[plain_len..], self.largest_block);
            self.portions.look_through(&job.input[plain_len..]);
            job.input.truncate(plain_len);
        }
        let (recipe, level, is_last) = (self.recipe, self.options.level, mode != Mode::Run && self.filling.is_none());
        if let Some(far) = &mut self.far {
            // The output has room that nothing needs until the job is done.
            let found = self.workers.lend(|| far.find(&job.input, is_last && mode == Mode::Finish))?;
            job.output.extend(bytemuck::cast_slice(&found));
        }
        job.header = BlockHeader { plain_len, ..BlockHeader::default() };
        self.workers.start(job, is_last, move |job| encode_blocks(job, recipe, level));
        Ok(true)
    }

    /// Gives the blocks of a job that is done their checksums.
    fn seal(&mut self, job: &mut Job) {
        let before = self.checksum.clone();
        for (header_end, own) in job.seals.drain(..) {
            self.checksum = before.clone();
            self.checksum.combine(&own);
            job.output[header_end - 4..header_end].copy_from_slice(&self.checksum.clone().finalize().to_le_bytes());
        }
        self.plain_len += job.header.plain_len as u64;
    }

    /// Passes on the blocks of the oldest job, if there is one.
    fn collect(&mut self, out: &mut Buffer) -> Result<()> {
        let Some(mut job) = self.workers.collect()? else { return Ok(()) };
        self.check_reference()?;
        // The checksums of a piece do not depend on the pieces before it, so a change to one stays within it.
        if self.started && self.portions.is_rsyncable() {
            self.checksum.reset();
            job.output[0] |= RESTARTS;
        }
        self.seal(&mut job);
        self.open_frame(out);
        if out.is_empty() {
            self.workers.deliver(job, out);
        } else {
            self.announced = Some(job);
        }
        Ok(())
    }
}

/// Puts the job's blocks into its output, in the place of its far repeats, and whole but for their checksums.
fn encode_blocks(job: &mut Job, recipe: &Recipe, level: u32) {
    let (found, mut checksum) = (Buffer::copy_of(bytemuck::cast_slice(&job.output)), crc32fast::Hasher::new());
    job.output.clear();
    let write = |Block { place, coded, .. }| {
        let plain = &job.input[place];
        let (method, payload) = coded.as_ref().map_or((STORED.id, plain), |coded| (coded.method.id, &coded.payload));
        let header = BlockHeader { method, plain_len: plain.len(), coded_len: payload.len(), ..BlockHeader::default() };
        Header::Block(header).write(&mut job.output);
        checksum.update(plain);
        job.seals.push((job.output.len(), checksum.clone()));
        job.output.extend(payload);
        Ok::<(), Infallible>(())
    };
    let Ok(()) = recipe.encode((&job.input, &found), level, &Ledger::default(), write);
}

impl Coder for FrameEncoder {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        self.workers.reclaim(out);
        if let Some(job) = self.announced.take() {
            self.workers.deliver(job, out);
            return Ok(0);
        }
        self.prepare()?;
        if self.is_short(mode) {
            return self.write_short(mode, out).map(|()| 0);
        }
        let taken = self.fill(input)?;
        let has_room = self.start_if_due(mode)? && taken.is_some();
        // What was left of the last portion may be one by itself, and then no input fits.
        let is_stalled = taken == Some(0) && !input.is_empty() && !self.workers.is_idle();
        if !has_room || is_stalled || mode != Mode::Run || self.workers.is_ready() {
            self.collect(out)?;
        }
        if out.is_empty() && mode == Mode::Finish && !std::mem::replace(&mut self.ended, true) {
            self.check_reference()?;
            self.open_frame(out);
            Header::End { plain_len: self.plain_len }.write(out);
        }
        Ok(taken.unwrap_or(0))
    }

    fn reset(&mut self) -> bool {
        self.filling.take().into_iter().for_each(|job| self.workers.discard(job));
        self.portions.next();
        self.runs.close();
        self.checksum.reset();
        (self.plain_len, self.started, self.ended) = (0, false, false);
        self.far.is_none() && self.workers.is_idle() && self.announced.is_none()
    }

    /// A frame with no end is an error even after other frames, as no frame at all would not be.
    fn abort(&mut self, out: &mut Buffer) {
        self.open_frame(out);
    }
}
