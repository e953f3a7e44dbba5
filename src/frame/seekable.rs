//! Reads any part of a run of frames, and decodes only the blocks that it lies in.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::ops::Range;

use super::checking::{check, decode_block};
use super::history::{Past, Plain};
use super::place::{Block, Passed, Place};
use super::walk::{Walk, in_wpk};
use super::workers::{Job, Workers, reserve};
use crate::error::{Error, truncation};
use crate::format::header_parser::needs_newer;
use crate::format::history::{BLOCK, History};
use crate::format::methods::{Method, short};
use crate::machine::allocation;
use crate::machine::buffer::Buffer;
use crate::options::Options;
use crate::stream::{Allowance, CHUNK};

/// The plain bytes of a `.wpk` file, at any position.
///
/// A seek goes from header to header, across joined frames, and a read decodes and checks the one block that it
/// needs. So a damaged payload fails only the reads that touch it. While reading goes straight on, threads decode
/// ahead. As in a file, a position past the end is allowed, and reads nothing.
///
/// In a frame that was written with [`Options::long`], a block needs those before it. They are decoded first, unless
/// that has been done and the position is still within the window. So does a block that was flushed, within its run of
/// at most 1 MiB.
///
/// A file whose writer is still at work, or was killed, has no end mark. A seek from its end counts from the last
/// block that is whole, and a read there fails with [`UnexpectedEof`](io::ErrorKind::UnexpectedEof). It may be repeated
/// once the file has grown.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
/// use wordpack::{Options, SeekableReader, Stage};
///
/// let log: String = (1..=100_000).map(|number| format!("request {number}\n")).collect();
/// let mut options = Options::default();
/// options.block_size = Some(64 << 10);
/// let file = Cursor::new(wordpack::compress(log.as_bytes(), &[Stage::Text], &options)?);
///
/// let (mut reader, mut tail) = (SeekableReader::new(file, &options)?, String::new());
/// reader.seek(SeekFrom::End(-15))?;
/// reader.read_to_string(&mut tail)?;
/// assert_eq!(tail, "request 100000\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct SeekableReader<R> {
    walk: Walk<R>,
    workers: Workers,
    past: Past,
    /// The plain bytes that have passed through the window or the run, from the start of that.
    remembered: Range<u64>,
    /// The end of a block that is being approached through those before it.
    awaited: u64,
    /// The blocks that the workers have, in order.
    started: VecDeque<Block>,
    /// The one after those, with its job once it has been admitted.
    upcoming: Option<(Block, Option<Job>)>,
    /// How many blocks in a row have been read. As many are decoded ahead.
    streak: usize,
    /// The bytes of one block, and where they start.
    plain: Buffer,
    plain_offset: u64,
    position: u64,
    /// Nothing from here on will be read.
    pub(crate) horizon: u64,
    /// The lengths in the headers before this plain offset need no more proof.
    counted: u64,
    /// Where to come back to, while the frame of the upcoming block is being counted.
    uncounted: Option<Place>,
    counts_late: bool,
    /// What was wrong with a run in a pipe, before the position.
    passed_over: Option<Error>,
    /// What the last seek from the end found there.
    unfinished: Option<Error>,
    allowance: Allowance,
}

/// For a reference, which is read on the calling thread and in its workspace.
pub(super) fn unpack(file: Box<dyn Plain>, options: &Options) -> Box<dyn Plain> {
    let options = Options { threads: 1, max_output: None, patch_from: None, reference: None, ..options.clone() };
    let mut reader = SeekableReader::starting_at(file, Place::default(), &options);
    reader.workers.borrows = true;
    Box::new(reader)
}

impl<R: Read + Seek> SeekableReader<R> {
    /// Reads the frames from where `inner` stands. [`Options::max_output`] limits the sum of all reads.
    ///
    /// # Errors
    /// Invalid options, or a reference that cannot be opened.
    pub fn new(inner: R, options: &Options) -> Result<Self, Error> {
        Ok(SeekableReader::starting_at(inner, Place::default(), &options.prepared()?))
    }

    pub(super) fn starting_at(inner: R, start: Place, options: &Options) -> Self {
        SeekableReader {
            position: start.plain_offset,
            counted: start.plain_offset,
            walk: Walk::new(inner, start),
            workers: Workers::new(options),
            past: Past::new(options, unpack),
            remembered: 0..0,
            awaited: 0,
            started: VecDeque::new(),
            upcoming: None,
            streak: 0,
            plain: Buffer::default(),
            plain_offset: 0,
            horizon: u64::MAX,
            uncounted: None,
            counts_late: false,
            passed_over: None,
            unfinished: None,
            allowance: Allowance::new(options.max_output),
        }
    }

    /// For a source that only goes forward. [`confirm_position`](Self::confirm_position) must follow the last read.
    pub(crate) fn never_go_back(&mut self) {
        (self.counted, self.counts_late) = (u64::MAX, true);
    }

