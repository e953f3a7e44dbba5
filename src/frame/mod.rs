//! The `.wpk` frame: independent blocks with checksums, coded on several threads.
//!
//! ```text
//! frame  = magic version stage block* end
//! block  = method plain_len coded_len checksum payload
//! end    = 0 total_plain_len
//! ```
//!
//! A block's checksum covers all plain bytes of the frame up to its end. So a lost, repeated or swapped
//! block fails at once, before any wrong byte is delivered. `docs/wpk-format.md` has the details.

mod decoder;
mod encoder;
mod headers;
mod listing;
mod workers;

pub(crate) use decoder::FrameDecoder;
pub(crate) use encoder::FrameEncoder;
pub(crate) use listing::Listing;

use crate::machine::buffer::Buffer;

/// The most plain bytes in a block.
pub(crate) const MAX_BLOCK: usize = 16 << 20;

/// Codes whole blocks, and keeps its working memory from one to the next.
pub(crate) trait BlockCoder: Send + Sync {
    /// Appends a coding of `plain`, which is not empty; `None` if it is not worth trying.
    fn encode(&mut self, plain: &[u8], out: &mut Buffer) -> Option<()>;

    /// Puts `plain_len` bytes into the empty `out`; `None` if `coded` is damaged.
    fn decode(&mut self, coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()>;
}

/// A way to code blocks, as the frame knows it.
pub(crate) struct Method {
    /// The number in a block's header. 0 and 1 belong to the frame.
    pub(crate) id: u8,
    pub(crate) default_block: usize,
    /// The most memory that either direction needs for each plain byte, buffers included.
    pub(crate) memory_per_byte: usize,
    pub(crate) coder: fn() -> Box<dyn BlockCoder>,
}

/// Finds the method with a given number.
pub(crate) type MethodLookup = fn(u8) -> Option<&'static Method>;

impl Method {
    pub(crate) fn block_size(&self, wanted: Option<u64>) -> usize {
        wanted.map_or(self.default_block, |size| size.min(MAX_BLOCK as u64) as usize)
    }
}
