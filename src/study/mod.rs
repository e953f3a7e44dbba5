//! Views of the stages for people who study them, and the hand-outs' two hash tables.
//! No stage knows of them, so they cost nothing unless asked for.

#[cfg(feature = "cli")]
pub mod compare;
#[cfg(feature = "cli")]
pub mod explain;
#[cfg(feature = "cli")]
mod hashes;
#[cfg(feature = "cli")]
pub mod stats;
pub mod tables;
#[cfg(feature = "cli")]
mod textbook_lzw;