    /// Blocks of one length vouch for each other. If others were passed over, they are counted to their frame's end.
    /// A position that was counted from the end of an unfinished file is reported too.
    pub(crate) fn confirm_position(&mut self) -> io::Result<()> {
        self.unfinished.clone().map_or(Ok(()), Err)?;
        let has_skipped = self.position > self.allowance.spent();
        if self.counts_late && has_skipped && self.walk.place.is_uneven { self.count_to_frame_end() } else { Ok(()) }
    }

    /// No checksum covers the length of a block that was passed over, but its frame's total does. Other faults
    /// further on say nothing against it: the file may still be growing.
    fn count_to_frame_end(&mut self) -> io::Result<()> {
        while self.walk.place.headers.is_in_frame() {
            match self.walk.next() {
                Err(error) if self.walk.place.headers.has_miscounted || Error::from_io(&error).is_none() => {
                    return Err(error);
                }
                Err(_) => break,
                Ok(_) => {}
            }
        }
        Ok(())
    }

    fn drop_plans(&mut self) {
        while !self.workers.is_idle() {
            self.workers.skip();
        }
        self.started.clear();
        (self.upcoming, self.uncounted, self.streak, self.awaited) = (None, None, 0, 0);
    }

    /// Makes the block at `position` the upcoming one, if there is one, or else the first that it needs.
    fn find_block(&mut self) -> io::Result<()> {
        self.drop_plans();
        let Some(mut block) = self.walk_to(self.position)? else { return Ok(()) };
        if block.reach.window > 0 || block.header.continues_run() && !self.counts_late {
            self.awaited = if self.counts_late { u64::MAX } else { block.plain_end() };
            let goes_on = self.remembered.start == block.chain_start && self.remembered.end <= block.plain_offset;
            let first = if goes_on { self.remembered.end } else { block.chain_start };
            if first < block.plain_offset {
                block = self.walk_to(first)?.unwrap_or(block);
            }
        }
        self.upcoming = Some((block, None));
        self.uncounted = (block.plain_offset > self.counted).then(|| self.walk.place.clone());
        Ok(())
    }

    /// The block at `position`. A source that cannot go back stops at any that a later one may need.
    fn walk_to(&mut self, position: u64) -> io::Result<Option<Block>> {
        self.walk.approach(position);
        loop {
            match self.walk.next()? {
                Passed::Block(block) if block.plain_end() > position || self.counts_late && block.may_be_needed() => {
                    return Ok(Some(block));
                }
                Passed::EndOfFile => return Ok(None),
                Passed::Block(_) | Passed::FrameStart { .. } | Passed::FrameEnd => {}
            }
        }
    }

    /// Hands the next block to the workers. Returns false if there is none, or no room for it.
    fn start_block(&mut self) -> io::Result<bool> {
        while self.upcoming.is_none() && self.walk.place.plain_offset < self.horizon {
            match self.walk.next()? {
                Passed::Block(block) => self.upcoming = Some((block, None)),
                Passed::FrameStart { .. } | Passed::FrameEnd => {}
                Passed::EndOfFile => break,
            }
        }
        let Some((block, admitted)) = &mut self.upcoming else { return Ok(false) };
        let Block { header, offset, plain_offset, checksum_before, reach, frame_start, .. } = *block;
        let method =
            Method::with_id(header.method).ok_or_else(|| needs_newer("block method", header.method, offset))?;
        let is_first = plain_offset == frame_start;
        if self.started.is_empty() && (is_first || reach != self.past.reach()) {
            self.remembered = 0..0;
        }
        if admitted.is_none()
            && !self.past.admit(&mut self.workers, (header.plain_len, method.needs), reach, is_first)?
        {
            return Ok(false);
        }
        let job = admitted.get_or_insert_with(|| Job { header, offset, checksum_before, ..self.workers.new_job() });
        reserve(&mut job.input, header.coded_len);
        self.walk.read_payload(&mut job.input, header.coded_len)?;
        let (block, job) = (*block, std::mem::take(job));
        self.upcoming = None;
        self.workers.start(job, self.streak == 0, move |job| decode_block(job, method));
        self.started.push_back(block);
        Ok(true)
    }

    /// Copies the bytes at `position` from the window or the run into `plain`, if they are there.
    fn recall(&mut self) -> io::Result<bool> {
        let [_, window] = self.past.spans();
        let distance = self.remembered.end.saturating_sub(self.position);
        let kept = if window.is_empty() { self.past.run.plain().len() as u64 } else { window.end - window.start };
        if !self.remembered.contains(&self.position) || distance > kept {
            return Ok(false);
        }
        reserve(&mut self.plain, CHUNK);
        let bytes = self.plain.scratch(distance.min(CHUNK as u64) as usize);
        match window.is_empty() {
            true => bytes.copy_from_slice(&self.past.run.plain()[(kept - distance) as usize..][..bytes.len()]),
            false => self.past.read(BLOCK - distance, bytes)?,
        }
        self.plain_offset = self.position;
        Ok(true)
    }

