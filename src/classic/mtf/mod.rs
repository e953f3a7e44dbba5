//! `mtf`: move-to-front over words, with text as output. A new word stands for itself, a known one is
//! replaced by its position in the list, and both move to the front. The output opens with `0 ` and closes
//! with a line of figures. A new token that holds a digit gets a `0` before it.
//!
//! No list is ever walked. [`recency`] turns a word into its position, and back, in time logarithmic in the
//! vocabulary; words are found by bit masks; and positions are printed and parsed eight digits at a time.

mod closing_line;
mod decimal;
mod decoder;
mod encoder;
pub(crate) mod explain;
mod list;
mod recency;
pub(crate) mod stats;

pub(crate) use decoder::Decoder;
pub(crate) use encoder::Encoder;
pub(crate) use list::List;

use crate::machine::scanning::{is_digit, is_letter};

#[inline(always)]
pub(crate) fn in_token(byte: u8) -> bool {
    is_letter(byte) | is_digit(byte)
}
