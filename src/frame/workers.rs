//! Blocks in flight: collected in order, within the memory limit, on as many threads as the system gives.
//!
//! All memory is here: a workspace for each thread, and an input and an output for each job. There are a few more
//! jobs than threads, so that no thread waits while a block is read or written.

use std::collections::VecDeque;

use crate::error::Result;
use crate::format::headers::BlockHeader;
use crate::format::methods::{MODELLING, Needs, SLACK};
use crate::machine::buffer::Buffer;
use crate::machine::memory_limit::MemoryLimit;
use crate::machine::pages::{in_huge_pages, map_ahead};
use crate::machine::pool::{Pool, Promise};
use crate::machine::workspace::Workspace;
use crate::machine::{allocation, limits};
use crate::options::Options;

/// A smaller block is coded on the spot, in about the time that it takes to hand it over.
const WORTH_A_THREAD: usize = 16 << 10;
/// A block up to this long that the calling thread codes shares one workspace with all others, and its input grows as
/// it comes. So a short stream costs no mapping and no faults, and an open one holds nothing but its bytes.
const SHORT_BLOCK: usize = 256 << 10;
/// The part of a workspace that does not grow with the block.
const FIXED_WORKSPACE: usize = 3 << 20;
/// That, a stack, and the fixed tables that are on the heap.
const FIXED_MEMORY: usize = 5 << 20;
/// The address space that glibc takes for a thread's arena: twice its 64 MiB for a moment, to align it.
const ARENA: usize = 128 << 20;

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
    /// The checksum of this block's plain bytes alone; `None` if it did not decode.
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

    /// The calling thread's, beside a pool of threads.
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

    /// How many threads fit beside `held` bytes. The system's limits cost threads but refuse no block, which seldom
    /// touches all of its budget.
    fn threads_within(self, memory: MemoryLimit, system: SystemLimits, held: u64) -> usize {
        let (resident, each) = (memory.at_most(system.container.unwrap_or(u64::MAX)), self.budget + FIXED_MEMORY);
        let mapped = system.address_space.map_or(u64::MAX, |left| left.saturating_sub(held) / (each + ARENA) as u64);
        (resident.less(held).fitting(each) as u64).min(mapped).max(1) as usize
    }
}

#[derive(Clone, Copy)]
struct SystemLimits {
    container: Option<u64>,
    address_space: Option<u64>,
}

/// How many streams may be coded at once on a thread each, if their blocks have up to `block` bytes.
pub fn streams_at_once(options: &Options, block: usize) -> usize {
    Workers { demand: Demand::of(block, MODELLING, Extra::default()), ..Workers::new(options) }.most_threads()
}