    /// Puts the block at `position` into `plain`, or one that it needs. Returns false if there is none.
    fn load(&mut self) -> io::Result<bool> {
        self.workers.reclaim(&mut self.plain);
        if self.recall()? {
            return Ok(true);
        }
        let next = self.started.front().or(self.upcoming.as_ref().map(|(block, _)| block));
        let after_walk = self.walk.place.plain_offset;
        let (start, end) = next.map_or((after_walk, after_walk + 1), |block| (block.plain_offset, block.plain_end()));
        let is_next = (next.is_some() || self.streak > 0) && (start..end.max(self.awaited)).contains(&self.position);
        if !is_next {
            self.find_block()?;
        }
        if let Some(place) = self.uncounted.clone() {
            self.count_to_frame_end()?;
            (self.counted, self.uncounted) = (self.walk.place.plain_offset, None);
            self.walk.return_to(place);
        }
        while self.started.len() <= self.streak {
            match self.start_block() {
                Ok(true) => {}
                Err(error) if self.started.is_empty() => return Err(error),
                // A fault further on is met again when its turn comes.
                Ok(false) | Err(_) => break,
            }
        }
        let Some(block) = self.started.pop_front() else { return Ok(false) };
        let outcome = self.collect_checked();
        if outcome.is_err() && short::is_in_run(block.header.method) {
            self.remembered = 0..0;
        }
        let job = match outcome {
            Ok(job) => job,
            // A pipe decodes each run in case it is needed. If it is, the block at the position fails too.
            Err(fault) if self.counts_late && block.reach.window == 0 && block.plain_end() <= self.position => {
                self.passed_over = self.passed_over.take().filter(|_| block.header.continues_run()).or(Some(fault));
                return Ok(true);
            }
            Err(fault) => {
                // The blocks after it may need it.
                self.drop_plans();
                return Err(
                    in_wpk(self.passed_over.take().filter(|_| block.header.continues_run()).unwrap_or(fault)).into()
                );
            }
        };
        self.past.remember(&job.output);
        self.remembered = if block.may_be_needed() { block.chain_start..block.plain_end() } else { 0..0 };
        self.passed_over = None;
        if block.plain_offset <= self.counted {
            self.counted = self.counted.max(block.plain_end());
        }
        self.workers.deliver(job, &mut self.plain);
        (self.plain_offset, self.streak) = (block.plain_offset, self.streak + 1);
        Ok(true)
    }

    fn collect_checked(&mut self) -> Result<Job, Error> {
        let mut job = self.workers.collect()?.expect("a block was started");
        self.past.complete(&mut job, &mut self.workers)?;
        check(&job).map(|()| job)
    }

    /// As [`load`](Self::load). If memory is refused, all that was under way is dropped, so the read can be repeated.
    fn load_or_start_over(&mut self) -> io::Result<bool> {
        allocation::catch(|| self.load()).inspect_err(|_| {
            self.drop_plans();
            self.plain.clear();
            self.remembered = 0..0;
        })?
    }

    fn unread(&self) -> &[u8] {
        let skipped = self.position.checked_sub(self.plain_offset).and_then(|count| usize::try_from(count).ok());
        skipped.and_then(|skipped| self.plain.get(skipped..)).unwrap_or_default()
    }

    fn len(&mut self) -> io::Result<u64> {
        self.drop_plans();
        self.walk.approach(u64::MAX);
        let (len, unfinished) = loop {
            match self.walk.next() {
                Ok(Passed::EndOfFile) => break (self.walk.place.plain_offset, None),
                Ok(_) => {}
                Err(error) => {
                    let Some(fault) = truncation(&error).cloned() else { return Err(error) };
                    break (self.walk.whole_len(&fault)?.ok_or(error)?, Some(fault));
                }
            }
        };
        (self.counted, self.unfinished) = (len, unfinished);
        Ok(len)
    }
}

impl<R> SeekableReader<R> {
    /// Gives up the inner reader, which may stand anywhere.
    pub fn into_inner(self) -> R {
        self.walk.source.into_inner()
    }
}

impl<R: Read + Seek> BufRead for SeekableReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.unread().is_empty() && self.load_or_start_over()? {}
        Ok(self.allowance.clip(self.unread())?)
    }

    fn consume(&mut self, amount: usize) {
        let amount = amount.min(self.unread().len());
        self.position += amount as u64;
        self.allowance.spend(amount);
    }
}

impl<R: Read + Seek> Read for SeekableReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        crate::stream::read_buffered(self, buffer)
    }
}

impl<R: Read + Seek> Seek for SeekableReader<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => self.len()?.checked_add_signed(distance),
        };
        let refusal = || io::Error::new(io::ErrorKind::InvalidInput, "a seek to before the start, or past 2^64");
        self.position = position.ok_or_else(refusal)?;
        Ok(self.position)
    }
}

impl<R> std::fmt::Debug for SeekableReader<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SeekableReader").field("position", &self.position).finish_non_exhaustive()
    }
}
