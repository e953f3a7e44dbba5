//! Many inputs in one run. Files of one block are converted side by side, and all else happens in their order.
//!
//! A job that fails out of turn is thrown away and done again in its turn. So messages, standard output and the exit
//! status are those of a run that did one file after the other.

use std::collections::{HashSet, VecDeque};
use std::fs::Metadata;
use std::path::{Path, PathBuf};

use wordpack::internal::{self, Pool, Promise};

use crate::arguments::{Action, Command};
use crate::batch::Batch;
use crate::failure::Tally;
use crate::input::{self, Identity, identity};
use crate::job::{self, Job};
use crate::progress::Progress;
use crate::route::Route;
use crate::{staged, unfinished};

const BLOCK: u64 = 16 << 20;
/// What a coded file is taken to grow by. One that grows by more may have to wait for its turn.
const GROWTH: u64 = 16;
/// Jobs in hand for each thread, so that none waits while a long one holds up the line.
const JOBS_PER_THREAD: usize = 4;

struct Run<'a> {
    command: &'static Command,
    /// None of them may be overwritten.
    inputs: HashSet<Identity>,
    progress: Progress,
    batch: Batch<'static>,
    tally: &'a mut Tally,
}

pub fn run(command: &'static Command, tally: &mut Tally) {
    let found: Vec<Option<Metadata>> = command.files.iter().map(|path| input::metadata_of(path)).collect();
    let (inputs, sizes) =
        (input::identities(command, found.iter().flatten().map(identity)), plain_sizes(command, &found));
    drop(found);
    let mut run = Run { command, inputs, progress: Progress::of_run(command), batch: Batch::default(), tally };
    let mut files = &command.files[..];
    for sizes in sizes.chunk_by(|a, b| a.is_some() && b.is_some()) {
        match files.split_off(..sizes.len()).unwrap_or_default() {
            [path] => run.in_turn(path),
            paths => run.side_by_side(paths, sizes.iter().flatten().copied().max().unwrap_or(0)),
        }
    }
    run.batch.flush(run.tally);
}

/// For each file that may be done out of turn: about how long its plain text is. It is short, and no other file of the
/// run has anything to do with it.
fn plain_sizes(command: &Command, found: &[Option<Metadata>]) -> Vec<Option<u64>> {
    let is_plain_work = matches!(command.action, Action::Compress | Action::Decompress | Action::Test)
        && command.stages.iter().all(|&stage| internal::is_framed(stage))
        && command.stages.len() <= 1
        && (command.options.long.is_none() && command.options.patch_from.is_none())
        && !(command.salvage || command.stats || command.range().is_some() || command.codes.is_some());
    let (mut files, mut names) = (HashSet::new(), HashSet::new());
    let size_of = |(path, metadata): (&PathBuf, &Option<Metadata>)| {
        let metadata = metadata.as_ref().filter(|_| is_plain_work && path != "-")?;
        let destination = Route::new(command, path).destination.filter(|destination| destination != "-");
        let is_free = |name: PathBuf| (command.force || !name.exists()) && names.insert(name);
        let is_apart = files.insert(identity(metadata)) & destination.is_none_or(is_free);
        let size = metadata.len().saturating_mul(if command.decodes() { GROWTH } else { 1 });
        (is_apart && metadata.is_file() && size <= BLOCK && !staged::is_temporary(path)).then_some(size)
    };
    command.files.iter().zip(found).map(size_of).collect()
}

impl Run<'_> {
    fn in_turn(&mut self, path: &Path) {
        self.batch.flush(self.tally);
        self.tally.record(job::run(self.command, path, &self.inputs, &self.progress));
    }

    fn side_by_side(&mut self, paths: &'static [PathBuf], largest: u64) {
        keep_small_buffers();
        // A quarter of the memory is for output that waits for its turn.
        let mut options = self.command.options.clone();
        let waiting = options.memory / 4;
        options.memory -= waiting;
        let wanted = internal::streams_at_once(&options, largest as usize).min(paths.len());
        let mut pool = Pool::default();
        while wanted > 1 && pool.thread_count() < wanted && pool.add_thread() {}
        let threads = pool.thread_count();
        let window = (JOBS_PER_THREAD * threads).clamp(1, unfinished::MOST / 4);
        let (mut flights, mut waiting_paths) = (VecDeque::new(), paths.iter());
        for path in paths {
            for path in waiting_paths.by_ref().take(window - flights.len()) {
                let job = self.open(path, waiting / window as u64);
                let memory = options.memory / threads.max(1) as u64;
                let convert = move || {
                    let mut job = job?;
                    (job.options.threads, job.options.memory) = (1, memory);
                    job.convert().is_ok().then_some(job)
                };
                flights.push_back(if threads == 0 { Promise::kept(convert()) } else { pool.assign(convert) });
            }
            match flights.pop_front().and_then(Promise::wait) {
                Some(job) => {
                    self.progress.pass(&job.input);
                    self.batch.add(job, self.tally);
                }
                None => {
                    // Those after it start anew too, so that it has all the memory, and all the room on the disk.
                    waiting_paths = paths[paths.len() - waiting_paths.len() - flights.len()..].iter();
                    flights.drain(..).for_each(|flight| drop(flight.wait()));
                    self.in_turn(path);
                }
            }
        }
    }

    /// Temporary files are made on this thread alone, so that none is made while a signal's handler removes them.
    fn open(&self, path: &'static Path, most_held: u64) -> Option<Job<'static>> {
        let route = Route::new(self.command, path);
        let mut job = Job::open(route, &self.inputs).ok().filter(|job| job.input.metadata.is_file())?;
        job.output.iter_mut().for_each(|output| output.hold(most_held));
        Some(job)
    }
}

/// Has the C library keep the buffers of one small file for the next. It would give their pages back each time.
#[allow(unsafe_code, reason = "a call of the C library")]
fn keep_small_buffers() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it only sets two numbers.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 4 << 20);
    }
}
