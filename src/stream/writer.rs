//! The `Write` adaptor.

use std::io::{self, Write};

use super::{Mode, Pump};
use crate::error::Error;

/// Makes the coder of a new stream.
pub(crate) type Start = Box<dyn Fn() -> Result<Pump, Error> + Send + Sync>;

/// Compresses or decompresses the bytes written to it, and writes the result to another writer.
///
/// Call [`finish`](Self::finish) at the end to learn of errors. Dropping the writer finishes it too, unless
/// it has failed or the thread is panicking. If the *source* of the bytes fails, call
/// [`abort`](Self::abort), or the drop will leave a stream that looks complete.
///
/// `flush` passes on as much as the format allows. The `.wpk` stages end their block there, so everything
/// written so far can be decoded. That costs some seven bytes in the default stage, whose next block goes on from it. An error from the inner writer loses nothing: the
/// call can be repeated.
pub struct Writer<W: Write> {
    /// `None` only once `into_inner` has taken it.
    inner: Option<W>,
    pump: Pump,
    start: Start,
    state: State,
    /// Whether the last call to the inner writer failed or panicked.
    inner_failed: bool,
    /// An error that came after input was accepted, when `write` could no longer return it.
    deferred: Option<io::Error>,
}

#[derive(PartialEq)]
enum State {
    Open,
    Finishing,
    Aborted,
}

impl<W: Write> Writer<W> {
    pub(crate) fn around(inner: W, start: Start) -> Result<Self, Error> {
        Ok(Writer {
            inner: Some(inner),
            pump: start()?,
            start,
            state: State::Open,
            inner_failed: false,
            deferred: None,
        })
    }

    /// Starts a new stream with the same stages and options, and drops what was unfinished of the last. The default
    /// stage keeps its memory, unless it has failed.
    ///
    /// # Errors
    /// A reference that can no longer be opened.
    pub fn reset(&mut self) -> Result<(), Error> {
        (self.state, self.inner_failed, self.deferred) = (State::Aborted, false, None);
        if !self.pump.reset() {
            self.pump = (self.start)()?;
        }
        self.state = State::Open;
        Ok(())
    }

    /// Ends the stream in every stage of the chain and flushes the inner writer. A second call adds nothing.
    ///
    /// # Errors
    /// Those of the inner writer, and for a decoder, input that is bad or incomplete.
    pub fn finish(&mut self) -> io::Result<()> {
        if self.state == State::Aborted {
            return Err(io::Error::other("the stream was aborted"));
        }
        self.state = State::Finishing;
        self.drain(Mode::Finish)?;
        self.flush_inner()
    }

    /// Gives up on an unfinished stream, and leaves it so that no decoder takes it for complete.
    ///
    /// # Errors
    /// Those of the inner writer.
    pub fn abort(&mut self) -> io::Result<()> {
        if self.state == State::Open {
            self.state = State::Aborted;
            self.pump.abort();
        }
        self.deliver()?;
        self.flush_inner()
    }

    /// Finishes the stream and gives up the inner writer.
    ///
    /// # Errors
    /// As for [`finish`](Self::finish).
    pub fn into_inner(mut self) -> io::Result<W> {
        self.finish()?;
        Ok(self.inner.take().expect("present until now"))
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        self.inner.as_ref().expect("present until into_inner")
    }

    /// The inner writer. Writing to it puts bytes into the middle of the stream.
    pub fn get_mut(&mut self) -> &mut W {
        self.inner.as_mut().expect("present until into_inner")
    }

    /// What the user should be told about the stream, once it is finished.
    /// Only the classic formats have any: that the input could be read in another way too.
    pub fn warnings(&self) -> Vec<String> {
        self.pump.warnings()
    }

    fn deliver(&mut self) -> io::Result<()> {
        if let Some(error) = self.deferred.take() {
            return Err(error);
        }
        let inner = self.inner.as_mut().expect("present until into_inner");
        while !self.pump.pending().is_empty() {
            self.inner_failed = true;
            match inner.write(self.pump.pending()) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => self.pump.consume(count),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
            self.inner_failed = false;
        }
        Ok(())
    }

    fn drain(&mut self, mode: Mode) -> io::Result<()> {
        loop {
            self.deliver()?;
            self.pump.process(&[], mode)?;
            if self.pump.pending().is_empty() {
                return Ok(());
            }
        }
    }

    fn flush_inner(&mut self) -> io::Result<()> {
        loop {
            match self.get_mut().flush() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result,
            }
        }
    }
}

impl Writer<Vec<u8>> {
    /// Codes `message` as a stream of its own, into the emptied vector. The result does not depend on what came before.
    /// Once the writer has seen messages as long, a short one takes no allocation.
    ///
    /// # Errors
    /// As for [`compress`](crate::compress) or [`decompress`](crate::decompress). The next message is not affected.
    pub fn code_message(&mut self, message: &[u8]) -> Result<&[u8], Error> {
        self.reset()?;
        self.state = State::Finishing;
        let output = self.inner.as_mut().expect("present until into_inner");
        output.clear();
        self.pump.run_to_end_into(message, output).map(|()| &output[..])
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.is_empty() {
            return Ok(0);
        }
        if self.state != State::Open {
            return Err(io::Error::other("the stream has ended"));
        }
        loop {
            self.deliver()?;
            let taken = self.pump.process(bytes, Mode::Run)?;
            if taken > 0 {
                self.deferred = self.drain(Mode::Run).err();
                return Ok(taken);
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.state == State::Open { self.drain(Mode::Flush) } else { self.deliver() }?;
        self.flush_inner()
    }
}

impl<W: Write> Drop for Writer<W> {
    fn drop(&mut self) {
        if self.inner.is_some() && !self.inner_failed && self.state == State::Open {
            // Nobody is left to hear of an error.
            let _ = if std::thread::panicking() { self.abort() } else { self.finish() };
        }
    }
}

impl<W: Write> std::fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Writer").finish_non_exhaustive()
    }
}
