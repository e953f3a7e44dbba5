//! The part of a damaged file that is being looked at.

use std::io::{self, Read, Seek};

use crate::stream::CHUNK;

const SECTOR: usize = 512;
/// `EIO`, on every Unix.
const UNREADABLE: i32 = 5;

pub(super) struct Window<R> {
    input: R,
    can_seek: bool,
    bytes: Vec<u8>,
    /// The offset of the first of `bytes`.
    start: u64,
    has_ended: bool,
}

impl<R: Read + Seek> Window<R> {
    pub(super) fn new(input: R, can_seek: bool) -> Self {
        Window { input, can_seek, bytes: Vec::new(), start: 0, has_ended: false }
    }

    /// The `len` bytes at `offset`, or as many as there are.
    pub(super) fn get(&mut self, offset: u64, len: usize) -> io::Result<&[u8]> {
        let from = (offset - self.start) as usize;
        while self.bytes.len() < from + len && !self.has_ended {
            self.read_more()?;
        }
        Ok(&self.bytes[from.min(self.bytes.len())..(from + len).min(self.bytes.len())])
    }

    /// A few bytes from far ahead, and none of those between. There are none in a pipe, or where the disk fails.
    pub(super) fn glance(&mut self, offset: u64, len: usize) -> io::Result<Vec<u8>> {
        let (end, mut bytes) = (self.start + self.bytes.len() as u64, Vec::new());
        if offset <= end {
            bytes.extend(self.get(offset, len)?);
        } else if self.can_seek {
            self.input.seek_relative((offset - end) as i64)?;
            _ = self.input.by_ref().take(len as u64).read_to_end(&mut bytes);
            self.input.seek_relative(-((offset - end) as i64) - bytes.len() as i64)?;
        }
        Ok(bytes)
    }

    /// Nothing before `offset` will be asked for again.
    pub(super) fn release(&mut self, offset: u64) {
        let count = ((offset - self.start) as usize).min(self.bytes.len());
        if count > self.bytes.len() / 4 + CHUNK {
            self.bytes.drain(..count);
            self.start += count as u64;
        }
    }

    /// A sector that the disk cannot read counts as zeros.
    fn read_more(&mut self) -> io::Result<()> {
        let is_unreadable = |error: &io::Error| error.raw_os_error() == Some(UNREADABLE);
        let (old_len, to_next_sector) = (self.bytes.len(), SECTOR - (self.start as usize + self.bytes.len()) % SECTOR);
        for len in [CHUNK, to_next_sector] {
            match self.input.by_ref().take(len as u64).read_to_end(&mut self.bytes) {
                Err(error) if !(self.can_seek && is_unreadable(&error)) => return Err(error),
                Err(_) if self.bytes.len() == old_len => {}
                _ => {
                    self.has_ended = self.bytes.len() == old_len;
                    return Ok(());
                }
            }
        }
        self.bytes.resize(old_len + to_next_sector, 0);
        self.input.seek_relative(to_next_sector as i64)
    }
}
