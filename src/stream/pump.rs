//! What both adaptors need around a coder: its pending output, the output limit, and a failure that sticks.

use super::{Allowance, Coder, Mode, Note};
use crate::error::{Error, ErrorKind, Result};
use crate::machine::allocation;
use crate::machine::buffer::Buffer;

/// A coder and the output that it has given but nobody has taken yet.
pub(crate) struct Pump {
    coder: Box<dyn Coder>,
    out: Buffer,
    delivered: usize,
    allowance: Allowance,
    failure: Option<Error>,
}

impl Pump {
    pub(crate) fn new(coder: Box<dyn Coder>, max_output: Option<u64>) -> Self {
        Pump { coder, out: Buffer::default(), delivered: 0, allowance: Allowance::new(max_output), failure: None }
    }

    pub(crate) fn pending(&self) -> &[u8] {
        &self.out[self.delivered..]
    }

    pub(crate) fn consume(&mut self, count: usize) {
        self.delivered = (self.delivered + count).min(self.out.len());
    }

    /// Calls the coder, once nothing is pending, and returns how much input it took. A failure is returned
    /// only after the output before it, and then by every call.
    pub(crate) fn process(&mut self, input: &[u8], mode: Mode) -> Result<usize> {
        debug_assert!(self.pending().is_empty());
        let mut taken = 0;
        if self.failure.is_none() {
            self.out.clear();
            self.delivered = 0;
            let outcome = allocation::catch(|| self.coder.process(input, mode, &mut self.out));
            match outcome.inspect_err(|_| self.out.clear()).flatten() {
                Ok(count) => taken = count,
                Err(error) => {
                    let given = self.allowance.spent() + self.out.len() as u64;
                    // A run that is refused for its reference has not begun, and so writes nothing.
                    if given > 0 || error.kind() != ErrorKind::Reference {
                        self.mark_as_incomplete();
                    }
                    self.failure = Some(error.after_restoring(given));
                }
            }
            self.enforce_limit(0);
        }
        match &self.failure {
            Some(error) if self.pending().is_empty() => Err(error.clone()),
            _ => Ok(taken),
        }
    }

    /// Adds to the pending output whatever marks it as incomplete. No call may follow.
    pub(crate) fn abort(&mut self) {
        if self.failure.is_none() {
            let counted = self.out.len();
            self.mark_as_incomplete();
            self.enforce_limit(counted);
        }
    }

    fn mark_as_incomplete(&mut self) {
        // It is a few bytes, and the stream has failed already.
        let _ = allocation::catch(|| self.coder.abort(&mut self.out));
    }

    fn enforce_limit(&mut self, counted: usize) {
        let granted = self.allowance.grant(self.out.len() - counted);
        if counted + granted < self.out.len() {
            self.out.truncate(counted + granted);
            self.failure = Some(self.allowance.refusal());
        }
        self.allowance.spend(granted);
    }

    /// As [`Coder::reset`]. One that has failed may be half changed, and is not trusted.
    pub(crate) fn reset(&mut self) -> bool {
        (self.delivered, self.allowance) = (self.out.len(), self.allowance.renewed());
        self.failure.is_none() && self.coder.reset()
    }

    pub(crate) fn preview(&mut self, input: &[u8]) -> Result<bool> {
        allocation::catch(|| self.coder.preview(input))?
    }

    /// Runs a whole input through the coder.
    pub(crate) fn run_to_end(mut self, input: &[u8]) -> Result<Vec<u8>> {
        let mut output = Vec::new();
        self.run_to_end_into(input, &mut output).map(|()| output)
    }

    pub(super) fn run_to_end_into(&mut self, mut input: &[u8], output: &mut Vec<u8>) -> Result<()> {
        self.preview(input)?;
        loop {
            let mode = if input.is_empty() { Mode::Finish } else { Mode::Run };
            input = &input[self.process(input, mode)?..];
            if mode == Mode::Finish && self.pending().is_empty() {
                return Ok(());
            }
            allocation::catch(|| allocation::granted(output.try_reserve(self.pending().len())))?;
            output.extend_from_slice(self.pending());
            self.consume(self.pending().len());
        }
    }

    pub(crate) fn notes(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        self.coder.notes(&mut notes);
        notes
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        let warning = |note| match note {
            Note::Warning(text) => Some(text),
            Note::Figures(..) => None,
        };
        self.notes().into_iter().filter_map(warning).collect()
    }
}
