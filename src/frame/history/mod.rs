//! The [history](crate::format::history) of the frame that is being written or read, and the run that is being read.
//!
//! The calling thread holds it and takes the blocks in order, while the workers code what is left of them.

mod reference;
mod window;

use std::ops::Range;

use super::checking::sum_up;
use super::run_reader::RunReader;
use super::workers::{Extra, Job, Workers};
use crate::error::{Error, ErrorKind, Result};
use crate::format::history::{BLOCK, Fingerprint, History, Reach};
use crate::format::methods::{Needs, copies, short};
use crate::options::{Options, USUAL_WINDOW};
use reference::Reference;
pub(super) use reference::{Plain, Unpack};
use window::Window;

pub(super) struct Past {
    options: Options,
    unpack: Unpack,
    /// What the frame states.
    reach: Reach,
    window: Window,
    /// It stays open from frame to frame.
    reference: Option<Reference>,
    /// Once it has been read through.
    fingerprint: Option<Fingerprint>,
    pub(super) run: RunReader,
}

impl Past {
    pub(super) fn new(options: &Options, unpack: Unpack) -> Past {
        let (reach, window) = (Reach::default(), Window::default());
        Past {
            options: options.clone(),
            unpack,
            reach,
            window,
            reference: None,
            fingerprint: None,
            run: RunReader::new(options),
        }
    }

    pub(super) fn reach(&self) -> Reach {
        self.reach
    }

    /// Starts a frame with whatever reference the options name. Returns how long that is.
    pub(super) fn begin_with_any(&mut self, window: u64) -> Result<u64> {
        self.window.reset(window);
        self.reach = Reach { window, reference: Fingerprint::default() };
        if let (None, Some(file)) = (&self.reference, &self.options.reference) {
            self.reference = Some(Reference::open(file, &self.options, window, self.unpack)?);
        }
        Ok(self.reference.as_ref().map_or(0, Reference::len))
    }

    /// Makes the reference that was opened the frame's. `see` is shown all of it, if it has not been read yet.
    pub(super) fn adopt(&mut self, see: impl FnMut(u64, &[u8])) -> Result<()> {
        self.reach.reference = self.fingerprint(see)?;
        Ok(())
    }

    fn fingerprint(&mut self, see: impl FnMut(u64, &[u8])) -> Result<Fingerprint> {
        if let (None, Some(reference)) = (self.fingerprint, &mut self.reference) {
            self.fingerprint = Some(reference.survey(see)?);
        }
        Ok(self.fingerprint.filter(|found| found.len > 0).unwrap_or_default())
    }

    /// Starts a frame that states this `reach`. What can be told without reading the reference through is told here.
    pub(super) fn begin(&mut self, reach: Reach, workers: &mut Workers) -> Result<()> {
        self.window.reset(reach.window);
        if reach.reference.len > 0 && self.begin_with_any(reach.window)? != reach.reference.len {
            return Err(self.mismatch(reach.reference));
        }
        self.reach = reach;
        workers.allow_for(self.memory(1));
        Ok(())
    }

    /// Starts a frame whose start is lost, with the reference that was given and as large a window as is usual and fits.
    pub(super) fn begin_unknown(&mut self, workers: &mut Workers) -> Result<()> {
        self.begin_with_any(self.options.memory.saturating_sub(reference::SPOKEN_FOR).min(USUAL_WINDOW))?;
        workers.allow_for(self.memory(1));
        self.adopt(|_, _| ())
    }

    fn mismatch(&self, wanted: Fingerprint) -> Error {
        let Fingerprint { len, hash } = wanted;
        let which = format!("of {len} bytes, with the XXH3 {hash:016x}");
        match &self.reference {
            Some(given) => given.file.refusal(format_args!("is not the one that this patch was made from, {which}")),
            None => Error::new(ErrorKind::Reference, format!("this is a patch, and needs its reference, {which}")),
        }
    }

    /// What it takes, if copies take that much of a workspace for each byte of a block.
    pub(super) fn memory(&self, workspace_per_byte: usize) -> Extra {
        let of_reference = self.reference.as_ref().map(Reference::memory);
        match (self.reach.window, of_reference) {
            (0, None) => Extra::default(),
            (window, _) => Extra { window, workspace_per_byte, ..of_reference.unwrap_or_default() },
        }
    }

    /// As [`Workers::admit`], for a block to be decoded in a frame of that `reach`.
    pub(super) fn admit(
        &mut self,
        workers: &mut Workers,
        block: (usize, Needs),
        reach: Reach,
        is_first: bool,
    ) -> Result<bool> {
        if reach != self.reach || is_first && reach.window > 0 {
            if !workers.is_idle() {
                return Ok(false);
            }
            self.begin(reach, workers)?;
        }
        // The same for all blocks of such a frame, so that no refusal comes late.
        let needs = if reach == Reach::default() { block.1 } else { copies::METHOD.needs };
        Ok(workers.admit(block.0, needs)? && self.verify(workers).map(|()| true)?)
    }

    fn verify(&mut self, workers: &mut Workers) -> Result<()> {
        let wanted = self.reach.reference;
        if wanted.len > 0 && self.fingerprint != Some(wanted) && workers.lend(|| self.fingerprint(|_, _| ()))? != wanted
        {
            return Err(self.mismatch(wanted));
        }
        Ok(())
    }

    /// Does what had to wait for a block's turn: gives it its copies, or decodes it as part of a run.
    pub(super) fn complete(&mut self, job: &mut Job, workers: &mut Workers) -> Result<()> {
        if short::is_in_run(job.header.method) {
            if let Some(plain) = self.run.decode(&job.header, &job.input)? {
                job.output.extend(plain);
                sum_up(job);
            }
        } else if job.header.method == copies::METHOD.id && job.checksum.take().is_some() {
            self.verify(workers)?;
            if workers.lend(|| copies::fill(&job.input, &mut job.output, self))? {
                sum_up(job);
            }
        }
        self.reference.as_ref().map_or(Ok(()), |reference| reference.file.check_unchanged())
    }

    /// Adds the frame's next plain bytes.
    pub(super) fn remember(&mut self, plain: &[u8]) {
        self.window.push(plain);
    }
}

impl History for Past {
    fn spans(&self) -> [Range<u64>; 2] {
        [0..self.reach.reference.len, BLOCK - self.window.len()..BLOCK]
    }

    fn read(&mut self, address: u64, bytes: &mut [u8]) -> Result<()> {
        match &mut self.reference {
            _ if bytes.is_empty() => {}
            Some(reference) if address < self.reach.reference.len => reference.read(address, bytes)?,
            _ => self.window.read(BLOCK - address, bytes),
        }
        Ok(())
    }
}
