//! `--offset` and `--length`, for every format, from a file or a pipe.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

use crate::error::truncation;
use crate::frame::keep_tail;
use crate::stream::{Allowance, CHUNK, at_most, read_buffered, signature};
use crate::{Error, Options, Reader, SeekableReader, Stage};

/// Where an excerpt starts, in plain bytes.
#[derive(Clone, Copy)]
pub enum Start {
    /// After this many.
    After(u64),
    /// This many before the end, or at the start if there are fewer.
    BeforeEnd(u64),
}

/// At most `len` plain bytes of `input` from `start` on, with stages as for [`Reader::decompress`].
pub fn excerpt<'a>(
    mut input: impl Read + Seek + 'a,
    can_seek: bool,
    (start, len): (Start, u64),
    stages: &[Stage],
    options: &Options,
) -> io::Result<impl BufRead + 'a> {
    // What is skipped is not output.
    let (allowance, options) = (Allowance::new(options.max_output), &Options { max_output: None, ..options.clone() });
    let mut head = Vec::new();
    input.by_ref().take(signature::WPK.len() as u64).read_to_end(&mut head)?;
    let may_be_framed = stages.len() <= 1 && stages.iter().all(|stage| stage.row().recipe.is_some());
    let is_framed = signature::is_wpk(&head) && may_be_framed && options.codes_file.is_none();
    let source = if can_seek {
        input.seek_relative(-(head.len() as i64))?;
        match is_framed {
            true => Box::new(within(SeekableReader::new(input, options)?, start, len)?),
            false => decoded_file(input, start, stages, options)?,
        }
    } else {
        let input = io::Cursor::new(head).chain(input);
        match is_framed {
            true => framed_pipe(input, (start, len), options)?,
            false => decoded_pipe(input, start, stages, options)?,
        }
    };
    Ok(Excerpt { source, left: len, allowance })
}

/// Plain bytes from the start of an excerpt on.
trait PlainBytes: BufRead {
    /// Checks what can only be checked after the excerpt's end.
    fn close(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<R: Read> PlainBytes for Reader<R> {}

/// Bytes that were counted from the end of an input, and the fault if it ends too early.
struct Tail<R> {
    bytes: R,
    unfinished: Option<Error>,
}

impl<R: BufRead> PlainBytes for Tail<R> {
    fn close(&mut self) -> io::Result<()> {
        Ok(self.unfinished.clone().map_or(Ok(()), Err)?)
    }
}

impl<R: BufRead> BufRead for Tail<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.bytes.fill_buf()?.is_empty() {
            self.close()?;
        }
        self.bytes.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.bytes.consume(amount);
    }
}

impl<R: BufRead> Read for Tail<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, buffer)
    }
}

impl<R: Read + Seek> PlainBytes for SeekableReader<R> {
    fn close(&mut self) -> io::Result<()> {
        self.confirm_position()
    }
}

fn within<R: Read + Seek>(mut reader: SeekableReader<R>, start: Start, len: u64) -> io::Result<SeekableReader<R>> {
    let offset = match start {
        Start::After(offset) => offset,
        Start::BeforeEnd(count) => reader.seek(SeekFrom::End(0))?.saturating_sub(count),
    };
    reader.horizon = reader.seek(SeekFrom::Start(offset))?.saturating_add(len);
    Ok(reader)
}

fn framed_pipe<'a>(
    input: impl Read + 'a,
    (start, len): (Start, u64),
    options: &Options,
) -> io::Result<Box<dyn PlainBytes + 'a>> {
    if let Start::BeforeEnd(count) = start {
        return Ok(Box::new(within(keep_tail(BufReader::with_capacity(CHUNK, input), count, options)?, start, len)?));
    }
    let mut reader = SeekableReader::new(
        Forward { input: BufReader::with_capacity(CHUNK, input), position: 0, to_drop: 0 },
        options,
    )?;
    reader.never_go_back();
    Ok(Box::new(within(reader, start, len)?))
}

