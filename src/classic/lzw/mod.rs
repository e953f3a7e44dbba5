//! `lzw`: LZW with 12-bit codes, most significant bit first, with no header and no end code.
//!
//! The dictionary starts with the 256 single bytes and freezes for good at 4096 entries, after about 10 KB
//! of text. So speed is all in the frozen state: encoding is a walk through a fixed table, several stretches
//! of input at a time, and decoding is one wide copy per code.

pub(crate) mod chained_table;
mod decoder;
mod encoder;
pub(crate) mod explain;
mod full;
pub(crate) mod stats;
mod textbook;

pub(crate) use decoder::Decoder;
pub(crate) use encoder::Encoder;

pub(crate) const CODE_BITS: u32 = 12;
pub(crate) const CODES: usize = 1 << CODE_BITS;
