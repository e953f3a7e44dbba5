//! Blocks in flight: collected in order, within the memory limit, on as many threads as the system gives.
//!
//! All memory is here: a workspace for each thread, and an input and an output for each job. There are a few more
//! jobs than threads, so that no thread waits while a block is read or written.

use std::collections::VecDeque;

use super::crew::{Crew, Promise};
use crate::error::Result;
use crate::format::headers::BlockHeader;
use crate::format::methods::{MODELLING, Needs, SLACK};
use crate::machine::buffer::Buffer;
use crate::machine::pages::{in_huge_pages, map_ahead, system_could_give};
use crate::machine::workspace::Workspace;
use crate::machine::{container, refusal};
use crate::options::{MemoryLimit, Options};

/// A smaller block is coded on the spot, in about the time that it takes to hand it over.
const WORTH_A_THREAD: usize = 16 << 10;
/// A block up to this long that the calling thread codes shares one workspace with all others, and its input grows as
/// it comes. So a short stream costs no mapping and no faults, and an open one holds nothing but its bytes.
const SHORT_BLOCK: usize = 256 << 10;
/// The part of a workspace that does not grow with the block.
const FIXED_WORKSPACE: usize = 3 << 20;
/// That, a stack, and the fixed tables that are on the heap.
const FIXED_MEMORY: usize = 5 << 20;
/// What the system should still have to give after another thread: its stack, and its arena in the C library. glibc
/// maps twice the arena's 64 MiB for a moment, to align it.
const HEADROOM: usize = 136 << 20;

/// One block, before and after coding.
#[derive(Default)]
pub(super) struct Job {
    pub(super) header: BlockHeader,
    /// Where the block starts in the decoder's input.
    pub(super) offset: u64,
    /// The checksum in the header before, or 0 at the start of a frame.
    pub(super) checksum_before: u32,
    /// Whether its buffers have held a block before.
    pub(super) is_used: bool,
    pub(super) input: Buffer,
    pub(super) output: Buffer,
    /// The checksum of this block's plain bytes alone; `None` if it did not decode, or found no memory to be encoded.
    pub(super) checksum: Option<crc32fast::Hasher>,
    /// For each block that the encoder has made of it: where its header ends in the output, and the checksum of the
    /// job's plain bytes so far.
    pub(super) seals: Vec<(usize, crc32fast::Hasher)>,
}

/// What a frame's history takes beside the blocks.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Extra {
    pub(super) fixed: u64,
    /// It fills as the blocks pass, and costs threads only then.
    pub(super) window: u64,
    /// For what the calling thread does with it.
    pub(super) workspace: usize,
    pub(super) workspace_per_byte: usize,
}

/// The bytes that the most demanding blocks so far take.
#[derive(Clone, Copy, Default, PartialEq)]
struct Demand {
    block: usize,
    workspace: usize,
    budget: usize,
    extra: Extra,
    /// How many threads the history leaves room for, if there is one.
    most_threads: Option<usize>,
}

impl Demand {
    fn of(block: usize, needs: Needs, extra: Extra) -> Demand {
        Demand { block, workspace: block * needs.workspace, budget: block * needs.budget, extra, most_threads: None }
    }

    /// The calling thread's, beside a crew.
    fn aside(self) -> usize {
        self.extra.workspace + self.extra.workspace_per_byte * self.block
    }

    /// Refuses it, unless one thread can do all within the limit.
    fn check(self, memory: MemoryLimit) -> Result<()> {
        let own = self.budget + self.aside().saturating_sub(self.workspace);
        let what = match self.extra {
            Extra { window: 1.., .. } => "a block with the long window",
            Extra { fixed: 1.., .. } => "a block with the reference",
            _ => "a block",
        };
        memory.check_sum(what, own as u64 + self.extra.fixed + self.extra.window)
    }

    /// A container's limit costs threads but refuses no block, which seldom touches all of its budget.
    fn threads_within(self, memory: MemoryLimit, container: Option<u64>, held: u64) -> usize {
        // The rest is for the program, and for the pages of the files on their way.
        let memory = container.map_or(memory, |limit| memory.at_most(limit - limit / 8));
        memory.less(held).fitting(self.budget + FIXED_MEMORY).max(1)
    }
}

/// How many streams may be coded at once on a thread each, if their blocks have up to `block` bytes.
pub fn streams_at_once(options: &Options, block: usize) -> usize {
    let demand = Demand::of(block, MODELLING, Extra::default());
    let mut workers = Workers { demand, ..Workers::new(options) };
    let fits = |&threads: &usize| system_could_give(threads.saturating_mul(demand.budget + FIXED_MEMORY + HEADROOM));
    (2..=workers.most_threads().min(1024)).rev().find(fits).unwrap_or(1)
}

