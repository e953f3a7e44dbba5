//! What a block may copy from: a *reference*, which is another file, and a *window* on the frame's plain bytes so far.
//!
//! Both lie in one space of addresses. The reference starts at 0, and the window ends at [`BLOCK`]. So no address
//! depends on where its block lies, which a damaged file may not tell.

use std::ops::Range;

use crate::error::Result;

/// Of a reference, and of a window.
pub(crate) const LONGEST: u64 = 1 << 40;
/// Where the block itself would start.
pub(crate) const BLOCK: u64 = 2 * LONGEST;

/// What a frame's start says of its history. By default there is none.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Reach {
    /// How many plain bytes before a block it may copy from.
    pub window: u64,
    /// An empty one is none.
    pub reference: Fingerprint,
}

/// What a reference is known by.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Fingerprint {
    /// Of its plain bytes.
    pub len: u64,
    /// Their XXH3. A CRC would not tell apart two files whose records each end in their own.
    pub hash: u64,
}

pub(crate) trait History {
    /// The addresses of the reference, and those of the window.
    fn spans(&self) -> [Range<u64>; 2];

    /// The bytes must lie within one of those.
    fn read(&mut self, address: u64, bytes: &mut [u8]) -> Result<()>;

    /// The span that `address` lies in, or else an empty one.
    fn span_of(&self, address: u64) -> Range<u64> {
        self.spans().into_iter().find(|span| span.contains(&address)).unwrap_or(address..address)
    }
}
