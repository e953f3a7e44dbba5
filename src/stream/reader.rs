//! The `Read` adaptor.

use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::ops::Range;

use super::{CHUNK, Mode, Pump};

const FIRST_READ: usize = 16 << 10;

/// Compresses or decompresses the bytes of another reader as they are read.
///
/// Bad input gives the good bytes before the fault, and then the same error on every read. If the inner
/// reader fails, the output so far is marked so that no decoder takes it for complete, and the reader stays
/// failed. `WouldBlock` and `TimedOut` are passed on and may be retried; `Interrupted` is retried here.
///
/// It buffers both sides, so it reads ahead of what it has given, and [`BufRead`] spares a copy.
pub struct Reader<R> {
    inner: R,
    pump: Pump,
    /// It starts short, and grows once a read has filled it.
    input: Box<[u8]>,
    unread: Range<usize>,
    inflow: Inflow,
}

enum Inflow {
    Open,
    /// It is not read until the stages have passed on what they can.
    Paused,
    Ended,
    /// The inner reader's error, which is given once and then repeated by its kind.
    Failed(io::Error),
}

impl<R: Read> Reader<R> {
    pub(crate) fn around(inner: R, pump: Pump) -> Self {
        Reader { inner, pump, input: vec![0; FIRST_READ].into(), unread: 0..0, inflow: Inflow::Open }
    }

    /// Lets a coder that needs its input twice read it ahead, rather than spool it.
    pub(crate) fn preview(&mut self) -> io::Result<()>
    where
        R: Seek,
    {
        if self.pump.preview(&[])? {
            let start = self.inner.stream_position()?;
            while let count @ 1.. = self.read_inner()? {
                self.pump.preview(&self.input[..count])?;
            }
            self.inner.seek(SeekFrom::Start(start))?;
        }
        Ok(())
    }

    fn read_inner(&mut self) -> io::Result<usize> {
        loop {
            match self.inner.read(&mut self.input) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result,
            }
        }
    }

    fn refill(&mut self) -> io::Result<()> {
        if self.unread.end == self.input.len() && self.input.len() < CHUNK {
            self.input = vec![0; CHUNK].into();
        }
        match self.read_inner() {
            Ok(0) => self.inflow = Inflow::Ended,
            Ok(count) => self.unread = 0..count,
            Err(error) if matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut) => {
                return Err(error);
            }
            Err(error) => {
                self.pump.abort();
                self.inflow = Inflow::Failed(error);
            }
        }
        Ok(())
    }
}

impl<R> Reader<R> {
    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        &self.inner
    }

    /// The inner reader. Reading from it takes bytes out of the stream.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.inner
    }

    /// Gives up the inner reader, and drops what was read ahead from it.
    pub fn into_inner(self) -> R {
        self.inner
    }

    /// What the user should be told about the stream, once it has been read to its end.
    /// Only the classic formats have any: that the input could be read in another way too.
    pub fn warnings(&self) -> Vec<String> {
        self.pump.warnings()
    }

    /// It is for a reader whose inner one has just timed out, and which so has no input in hand.
    pub(crate) fn flush_stages(&mut self) {
        if matches!(self.inflow, Inflow::Open) && self.unread.is_empty() {
            self.inflow = Inflow::Paused;
        }
    }

    pub(crate) fn notes(&self) -> Vec<super::Note> {
        self.pump.notes()
    }
}

impl<R: Read> BufRead for Reader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.pump.pending().is_empty() {
            match &mut self.inflow {
                Inflow::Open => {
                    self.unread.start += self.pump.process(&self.input[self.unread.clone()], Mode::Run)?;
                    if self.unread.is_empty() && self.pump.pending().is_empty() {
                        self.refill()?;
                    }
                }
                Inflow::Paused => {
                    self.pump.process(&[], Mode::Flush)?;
                    if self.pump.pending().is_empty() {
                        self.inflow = Inflow::Open;
                    }
                }
                Inflow::Ended => {
                    self.pump.process(&[], Mode::Finish)?;
                    break;
                }
                Inflow::Failed(error) => {
                    let repeat = io::Error::new(error.kind(), error.to_string());
                    return Err(std::mem::replace(error, repeat));
                }
            }
        }
        Ok(self.pump.pending())
    }

    fn consume(&mut self, amount: usize) {
        self.pump.consume(amount);
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        super::read_buffered(self, buffer)
    }
}

impl<R> std::fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Reader").finish_non_exhaustive()
    }
}