/// A queue of jobs.
pub(super) struct Workers {
    flights: VecDeque<Promise<Job>>,
    idle: Vec<Job>,
    /// The job whose output the caller has.
    delivered: Option<Job>,
    crew: Crew,
    /// For the calling thread, while there is no crew.
    workspace: Option<Workspace>,
    /// 0 until the number of cores is needed.
    threads: usize,
    memory: MemoryLimit,
    thread_cache: bool,
    demand: Demand,
    extra: Extra,
    /// The plain bytes of all jobs so far.
    started: u64,
    /// Whether it works in the workspace that its caller has been lent, and has none of its own.
    pub(super) borrows: bool,
}

impl Workers {
    pub(super) fn new(options: &Options) -> Self {
        Workers {
            flights: VecDeque::new(),
            idle: Vec::new(),
            delivered: None,
            crew: Crew::default(),
            workspace: None,
            threads: options.threads,
            memory: options.memory_limit(),
            thread_cache: options.thread_cache,
            demand: Demand::default(),
            extra: Extra::default(),
            started: 0,
            borrows: false,
        }
    }

    /// For the blocks that are admitted from now on.
    pub(super) fn allow_for(&mut self, extra: Extra) {
        self.extra = extra;
    }

    pub(super) fn check(&self, plain_len: usize, needs: Needs) -> Result<()> {
        Demand::of(plain_len, needs, self.extra).check(self.memory)
    }

    pub(super) fn is_idle(&self) -> bool {
        self.flights.is_empty()
    }

    /// Runs `work` here and now, in a workspace with the room that was allowed for.
    pub(super) fn lend<R>(&mut self, work: impl FnOnce() -> Result<R>) -> Result<R> {
        if self.borrows { work() } else { self.own_workspace()?.lend(work) }
    }

    /// Makes allowance for a block of `plain_len` bytes, or refuses it. Returns false if a job must be collected
    /// before the block can have one.
    pub(super) fn admit(&mut self, plain_len: usize, needs: Needs) -> Result<bool> {
        let own = Demand::of(plain_len, needs, self.extra);
        own.check(self.memory)?;
        let both = Demand {
            block: self.demand.block.max(own.block),
            workspace: self.demand.workspace.max(own.workspace),
            budget: self.demand.budget.max(own.budget),
            ..own
        };
        // The workspace of one kind of block and the buffers of another may together exceed what either is allowed.
        let both_fit = both.workspace + 2 * both.block <= both.budget && both.check(self.memory).is_ok();
        let mut demand = if both_fit { both } else { own };
        if self.extra != Extra::default() {
            let window = self.extra.window.min(self.started + demand.block as u64);
            let held = self.extra.fixed + window + (demand.aside() + FIXED_MEMORY) as u64;
            let most = demand.threads_within(self.memory, container::memory_limit(), held);
            demand.most_threads = Some(most.min(self.wanted_threads()));
        }
        if demand != self.demand && self.flights.is_empty() {
            // What was sized for other blocks goes before anything new is made.
            self.crew.dismiss();
            (self.idle, self.workspace, self.demand) = (Vec::new(), None, demand);
        }
        Ok(demand == self.demand && self.has_room_for(1))
    }

    /// Whether that many jobs may be filled beside those in flight. A lone job's budget has room for a second input.
    pub(super) fn has_room_for(&mut self, count: usize) -> bool {
        self.flights.is_empty() || self.flights.len() + count <= self.most_jobs()
    }

    fn wanted_threads(&mut self) -> usize {
        if self.threads == 0 {
            self.threads = std::thread::available_parallelism().map_or(1, usize::from);
        }
        self.threads
    }

    fn most_threads(&mut self) -> usize {
        let within = |demand: Demand| demand.threads_within(self.memory, container::memory_limit(), 0);
        match self.threads {
            1 => 1,
            _ => self.demand.most_threads.unwrap_or_else(|| within(self.demand)).min(self.wanted_threads()),
        }
    }

    fn most_jobs(&mut self) -> usize {
        let (threads, Demand { block, workspace, budget, .. }) = (self.most_threads(), self.demand);
        if threads == 1 {
            1
        } else {
            (threads as u64 * ((budget - workspace).min(4 * block)) as u64 / (2 * block as u64)) as usize
        }
    }

    /// A job for a block that was admitted.
    pub(super) fn new_job(&mut self) -> Job {
        let mut job = self.idle.pop().map_or_else(Job::default, |job| Job { is_used: true, ..job });
        job.input.clear();
        job.output.clear();
        job
    }

