//! Encoders that must see all their input before they write a byte, and the spool that makes them streams.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

use super::{CHUNK, Coder, Mode, at_most};
use crate::error::{Error, ErrorKind, Result};
use crate::machine::buffer::Buffer;
use crate::machine::memory_limit::MemoryLimit;

/// What the spool is given beyond this goes to an unlinked temporary file.
const SPOOL_IN_MEMORY: usize = 16 << 20;

/// The first pass of an encoder.
pub(crate) trait Survey: Send + Sync {
    fn see(&mut self, input: &[u8]) -> Result<()>;

    /// The coder for the second pass. Called once, after the last input.
    fn conclude(&mut self) -> Result<Box<dyn Coder>>;
}

/// Gives a [`Survey`] the input, and its coder the input again: from the caller if there was a preview,
/// and otherwise from a spool.
pub(crate) struct TwoPass {
    survey: Box<dyn Survey>,
    second_pass: Option<Box<dyn Coder>>,
    second_input: SecondInput,
}

enum SecondInput {
    Spool(Spool),
    Reread(Reread),
}

impl TwoPass {
    pub(crate) fn boxed(survey: impl Survey + 'static, memory: MemoryLimit) -> Box<dyn Coder> {
        let most_held = SPOOL_IN_MEMORY.min(memory.fitting(2));
        let second_input = SecondInput::Spool(Spool { held: Buffer::default(), most_held, file: None, passed: 0 });
        Box::new(TwoPass { survey: Box::new(survey), second_pass: None, second_input })
    }
}

impl Coder for TwoPass {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        let coder = match (&mut self.second_pass, &mut self.second_input) {
            (Some(coder), _) => coder,
            (None, SecondInput::Spool(spool)) if mode != Mode::Finish => {
                let input = at_most(input, CHUNK);
                self.survey.see(input)?;
                spool.add(input).map_err(spool_error)?;
                return Ok(input.len());
            }
            (empty, second_input) => {
                if let SecondInput::Spool(spool) = second_input {
                    spool.file.as_mut().map_or(Ok(()), File::rewind).map_err(spool_error)?;
                }
                empty.insert(self.survey.conclude()?)
            }
        };
        match &mut self.second_input {
            SecondInput::Spool(spool) => spool.replay(coder.as_mut(), out).map(|()| 0),
            SecondInput::Reread(reread) => reread.process(coder.as_mut(), input, mode, out),
        }
    }

    fn abort(&mut self, out: &mut Buffer) {
        if let Some(coder) = &mut self.second_pass {
            coder.abort(out);
        }
    }

    fn preview(&mut self, input: &[u8]) -> Result<bool> {
        if let SecondInput::Spool(_) = self.second_input {
            self.second_input = SecondInput::Reread(Reread::default());
        }
        if let SecondInput::Reread(reread) = &mut self.second_input {
            reread.first.update(input);
            reread.remaining += input.len() as u64;
        }
        input.chunks(CHUNK).try_for_each(|piece| self.survey.see(piece))?;
        Ok(true)
    }
}

struct Spool {
    /// The start of the input. When that has been replayed, each piece of the file in turn.
    held: Buffer,
    most_held: usize,
    /// What came after that start.
    file: Option<File>,
    passed: usize,
}

impl Spool {
    fn add(&mut self, input: &[u8]) -> io::Result<()> {
        match &mut self.file {
            None if self.held.len() + input.len() <= self.most_held => self.held.extend(input),
            None => self.file.insert(tempfile::tempfile()?).write_all(input)?,
            Some(file) => file.write_all(input)?,
        }
        Ok(())
    }

    /// Feeds `coder` until it gives output or has finished.
    fn replay(&mut self, coder: &mut dyn Coder, out: &mut Buffer) -> Result<()> {
        while out.is_empty() {
            if let Some(file) = self.file.as_mut().filter(|_| self.passed == self.held.len()) {
                let count = file.read(self.held.scratch(CHUNK)).map_err(spool_error)?;
                self.held.truncate(count);
                self.passed = 0;
            }
            if self.passed == self.held.len() {
                return coder.process(&[], Mode::Finish, out).map(drop);
            }
            self.passed += coder.process(at_most(&self.held[self.passed..], CHUNK), Mode::Run, out)?;
        }
        Ok(())
    }
}

fn spool_error(error: io::Error) -> Error {
    let folder = tempfile::env::temp_dir();
    let cause =
        format!("cannot keep the input in a temporary file in {folder:?}: {error}; set TMPDIR to another folder");
    Error::new(ErrorKind::System, cause)
}

/// Checks that the second reading matches the first.
#[derive(Default)]
struct Reread {
    first: crc32fast::Hasher,
    second: crc32fast::Hasher,
    remaining: u64,
    /// The last byte waits for the check, so that the output of a changed input is never whole.
    last_byte: Option<u8>,
}

impl Reread {
    fn process(&mut self, coder: &mut dyn Coder, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        let changed = || Error::new(ErrorKind::InputChanged, "the input changed while it was being read");
        if mode == Mode::Finish {
            if self.remaining > 0 || self.first.clone().finalize() != self.second.clone().finalize() {
                return Err(changed());
            }
            while let Some(byte) = self.last_byte {
                if coder.process(&[byte], Mode::Run, out)? == 1 {
                    self.last_byte = None;
                }
                if !out.is_empty() {
                    return Ok(0);
                }
            }
            return coder.process(&[], mode, out);
        }
        let taken = match (input, self.remaining) {
            ([], _) => 0,
            (_, 0) => return Err(changed()),
            ([byte, ..], 1) => {
                self.last_byte = Some(*byte);
                1
            }
            (_, remaining) => {
                coder.process(at_most(input, (remaining - 1).min(CHUNK as u64) as usize), Mode::Run, out)?
            }
        };
        self.second.update(&input[..taken]);
        self.remaining -= taken as u64;
        Ok(taken)
    }
}
