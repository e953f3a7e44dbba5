//! Lossless text compression, as streaming stages that chain.
//!
//! The default [`Stage`], `Text`, makes logs, JSON lines and tables about half the size that xz does, and other text
//! about a fifth smaller, mostly in less time than gzip takes. [`Options::level`] trades size for speed.
//! The others are five classic coders, exactly as their course hand-outs define them, and Unix `.Z`.
//!
//! A [`Writer`] compresses what is written to it, and a [`Reader`] restores what it reads:
//!
//! ```
//! use std::io::{Read, Write};
//! use wordpack::{Reader, Writer};
//!
//! let mut writer = Writer::new(Vec::new(), 6)?;
//! writer.write_all(b"so many words, so many words")?;
//! let packed = writer.into_inner()?;
//!
//! let mut text = String::new();
//! Reader::new(&packed[..])?.read_to_string(&mut text)?;
//! assert_eq!(text, "so many words, so many words");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Each can also go the other way, and take stages and [`Options`]. So do [`compress`] and [`decompress`], for slices.
//! No stages means the default one to compress. To restore, it means that the first bytes tell `.wpk`, `.Z` or `mtf`.
//!
//! ```
//! use wordpack::{ErrorKind, Options};
//!
//! let options = Options::default().with_level(9).with_max_output(1 << 20);
//! let packed = wordpack::compress(b"to be or not to be", &[], &options)?;
//! assert_eq!(wordpack::decompress(&packed, &[], &options)?, b"to be or not to be");
//!
//! let cut = wordpack::decompress(&packed[..10], &[], &options);
//! assert_eq!(cut.unwrap_err().kind(), ErrorKind::Truncated);
//! # Ok::<(), wordpack::Error>(())
//! ```
//!
//! To read a part of a `.wpk` file without decoding the rest, there is [`SeekableReader`]. For many short
//! messages, there are [`Dictionary`] and [`Writer::code_message`].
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
//! # In `Cargo.toml`
//!
//! The `cli` feature, on by default, builds the programs, and a library user can turn it off. The coders rely on the
//! optimiser, so have it run on them in debug builds too:
//!
//! ```toml
//! [profile.dev.package.wordpack]
//! opt-level = 3
//! debug-assertions = false
//! overflow-checks = false
//! ```

// The views of the programs read some of what the coders work out. With them, nothing is unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod chain;
mod classic;
mod dictionary;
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
mod reference_file;
mod stages;
mod stream;
#[cfg(feature = "cli")]
mod study;
mod views;

pub use api::{compress, decompress};
pub use dictionary::Dictionary;
pub use error::{Error, ErrorKind};
pub use frame::{SeekableReader, plain_len};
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
