//! Lossless text compression, as streaming stages that chain.
//!
//! The default [`Stage`], `Text`, makes logs, JSON lines and tables about half the size that xz does, and other text
//! about a fifth smaller, mostly in less time than gzip takes. [`Options::level`] trades size for speed.
//! The others are five classic coders, exactly as their course hand-outs define them, and Unix `.Z`.
//!
//! # A writer
//!
//! ```
//! use std::io::Write;
//! use wordpack::{Options, Stage, Writer};
//!
//! let mut writer = Writer::compress(Vec::new(), &[Stage::Text], &Options::default())?;
//! writer.write_all(b"so many words, so many words")?;
//! let packed = writer.into_inner()?;
//!
//! assert_eq!(wordpack::decompress(&packed, &[], &Options::default())?, b"so many words, so many words");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # A reader
//!
//! With no stages, a decoder knows `.wpk`, `.Z` and `mtf` by their first bytes.
//!
//! ```
//! use std::io::Read;
//! use wordpack::{Error, ErrorKind, Options, Reader};
//!
//! let unix_z = b"\x1F\x9D\x90\x61\xC4\x04\x1C\x28\x06";
//! let mut text = String::new();
//! Reader::decompress(&unix_z[..], &[], &Options::default())?.read_to_string(&mut text)?;
//! assert_eq!(text, "abababab");
//!
//! let cut = Reader::decompress(&unix_z[..2], &[], &Options::default())?.read_to_string(&mut text);
//! assert_eq!(Error::from_io(&cut.unwrap_err()).map(Error::kind), Some(ErrorKind::Truncated));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! To read a part of a `.wpk` file without decoding the rest, there is [`SeekableReader`].
//!
//! # A chain
//!
//! Stages are given in encoding order, to decoders too.
//!
//! ```
//! use wordpack::{Options, Stage};
//!
//! let (stages, options) = ([Stage::Mtf, Stage::Huffman], Options::default());
//! let packed = wordpack::compress(b"to be or not to be\n", &stages, &options)?;
//!
//! assert!(wordpack::decompress(&packed, &[Stage::Huffman], &options)?.starts_with(b"0 to be or not 4 4\n"));
//! assert_eq!(wordpack::decompress(&packed, &stages, &options)?, b"to be or not to be\n");
//! # Ok::<(), wordpack::Error>(())
//! ```
//!
//! The `cli` feature, on by default, builds the programs. A library user can turn it off.

// The views of the programs read some of what the coders work out. With them, nothing is unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod chain;
mod classic;
mod encoder;
mod entropy;
mod error;
#[cfg(feature = "cli")]
mod excerpt;
mod format;
mod frame;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod internal;
#[allow(unsafe_code, reason = "vector instructions and the workspace")]
mod machine;
mod options;
mod stages;
mod stream;
#[cfg(feature = "cli")]
mod study;
mod views;

pub use api::{compress, decompress};
pub use error::{Error, ErrorKind};
pub use frame::SeekableReader;
pub use options::Options;
pub use stages::Stage;
pub use stream::{Reader, Writer};

/// The two textbook hash tables, which show their collisions and probes.
///
/// They are for study; for speed, use [`std::collections::HashMap`]. Like it, they hash with a random seed
/// unless given a hasher.
pub mod tables {
    pub use crate::classic::lzw::chained_table::{ChainedTable, DuplicateKey, MissingKey};
    pub use crate::classic::words::probing_table::{ProbeStats, Probing, ProbingTable};
}
