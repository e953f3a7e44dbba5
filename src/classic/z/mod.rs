//! `z`: LZW as Unix `compress` writes it. Three header bytes, then codes of 9 to 16 bits, least significant
//! bit first, in groups of eight; a change of width or a clear code skips the rest of its group.
//!
//! A group of eight codes is exactly `width` bytes, so both directions move whole groups and keep no bit
//! buffer between them. The dictionaries are those of [`crate::machine::phrase_index`] and
//! [`crate::machine::phrase_store`], which say why they are fast.

mod body;
mod decoder;
mod encoder;
pub(crate) mod explain;
mod nine_bit;

pub(crate) use decoder::Decoder;
pub(crate) use encoder::Encoder;

const BLOCK_MODE: u8 = 0x80;
const HEADER_LEN: usize = 3;
const FIRST_WIDTH: u32 = 9;
const GROUP: usize = 8;
/// In block mode, the code that empties the dictionary.
const CLEAR: u16 = 256;
const FIRST_BLOCK_MODE_CODE: usize = 257;
