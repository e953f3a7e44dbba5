//! What follows a stream of bzip2 or lzip.
//!
//! Their programs stop at whatever starts no further stream, and report success. So a file whose second stream has lost
//! its start would pass for whole. They cannot be told to refuse that and yet allow zeros at the end, so it is done here.

use std::io::{self, BufRead, Read};

/// How one format's streams start and end.
#[derive(Clone, Copy)]
pub struct Streams {
    program: &'static str,
    /// Each byte may be any from its place in the first to its place in the second.
    magic: [[u8; 4]; 2],
    /// It is given the last 16 bytes, the last one lowest, and the length of the stream so far.
    ends: fn(u128, u64) -> bool,
}

const FORMATS: [Streams; 2] = [
    // A mark of 48 bits, a checksum of 32, and up to 7 bits of padding.
    Streams {
        program: "bzip2",
        magic: [*b"BZh1", *b"BZh9"],
        ends: |last, _| (32..40).any(|shift| (last >> shift) as u64 & 0xFFFF_FFFF_FFFF == 0x1772_4538_5090),
    },
    // The stream's own length, little-endian.
    Streams { program: "lzip", magic: [*b"LZIP"; 2], ends: |last, len| (last as u64).swap_bytes() == len },
];

impl Streams {
    pub fn of(program: &str) -> Option<Streams> {
        FORMATS.into_iter().find(|format| format.program == program)
    }

    /// The streams of `input`, without any zeros at its end. Anything else after a stream is an error.
    pub fn check<R: BufRead>(self, input: R) -> Checked<R> {
        Checked { format: self, input, last: 0, len: 0, offset: 0, held: Vec::new() }
    }
}

pub struct Checked<R> {
    format: Streams,
    input: R,
    last: u128,
    /// Of the stream so far. It is 0 between streams.
    len: u64,
    offset: u64,
    /// The magic of a stream, which has been read but not passed on.
    held: Vec<u8>,
}

impl<R: BufRead> Checked<R> {
    /// Reads the next stream's magic, or all that is left if there is none.
    fn start_stream(&mut self) -> io::Result<()> {
        self.input.by_ref().take(4).read_to_end(&mut self.held)?;
        let [lowest, highest] = self.format.magic;
        if (0..4).all(|at| self.held.get(at).is_some_and(|byte| (lowest[at]..=highest[at]).contains(byte))) {
            return Ok(());
        }
        let (held, program, offset) = (std::mem::take(&mut self.held), self.format.program, self.offset);
        let other = held.chain(&mut self.input).bytes().find(|byte| !matches!(byte, Ok(0))).transpose()?;
        other.map_or(Ok(()), |_| {
            Err(io::Error::other(format!("{program}: damage or trailing garbage at byte {offset}")))
        })
    }
}

impl<R: BufRead> Read for Checked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.len == 0 && self.held.is_empty() {
            self.start_stream()?;
        }
        let (bytes, mut count) = (if self.held.is_empty() { self.input.fill_buf()? } else { &self.held[..] }, 0);
        for (place, &byte) in buffer.iter_mut().zip(bytes) {
            (*place, count, self.last, self.len) = (byte, count + 1, self.last << 8 | u128::from(byte), self.len + 1);
            if (self.format.ends)(self.last, self.len) {
                self.len = 0;
                break;
            }
        }
        if self.held.is_empty() {
            self.input.consume(count)
        } else {
            drop(self.held.drain(..count))
        }
        self.offset += count as u64;
        Ok(count)
    }
}
