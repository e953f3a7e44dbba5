//! The fast coder for sorted symbols, for long stretches of prose: there the statistics hold steady and runs
//! are short, so fixed tables lose next to nothing and a loop without branches wins.

mod ans;
mod ranks;

use super::classes::{Classes, MAX_CLASSES};
use super::sort::{Counts, Symbol};
use crate::coding::adaptive::{RangeDecoder, RangeEncoder};
use crate::coding::buffer::Buffer;

/// Turns `symbols` into one step each, and returns the classes that the misses among them need.
pub(super) fn rank<S: Symbol>(symbols: &[S], alphabet_len: usize, steps: &mut [u32]) -> Classes {
    Classes::from_misses(&ranks::encode(symbols, steps)[..alphabet_len], MAX_CLASSES)
}

/// Writes the tables to `side`, and returns the coded steps.
pub(super) fn encode<'a>(
    steps: &mut [u32],
    classes: &Classes,
    side: &mut RangeEncoder,
    storage: &'a mut Buffer,
) -> &'a [u8] {
    ans::encode(steps, classes, side, storage)
}

/// Fills `symbols`, and returns how often each occurs.
pub(super) fn decode(
    side: &mut RangeDecoder<'_>,
    coded: &[u8],
    classes: &Classes,
    symbols: &mut [u32],
) -> Option<Box<Counts>> {
    ranks::decode(&ans::Decoder::read(side, coded, classes)?, classes, symbols)
}
