//! Blocks in flight: each on a thread of its own, collected in order, within the memory limit.
//!
//! A block is megabytes of work, so starting a thread for it costs nothing that shows, and there is no pool
//! to shut down. What is reused is the memory: a finished block's buffers and coder go to the next one.

use std::collections::VecDeque;
use std::thread::{self, JoinHandle};

use bytes::BytesMut;

use super::headers::BlockHeader;
use super::{BlockCoder, Method};
use crate::error::{Error, ErrorKind, Result};
use crate::machine::buffer::{Buffer, prefer_huge_pages};
use crate::options::{MemoryLimit, Options};

/// A smaller block is coded on the spot, in about the time that it takes to start a thread.
const WORTH_A_THREAD: usize = 16 << 10;
/// What a coder's fixed-size tables may take.
const FIXED_MEMORY: usize = 2 << 20;

/// One block, and the memory to code it in.
#[derive(Default)]
pub(super) struct Job {
    pub(super) header: BlockHeader,
    /// Where the block starts in the decoder's input.
    pub(super) offset: u64,
    pub(super) input: BytesMut,
    pub(super) output: Buffer,
    /// The checksum of this block's plain bytes alone; `None` if it did not decode.
    pub(super) checksum: Option<crc32fast::Hasher>,
    coder: Option<(u8, Box<dyn BlockCoder>)>,
}

impl Job {
    pub(super) fn use_method(&mut self, method: &Method) {
        if self.coder.as_ref().is_none_or(|(id, _)| *id != method.id) {
            self.coder = Some((method.id, (method.coder)()));
        }
    }

    /// The coder of the last method used, the input and the output.
    pub(super) fn parts(&mut self) -> (&mut dyn BlockCoder, &[u8], &mut Buffer) {
        let (_, coder) = self.coder.as_mut().expect("use_method comes first");
        (coder.as_mut(), &self.input, &mut self.output)
    }
}

enum Flight {
    Running(JoinHandle<Job>),
    Done(Job),
}

/// A queue of jobs.
pub(super) struct Workers {
    flights: VecDeque<Flight>,
    idle: Vec<Job>,
    /// 0 until the number of cores is needed.
    threads: usize,
    memory: MemoryLimit,
    /// The most that any block has needed. Jobs keep their memory, so each counts as this much.
    largest_need: usize,
}

impl Workers {
    pub(super) fn new(options: &Options) -> Self {
        let (threads, memory) = (options.threads, options.memory_limit());
        Workers { flights: VecDeque::new(), idle: Vec::new(), threads, memory, largest_need: 0 }
    }

    /// Makes allowance for a block of `plain_len` bytes, or refuses it.
    pub(super) fn admit(&mut self, plain_len: usize, memory_per_byte: usize) -> Result<()> {
        let need = plain_len * memory_per_byte;
        self.memory.check("a block", need)?;
        self.largest_need = self.largest_need.max(need + FIXED_MEMORY);
        Ok(())
    }

    fn capacity(&mut self) -> usize {
        if self.threads == 0 {
            self.threads = thread::available_parallelism().map_or(1, usize::from);
        }
        self.threads.min(self.memory.fitting(self.largest_need)).max(1)
    }

    /// Whether a job must be collected before another can start.
    pub(super) fn is_full(&mut self) -> bool {
        !self.flights.is_empty() && self.flights.len() >= self.capacity()
    }

    /// Whether [`collect`](Self::collect) has a job to return without waiting.
    pub(super) fn is_ready(&self) -> bool {
        self.flights.front().is_some_and(|flight| match flight {
            Flight::Running(thread) => thread.is_finished(),
            Flight::Done(_) => true,
        })
    }

    /// A job that has taken over the bytes of `input`, and left it an empty buffer.
    pub(super) fn new_job(&mut self, input: &mut BytesMut) -> Job {
        let mut job = self.idle.pop().unwrap_or_default();
        job.input.clear();
        job.output.clear();
        std::mem::swap(&mut job.input, input);
        job
    }

    /// Does `work` on `job`: here and now if no other job could run beside it.
    pub(super) fn start(&mut self, mut job: Job, is_last: bool, work: fn(&mut Job)) -> Result<()> {
        let flight = if is_last || job.header.plain_len < WORTH_A_THREAD || self.capacity() == 1 {
            work(&mut job);
            Flight::Done(job)
        } else {
            let thread = thread::Builder::new().spawn(move || {
                work(&mut job);
                job
            });
            Flight::Running(thread.map_err(|e| Error::new(ErrorKind::System, format!("cannot start a thread: {e}")))?)
        };
        self.flights.push_back(flight);
        Ok(())
    }

    /// The oldest job, once it is done.
    pub(super) fn collect(&mut self) -> Option<Job> {
        Some(match self.flights.pop_front()? {
            Flight::Running(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Flight::Done(job) => job,
        })
    }

    pub(super) fn recycle(&mut self, job: Job) {
        let kept = self.flights.len() + self.idle.len();
        if kept == 0 || kept < self.capacity() {
            self.idle.push(job);
        }
    }
}

/// Appends to a block that will hold up to `full_len` bytes. Short inputs get short buffers.
pub(super) fn append(block: &mut BytesMut, bytes: &[u8], full_len: usize) {
    if block.capacity() - block.len() < bytes.len() && block.len() + bytes.len() > WORTH_A_THREAD {
        let mut whole = BytesMut::with_capacity(full_len);
        prefer_huge_pages(whole.spare_capacity_mut());
        whole.extend_from_slice(block);
        *block = whole;
    }
    block.extend_from_slice(bytes);
}