/// To count from the end, it is decoded twice.
fn decoded_file<'a>(
    mut input: impl Read + Seek + 'a,
    start: Start,
    stages: &[Stage],
    options: &Options,
) -> io::Result<Box<dyn PlainBytes + 'a>> {
    let Start::BeforeEnd(count) = start else { return decoded_pipe(input, start, stages, options) };
    let (beginning, mut len) = (input.stream_position()?, 0);
    let unfinished = read_to_end(Reader::decompress(&mut input, stages, options)?, |bytes| {
        len += bytes.len() as u64;
        Ok(())
    })?;
    input.seek(SeekFrom::Start(beginning))?;
    let bytes = decoded_pipe(input, Start::After(len.saturating_sub(count)), stages, options)?;
    Ok(Box::new(Tail { bytes, unfinished }))
}

fn decoded_pipe<'a>(
    input: impl Read + 'a,
    start: Start,
    stages: &[Stage],
    options: &Options,
) -> io::Result<Box<dyn PlainBytes + 'a>> {
    let mut reader = Reader::decompress(input, stages, options)?;
    let count = match start {
        Start::After(offset) => return skip(&mut reader, offset).map(|_| Box::new(reader) as _),
        Start::BeforeEnd(count) => usize::try_from(count).unwrap_or(usize::MAX),
    };
    let mut tail = VecDeque::new();
    let unfinished = read_to_end(reader, |bytes| {
        let kept = &bytes[bytes.len().saturating_sub(count)..];
        tail.drain(..(tail.len() + kept.len()).saturating_sub(count));
        options.memory_limit().check("the end of a pipe", tail.len() + kept.len())?;
        tail.try_reserve(kept.len())?;
        tail.extend(kept);
        Ok(())
    })?;
    Ok(Box::new(Tail { bytes: tail, unfinished }))
}

/// Shows all bytes to `see`. If they end too early, that is returned rather than raised.
fn read_to_end(mut reader: impl BufRead, mut see: impl FnMut(&[u8]) -> io::Result<()>) -> io::Result<Option<Error>> {
    loop {
        let count = match reader.fill_buf() {
            Ok([]) => return Ok(None),
            Ok(bytes) => see(bytes).map(|()| bytes.len())?,
            Err(error) => return truncation(&error).cloned().map(Some).ok_or(error),
        };
        reader.consume(count);
    }
}

/// Drops up to `count` bytes, and returns how many there were.
fn skip(reader: &mut impl BufRead, count: u64) -> io::Result<u64> {
    let mut rest = reader.take(count);
    while let len @ 1.. = rest.fill_buf()?.len() {
        rest.consume(len);
    }
    Ok(count - rest.limit())
}

/// A pipe that seeks forward by dropping bytes, once it is read again.
struct Forward<R> {
    input: R,
    /// How many bytes have been read or dropped.
    position: u64,
    to_drop: u64,
}

impl<R: BufRead> Read for Forward<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.to_drop > 0
            && let len @ 1.. = self.input.fill_buf()?.len()
        {
            let count = self.to_drop.min(len as u64);
            self.input.consume(count as usize);
            (self.position, self.to_drop) = (self.position + count, self.to_drop - count);
        }
        self.input.read(buffer).inspect(|&count| self.position += count as u64)
    }
}

impl<R: BufRead> Seek for Forward<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match to {
            SeekFrom::Current(distance @ 0..) => self.to_drop += distance as u64,
            SeekFrom::End(0) if self.input.fill_buf()?.is_empty() => self.to_drop = 0,
            _ => return Err(io::ErrorKind::NotSeekable.into()),
        }
        Ok(self.position + self.to_drop)
    }
}

struct Excerpt<'a> {
    source: Box<dyn PlainBytes + 'a>,
    left: u64,
    allowance: Allowance,
}

impl BufRead for Excerpt<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.left == 0 {
            return self.source.close().map(|()| &[][..]);
        }
        Ok(self.allowance.clip(at_most(self.source.fill_buf()?, self.left.try_into().unwrap_or(usize::MAX)))?)
    }

    fn consume(&mut self, amount: usize) {
        self.source.consume(amount);
        self.left -= amount as u64;
        self.allowance.spend(amount);
    }
}

impl Read for Excerpt<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, buffer)
    }
}