/// A queue of jobs.
pub(super) struct Workers {
    flights: VecDeque<Promise<Result<Job>>>,
    idle: Vec<Job>,
    /// The job whose output the caller has.
    delivered: Option<Job>,
    pool: Pool,
    /// For the calling thread, while the pool has no thread.
    workspace: Option<Workspace>,
    /// 0 until the number of cores is needed.
    threads: usize,
    memory: MemoryLimit,
    /// They are read when a second thread is first considered.
    system: Option<SystemLimits>,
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
            pool: Pool::default(),
            workspace: None,
            threads: options.threads,
            memory: options.memory_limit(),
            system: None,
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
    pub(super) fn lend<R>(&mut self, work: impl FnOnce() -> R) -> R {
        if self.borrows { work() } else { self.own_workspace().lend(work) }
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
            let most = demand.threads_within(self.memory, self.system_limits(), held);
            demand.most_threads = Some(most.min(self.wanted_threads()));
        }
        if demand != self.demand && self.flights.is_empty() {
            // What was sized for other blocks goes before anything new is made.
            self.pool.dismiss();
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

    fn system_limits(&mut self) -> SystemLimits {
        let read = || SystemLimits { container: limits::of_container(), address_space: limits::address_space_left() };
        *self.system.get_or_insert_with(read)
    }

    fn most_threads(&mut self) -> usize {
        match (self.threads, self.demand.most_threads) {
            (1, _) => 1,
            (_, Some(most)) => most.min(self.wanted_threads()),
            _ => self.demand.threads_within(self.memory, self.system_limits(), 0).min(self.wanted_threads()),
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
    pub(super) fn start(&mut self, mut job: Job, is_last: bool, work: impl FnOnce(&mut Job) + Send + 'static) {
        if !self.idle.is_empty() && self.most_jobs() == 1 {
            // It has no room for a second output.
            self.idle.clear();
        }
        // A stream of one block has the room of a second job to spare.
        let spare = if is_last && self.started == 0 { 2 * job.header.plain_len } else { 0 };
        reserve(&mut job.output, in_huge_pages(job.header.plain_len + SLACK, spare));
        self.started += job.header.plain_len as u64;
        let [is_small, is_short] = [WORTH_A_THREAD, SHORT_BLOCK + 1].map(|bound| job.header.plain_len < bound);
        if !is_small && (self.pool.thread_count() > 0 || !is_last) {
            self.hire();
        }
        let task = move || allocation::catch(|| work(&mut job)).map(|()| job);
        let flight = match self.pool.thread_count() {
            _ if self.borrows => Promise::kept(task()),
            threads if is_small || threads == 0 && is_short => Promise::kept(match self.thread_cache {
                true => Workspace::lend_spare(SHORT_BLOCK * MODELLING.workspace + FIXED_WORKSPACE, task),
                false => task(),
            }),
            0 => Promise::kept(self.own_workspace().lend(task)),
            _ => self.pool.assign(task),
        };
        self.flights.push_back(flight);
    }

    /// Adds a thread if there is work for it. If the system refuses, those that there are will do.
    fn hire(&mut self) {
        if self.pool.thread_count() > self.flights.len() || self.most_threads() == self.pool.thread_count().max(1) {
            return;
        }
        let hands_over = self.pool.thread_count() == 0 && self.demand.aside() <= self.demand.workspace;
        let own = self.workspace.take().filter(|_| hands_over);
        let new = || allocation::catch(|| Workspace::new(self.demand.workspace + FIXED_WORKSPACE)).ok();
        // A thread that is refused frees its workspace, which leaves the room for `own_workspace` to map one again.
        if !own.or_else(new).is_some_and(|workspace| self.pool.add_thread_with(workspace)) {
            self.threads = self.pool.thread_count().max(1);
        }
    }

    fn own_workspace(&mut self) -> &Workspace {
        let size = self.demand.aside().max(if self.pool.thread_count() == 0 { self.demand.workspace } else { 0 });
        self.workspace.get_or_insert_with(|| Workspace::new(size + FIXED_WORKSPACE))
    }

    /// Whether [`collect`](Self::collect) has a job to return without waiting.
    pub(super) fn is_ready(&mut self) -> bool {
        self.flights.front_mut().is_some_and(Promise::is_kept)
    }

    /// The oldest job, once it is done. It is an error if the job was refused memory.
    pub(super) fn collect(&mut self) -> Result<Option<Job>> {
        self.flights.pop_front().map(Promise::wait).transpose()
    }

    /// Waits for the oldest job, whose result is not wanted.
    pub(super) fn skip(&mut self) {
        let job = self.collect();
        self.idle.extend(job.ok().flatten());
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
pub(super) fn reserve(buffer: &mut Buffer, capacity: usize) {
    if buffer.capacity() < capacity {
        let kept = Some(std::mem::take(buffer)).filter(|old| !old.is_empty());
        *buffer = Buffer::on_heap(capacity);
        buffer.extend(kept.as_deref().unwrap_or_default());
    }
}

impl Job {
    /// Appends to an input that may grow to `full_len` bytes. Short inputs get short buffers.
    pub(super) fn append(&mut self, bytes: &[u8], full_len: usize) {
        let is_long = self.header.coded_len.max(self.input.len() + bytes.len()) > SHORT_BLOCK;
        if is_long {
            reserve(&mut self.input, full_len);
        }
        if is_long && !self.is_used {
            map_ahead(self.input.room(bytes.len()));
        }
        self.input.extend(bytes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_systems_limits_cost_threads() {
        let (demand, memory) = (Demand::of(16 << 20, MODELLING, Extra::default()), Options::default().memory_limit());
        let threads =
            |container, address_space| demand.threads_within(memory, SystemLimits { container, address_space }, 0);
        let limits = [None, Some(u64::MAX), Some(800 << 20), Some(500 << 20), Some(400 << 20), Some(1)];
        assert_eq!(limits.map(|limit| threads(limit, None)), [4, 4, 3, 2, 1, 1]);
        assert_eq!(limits.map(|limit| threads(None, limit)), [4, 4, 2, 1, 1, 1]);
    }
}