    /// Does `work` on `job`: here and now if no other job could run beside it.
    pub(super) fn start(
        &mut self,
        mut job: Job,
        is_last: bool,
        work: impl FnOnce(&mut Job) + Send + 'static,
    ) -> Result<()> {
        if !self.idle.is_empty() && self.most_jobs() == 1 {
            // It has no room for a second output.
            self.idle.clear();
        }
        // A stream of one block has the room of a second job to spare.
        let spare = if is_last && self.started == 0 { 2 * job.header.plain_len } else { 0 };
        reserve(&mut job.output, in_huge_pages(job.header.plain_len + SLACK, spare))?;
        self.started += job.header.plain_len as u64;
        let [is_small, is_short] = [WORTH_A_THREAD, SHORT_BLOCK + 1].map(|bound| job.header.plain_len < bound);
        if !is_small && (self.crew.len() > 0 || !is_last) {
            self.hire();
        }
        let task = move || {
            work(&mut job);
            job
        };
        let flight = match self.crew.len() {
            _ if self.borrows => Promise::kept(task()),
            threads if is_small || threads == 0 && is_short => Promise::kept(match self.thread_cache {
                true => Workspace::lend_spare(SHORT_BLOCK * MODELLING.workspace + FIXED_WORKSPACE, task),
                false => task(),
            }),
            0 => Promise::kept(self.own_workspace()?.lend(task)),
            _ => self.crew.assign(task),
        };
        self.flights.push_back(flight);
        Ok(())
    }

    /// Adds a thread if there is work for it. If the system refuses, those that there are will do.
    fn hire(&mut self) {
        if self.crew.len() > self.flights.len() || self.most_threads() == self.crew.len().max(1) {
            return;
        }
        let hands_over = self.crew.len() == 0 && self.demand.aside() <= self.demand.workspace;
        let (len, spare) =
            (self.demand.workspace + FIXED_WORKSPACE, self.demand.budget - self.demand.workspace + HEADROOM);
        // The system is asked first, since an allocation that fails makes glibc add an arena.
        let has_room = system_could_give(spare + if hands_over && self.workspace.is_some() { 0 } else { len });
        let own = || self.workspace.take().filter(|_| hands_over);
        let workspace = has_room.then(own).and_then(|own| own.or_else(|| Workspace::try_new(len)));
        // A thread that is refused frees its workspace, which leaves the room for `own_workspace` to map one again.
        if !workspace.is_some_and(|workspace| self.crew.hire(workspace)) {
            self.threads = self.crew.len().max(1);
        }
    }

    fn own_workspace(&mut self) -> Result<&Workspace> {
        if self.workspace.is_none() {
            // Half is enough for most text, and what does not fit comes from the heap.
            let size = self.demand.aside().max(if self.crew.len() == 0 { self.demand.workspace } else { 0 });
            let sizes = [size, size / 2];
            self.workspace = sizes.into_iter().find_map(|size| Workspace::try_new(size + FIXED_WORKSPACE));
        }
        self.workspace.as_ref().ok_or_else(refusal::error)
    }

    /// Whether [`collect`](Self::collect) has a job to return without waiting.
    pub(super) fn is_ready(&mut self) -> bool {
        self.flights.front_mut().is_some_and(Promise::is_kept)
    }

    /// The oldest job, once it is done.
    pub(super) fn collect(&mut self) -> Option<Job> {
        self.flights.pop_front().map(Promise::wait)
    }

    /// Takes back a job whose output is not wanted.
    pub(super) fn discard(&mut self, job: Job) {
        self.idle.push(job);
    }

    /// Lends the job's output to the caller as `out`, until [`reclaim`](Self::reclaim).
    pub(super) fn deliver(&mut self, mut job: Job, out: &mut Buffer) {
        std::mem::swap(out, &mut job.output);
        self.delivered = Some(job);
    }

    /// Takes back the memory of the last output. Every call starts with this.
    pub(super) fn reclaim(&mut self, out: &mut Buffer) {
        if let Some(mut job) = self.delivered.take() {
            std::mem::swap(out, &mut job.output);
            out.clear();
            self.idle.push(job);
        }
    }
}

/// Makes room for `capacity` bytes in all.
pub(super) fn reserve(buffer: &mut Buffer, capacity: usize) -> Result<()> {
    if buffer.capacity() < capacity {
        let kept = Some(std::mem::take(buffer)).filter(|old| !old.is_empty());
        *buffer = Buffer::try_on_heap(capacity).ok_or_else(refusal::error)?;
        buffer.extend(kept.as_deref().unwrap_or_default());
    }
    Ok(())
}

impl Job {
    /// Appends to an input that may grow to `full_len` bytes. Short inputs get short buffers.
    pub(super) fn append(&mut self, bytes: &[u8], full_len: usize) -> Result<()> {
        let is_long = self.header.coded_len.max(self.input.len() + bytes.len()) > SHORT_BLOCK;
        if is_long {
            reserve(&mut self.input, full_len)?;
        }
        if is_long && !self.is_used {
            map_ahead(self.input.room(bytes.len()));
        }
        self.input.extend(bytes);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_containers_limit_costs_threads() {
        let demand = Demand::of(16 << 20, MODELLING, Extra::default());
        let threads = |container| demand.threads_within(Options::default().memory_limit(), container, 0);
        assert_eq!([None, Some(u64::MAX), Some(600 << 20), Some(512 << 20), Some(1)].map(threads), [4, 4, 2, 1, 1]);
    }
}
