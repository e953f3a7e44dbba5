//! What a salvage hands over: proved bytes, and the gaps between them.

use std::fmt;
use std::ops::Range;

/// One result of a salvage. They come in the order of the output.
pub enum Find<'a> {
    /// The plain bytes of a block that its checksum proves.
    Block(&'a [u8]),
    /// A part of the file that gave none.
    Gap(Gap),
}

/// A damaged part of a file.
#[derive(Clone, Debug, PartialEq)]
pub struct Gap {
    /// Its place in the damaged file. It is empty where bytes are missing and none are left over.
    pub coded: Range<u64>,
    /// How many bytes of output come before it.
    pub output_offset: u64,
    /// How many plain bytes are lost, where that is known. It may be 0.
    pub plain_len: Option<u64>,
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.coded {
            Range { start, end } if start == end => write!(f, "bytes missing before byte {start}")?,
            Range { start, end } => write!(f, "damage in bytes {start} to {}", end - 1)?,
        }
        match self.plain_len {
            Some(0) => write!(f, ": nothing is lost"),
            Some(len) => write!(f, ": {len} bytes are lost"),
            None => write!(f, ": an unknown number of bytes is lost"),
        }?;
        write!(f, " at byte {} of the output", self.output_offset)
    }
}
