//! `--rm` on many files. Outputs go to the disk together, and only then do their inputs go.

use crate::disk::{self, Folders};
use crate::failure::{Failure, Tally};
use crate::job::Job;
use crate::output::Output;
use crate::unfinished;

/// Each job holds two files open.
const MOST_JOBS: usize = unfinished::MOST / 4;
/// A full disk is what `--rm` is often for, so not much waits to be freed.
const MOST_BYTES: u64 = 32 << 20;
/// For fewer files, it is not worth waiting for what other programs have written.
const FEWEST_TO_HASTEN: usize = 8;

/// Jobs that are converted, in their order.
#[derive(Default)]
pub struct Batch<'a> {
    jobs: Vec<Job<'a>>,
    bytes: u64,
}

impl<'a> Batch<'a> {
    pub fn add(&mut self, job: Job<'a>, tally: &mut Tally) {
        let can_wait = job.removes_input() && job.output.as_ref().is_some_and(Output::is_file);
        self.bytes += job.input.metadata.len();
        self.jobs.push(job);
        if !can_wait || self.jobs.len() == MOST_JOBS || self.bytes >= MOST_BYTES {
            self.flush(tally);
        }
    }

    pub fn flush(&mut self, tally: &mut Tally) {
        let mut jobs = std::mem::take(self).jobs;
        if jobs.len() >= FEWEST_TO_HASTEN {
            disk::hasten(jobs.iter().filter_map(|job| job.output.as_ref()?.file()));
        }
        let committed: Vec<Result<(), Failure>> = jobs.iter_mut().map(Job::commit).collect();
        let mut folders = Folders::default();
        // A job that failed may have to wait for another run, and that run for a lock of the jobs after it.
        let mut failed = Vec::new();
        for (job, committed) in jobs.into_iter().zip(committed) {
            match committed {
                Ok(()) => tally.record(job.conclude(&mut folders)),
                Err(failure) if job.may_be_overtaken() => failed.push((job, failure)),
                Err(failure) => tally.record(Err(failure)),
            }
        }
        for (job, failure) in failed {
            tally.record(if job.yields_to_another_run() { Ok(()) } else { Err(failure) });
        }
    }
}
