//! The [`Coder`] trait, and all that drives or combines coders, written once for every stage.

mod allowance;
mod pipe;
mod pump;
mod reader;
pub(crate) mod signature;
mod two_pass;
mod writer;

pub(crate) use allowance::Allowance;
pub(crate) use pipe::Pipe;
pub(crate) use pump::Pump;
pub use reader::Reader;
pub(crate) use two_pass::{Survey, TwoPass};
pub use writer::Writer;

use std::io::{self, BufRead, Read};

use crate::error::Result;
use crate::machine::buffer::Buffer;

/// How much input a call takes, and about how much output it gives: enough to hide the cost of a system
/// call, and little enough to stay in the cache.
pub(crate) const CHUNK: usize = 128 << 10;

/// What the caller of [`Coder::process`] wants. The last two come with empty input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mode {
    /// Code the input, and pass on what is ready. The output does not depend on how the input is cut.
    Run,
    /// Pass on as much as the format allows. More input may follow.
    Flush,
    /// The input has ended.
    Finish,
}

/// Something for a person to read that is neither output nor an error.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Note {
    Warning(String),
    Figures(&'static str, String),
}

/// One direction of one stage. It does no I/O and can stop and resume at any byte.
pub(crate) trait Coder: Send + Sync {
    /// Takes some of `input`, puts a bounded amount into the empty `out`, and returns how much it took.
    ///
    /// Each call takes or gives something until there is nothing left to do in this `mode`; from then on
    /// it does nothing. After an error, `out` holds the good bytes before the fault.
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize>;

    /// Ends the output so that no decoder takes it for complete. Needed only by formats that have no end mark.
    fn abort(&mut self, _out: &mut Buffer) {}

    /// Shows the coder a piece of its input ahead of time, all of it in order. Returns false if it has no
    /// use for that.
    fn preview(&mut self, _input: &[u8]) -> Result<bool> {
        Ok(false)
    }

    /// Starts a new stream in the memory that it has. Returns false if it cannot, and must be replaced.
    fn reset(&mut self) -> bool {
        false
    }

    /// Adds what the coder has to say about its input so far.
    fn notes(&self, _notes: &mut Vec<Note>) {}
}

/// The start of `input`, at most `limit` bytes of it.
pub(crate) fn at_most(input: &[u8], limit: usize) -> &[u8] {
    &input[..input.len().min(limit)]
}

/// Moves bytes from `input` to `header` until that holds `len`, and returns how many.
pub(crate) fn gather(header: &mut Vec<u8>, len: usize, input: &[u8]) -> usize {
    let piece = at_most(input, len.saturating_sub(header.len()));
    header.extend_from_slice(piece);
    piece.len()
}

/// [`Read::read`] for what is a [`BufRead`] at heart.
pub(crate) fn read_buffered(reader: &mut impl BufRead, buffer: &mut [u8]) -> io::Result<usize> {
    if buffer.is_empty() {
        return Ok(0);
    }
    let count = reader.fill_buf()?.read(buffer)?;
    reader.consume(count);
    Ok(count)
}
