//! Two coders in a row. A chain of any length is pipes of pipes.

use super::{Coder, Mode, Note};
use crate::error::{Error, Result};
use crate::machine::buffer::Buffer;

/// Feeds the output of one coder to another.
pub(crate) struct Pipe {
    first: Box<dyn Coder>,
    second: Box<dyn Coder>,
    between: Buffer,
    passed: usize,
    /// The first coder's error, which waits until the second has had the good bytes before it.
    failure: Option<Error>,
}

impl Pipe {
    pub(crate) fn join(first: Box<dyn Coder>, second: Box<dyn Coder>) -> Box<dyn Coder> {
        Box::new(Pipe { first, second, between: Buffer::default(), passed: 0, failure: None })
    }
}

impl Coder for Pipe {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        let mut taken = 0;
        loop {
            self.passed += self.second.process(&self.between[self.passed..], Mode::Run, out)?;
            if !out.is_empty() {
                return Ok(taken);
            }
            if self.passed < self.between.len() {
                continue;
            }
            if let Some(error) = &self.failure {
                return Err(error.clone());
            }
            self.between.clear();
            self.passed = 0;
            match self.first.process(&input[taken..], mode, &mut self.between) {
                Ok(count) => taken += count,
                Err(error) => self.failure = Some(error),
            }
            if self.failure.is_none() && self.between.is_empty() && taken == input.len() {
                self.second.process(&[], mode, out)?;
                return Ok(taken);
            }
        }
    }

    fn abort(&mut self, out: &mut Buffer) {
        self.second.abort(out);
    }

    fn preview(&mut self, input: &[u8]) -> Result<bool> {
        self.first.preview(input)
    }

    fn notes(&self, notes: &mut Vec<Note>) {
        self.first.notes(notes);
        self.second.notes(notes);
    }
}
