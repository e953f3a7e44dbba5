//! Goes from header to header in a source that can seek, and remembers places to come back to.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

use super::ending;
use super::place::{Passed, Place};
use crate::error::Error;
use crate::format::methods::Method;
use crate::machine::buffer::Buffer;

/// With this many marks, every other one is dropped.
const MAX_MARKS: usize = 4096;
/// Enough for a header, and cheap to throw away.
const READ_AHEAD: usize = 512;

/// Every call may be repeated after the source has failed, and goes on where it was.
pub(super) struct Walk<R> {
    pub(super) source: BufReader<R>,
    /// Where the source stands, counted as the headers' offsets are.
    position: u64,
    pub(super) place: Place,
    /// What is wrong with the header at `place`.
    fault: Option<Error>,
    /// Places between blocks, in order, every `mark_period` blocks. The first is where the source began.
    marks: Vec<Place>,
    mark_period: u64,
    /// It is what a wrong length most often leads to.
    has_met_unknown_method: bool,
}

/// What it takes to read a whole file.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub(super) len: u64,
    pub(super) largest_block: usize,
    /// The most that any frame's window comes to hold.
    pub(super) window: u64,
    pub(super) has_reference: bool,
}

impl Extent {
    pub(super) fn of_plain(len: u64) -> Extent {
        Extent { len, ..Extent::default() }
    }
}

pub(super) fn in_wpk(fault: Error) -> Error {
    fault.in_stage("wpk")
}

impl<R: Read + Seek> Walk<R> {
    /// `source` stands at `start`.
    pub(super) fn new(source: R, start: Place) -> Self {
        let (source, position) = (BufReader::with_capacity(READ_AHEAD, source), start.headers.offset());
        Walk {
            source,
            position,
            place: start.clone(),
            fault: None,
            marks: vec![start],
            mark_period: 1,
            has_met_unknown_method: false,
        }
    }

    /// Goes to a known place from which the block with that plain byte is still to come.
    pub(super) fn approach(&mut self, plain_offset: u64) {
        let mark = &self.marks[self.marks.partition_point(|mark| mark.plain_offset <= plain_offset).max(1) - 1];
        if !(mark.plain_offset..=plain_offset).contains(&self.place.plain_offset) {
            self.return_to(mark.clone());
        }
    }

    pub(super) fn return_to(&mut self, place: Place) {
        (self.place, self.fault) = (place, None);
    }

    fn go_to(&mut self, offset: u64) -> io::Result<()> {
        if offset != self.position {
            self.source.seek_relative(offset.wrapping_sub(self.position) as i64)?;
            self.position = offset;
        }
        Ok(())
    }

    /// Reads the next header, passing over what is left of a payload.
    pub(super) fn next(&mut self) -> io::Result<Passed> {
        loop {
            self.fault.clone().map_or(Ok(()), |fault| Err(in_wpk(fault)))?;
            self.go_to(self.place.headers.next_byte())?;
            let mut bytes = match self.source.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                bytes => bytes?,
            };
            let available = bytes.len();
            if available == 0 {
                // This fault does not stick: the file may grow.
                let missing = self.missing()?;
                return Ok(self.place.headers.finish(missing).map(|()| Passed::EndOfFile).map_err(in_wpk)?);
            }
            let passed = self.place.advance(&mut bytes);
            let taken = available - bytes.len();
            self.source.consume(taken);
            self.position += taken as u64;
            match passed {
                Ok(Some(passed)) => {
                    self.has_met_unknown_method |=
                        matches!(&passed, Passed::Block(block) if Method::with_id(block.header.method).is_none());
                    self.mark();
                    return Ok(passed);
                }
                Ok(None) => {}
                Err(fault) => self.fault = Some(fault),
            }
        }
    }

    /// Goes through all headers.
    pub(super) fn extent(mut self) -> io::Result<Extent> {
        let mut extent = Extent::default();
        loop {
            match self.next()? {
                Passed::Block(block) => {
                    extent.len = block.plain_end();
                    extent.largest_block = extent.largest_block.max(block.header.plain_len);
                    extent.window = extent.window.max(block.reach.window.min(extent.len - block.frame_start));
                    extent.has_reference |= block.reach.reference.len > 0;
                }
                Passed::EndOfFile => return Ok(extent),
                Passed::FrameStart { .. } | Passed::FrameEnd => {}
            }
        }
    }

    /// How far past its end the source stands, once a read has found nothing. It does after a payload that is cut.
    fn missing(&mut self) -> io::Result<usize> {
        if !self.place.headers.is_in_frame() && self.place.before_last_block() == self.place.plain_offset {
            return Ok(0);
        }
        let here = self.source.stream_position()?;
        let end = self.source.seek(SeekFrom::End(0))?;
        self.position = self.position.wrapping_add(end).wrapping_sub(here);
        Ok(here.saturating_sub(end) as usize)
    }

    /// The plain bytes of the blocks that are whole, after [`next`](Self::next) has found the file `unfinished`.
    /// `None` if it is rather damaged.
    pub(super) fn whole_len(&mut self, unfinished: &Error) -> io::Result<Option<u64>> {
        let (end, start) = (unfinished.offset().unwrap_or(0), self.marks[0].headers.offset());
        let is_cut = end < self.place.headers.offset();
        let (frame_len, is_in_frame) = (self.place.headers.frame_len(), self.place.headers.is_in_frame());
        let frame_lens =
            [frame_len.saturating_sub(self.place.plain_offset - self.place.before_last_block()), frame_len];
        let is_in_run = self.place.headers.run_len() > 0;
        let last_bytes = |len: usize| {
            let (first, mut bytes) = (end.saturating_sub(len as u64).max(start), Vec::new());
            self.go_to(first)?;
            let outcome = self.source.by_ref().take(end - first).read_to_end(&mut bytes);
            self.position += bytes.len() as u64;
            outcome.map(|_| bytes)
        };
        if is_in_frame && (ending::is_finished(frame_lens, is_in_run, last_bytes)? || self.has_met_unknown_method) {
            return Ok(None);
        }
        Ok(Some(if is_cut { self.place.before_last_block() } else { self.place.plain_offset }))
    }

    fn mark(&mut self) {
        if self.marks.last().is_some_and(|last| self.place.block_count >= last.block_count + self.mark_period) {
            self.marks.push(self.place.clone());
        }
        if self.marks.len() > MAX_MARKS {
            self.marks = self.marks.iter().step_by(2).cloned().collect();
            self.mark_period *= 2;
        }
    }

    /// Reads on until `payload` has all `len` bytes of the block that was last passed.
    pub(super) fn read_payload(&mut self, payload: &mut Buffer, len: usize) -> io::Result<()> {
        while let missing @ 1.. = len - payload.len() {
            self.go_to(self.place.headers.offset() - missing as u64)?;
            let count = match self.source.read(payload.room(missing)) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                count => count?,
            };
            if count == 0 {
                self.place.headers.finish(missing).map_err(in_wpk)?;
            }
            payload.advance(count);
            self.position += count as u64;
        }
        Ok(())
    }
}
