//! The `.wpk` frame: blocks with checksums, coded on several threads. They are independent, unless the frame has a
//! [`history`], or they were flushed and make a run. Its bytes are in [`headers`](crate::format::headers).
//!
//! ```text
//! frame  = magic version stage [window reference checksum] block* end
//! block  = method plain_len coded_len checksum payload
//! end    = 0 total_plain_len
//! ```
//!
//! A *short frame* is one block of short text, with two bytes of magic in the place of its method.
//!
//! A block's checksum covers all plain bytes of the frame up to its end. So a lost, repeated or swapped
//! block fails at once, before any wrong byte is delivered. `docs/wpk-format.md` has the details.

mod checking;
mod decoder;
mod encoder;
mod ending;
mod far;
mod history;
mod listing;
mod place;
mod run_reader;
mod run_writer;
mod salvage;
mod seekable;
mod tail;
mod walk;
mod workers;

pub(crate) use decoder::FrameDecoder;
pub(crate) use encoder::FrameEncoder;
pub(crate) use far::FarRepeats;
pub(crate) use listing::Listing;
pub use listing::{ListedBlock, plain_len};
pub use salvage::{Find, Gap, salvage};
pub use seekable::SeekableReader;
pub(crate) use tail::keep_tail;
pub use workers::streams_at_once;
