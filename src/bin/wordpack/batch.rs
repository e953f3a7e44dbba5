//! `--rm` on many files. Outputs go to the disk together, and only then do their inputs go.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::os::unix::fs::MetadataExt;

use crate::failure::{Failure, Tally};
use crate::job::Job;
use crate::output::Output;
use crate::unfinished;

/// Each job holds two files open.
const MOST_JOBS: usize = unfinished::MOST / 4;
/// A full disk is what `--rm` is often for, so not much waits to be freed.
const MOST_BYTES: u64 = 32 << 20;
/// For fewer files, it is not worth waiting for what other programs have written.
const FEWEST_TO_SYNC_ALL: usize = 8;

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
        // First the bytes and then the names, so that no crash leaves a name on a file that lacks some.
        let systems = Some(&jobs).filter(|jobs| jobs.len() >= FEWEST_TO_SYNC_ALL).and_then(|jobs| file_systems(jobs));
        let systems = systems.filter(|systems| sync(systems).is_ok());
        let commit = |job: &mut Job<'_>| job.commit(systems.is_none() && job.removes_input());
        let committed: Vec<Result<(), Failure>> = jobs.iter_mut().map(commit).collect();
        let synced = systems.map_or(Ok(()), |systems| sync(&systems));
        // A job that failed may have to wait for another run, and that run for a lock of the jobs after it.
        let mut failed = Vec::new();
        for (job, committed) in jobs.into_iter().zip(committed) {
            match (committed, &synced) {
                (Ok(()), Ok(())) => tally.record(job.conclude()),
                (Ok(()), Err(error)) => {
                    let cause = format_args!("is kept, as its output may not be on the disk: {}", error.kind());
                    tally.record(Err(Failure::new(&job.input.name, cause)));
                }
                (Err(failure), _) if job.may_be_overtaken() => failed.push((job, failure)),
                (Err(failure), _) => tally.record(Err(failure)),
            }
        }
        for (job, failure) in failed {
            tally.record(if job.yields_to_another_run() { Ok(()) } else { Err(failure) });
        }
    }
}

/// A file on each file system that the outputs are on; `None` unless all of them can be synced whole.
fn file_systems(jobs: &[Job<'_>]) -> Option<Vec<File>> {
    let mut systems = BTreeMap::new();
    for file in jobs.iter().filter_map(|job| job.output.as_ref()?.file()) {
        systems.insert(file.metadata().ok()?.dev(), file);
    }
    systems.into_values().map(|file| file.try_clone().ok().filter(syncs_whole)).collect()
}

/// Those of the network and of user space may take the request and do nothing.
#[cfg(target_os = "linux")]
fn syncs_whole(file: &File) -> bool {
    /// ext4, XFS, Btrfs, F2FS, tmpfs and overlays.
    const LOCAL: [u32; 6] = [0xEF53, 0x5846_5342, 0x9123_683E, 0xF2F5_2010, 0x0102_1994, 0x794C_7630];
    rustix::fs::fstatfs(file).is_ok_and(|system| LOCAL.contains(&(system.f_type as u32)))
}

#[cfg(target_os = "linux")]
fn sync(systems: &[File]) -> io::Result<()> {
    Ok(systems.iter().try_for_each(rustix::fs::syncfs)?)
}

#[cfg(not(target_os = "linux"))]
fn syncs_whole(_file: &File) -> bool {
    false
}

#[cfg(not(target_os = "linux"))]
fn sync(_systems: &[File]) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
