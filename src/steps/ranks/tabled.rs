//! The fast coder for sorted symbols, for long stretches of prose: there the statistics hold steady and runs
//! are short, so fixed tables lose next to nothing and a loop without branches wins.

use super::window;
use crate::entropy::ans;

pub(super) use crate::entropy::ans::encode;

use crate::entropy::range::RangeDecoder;
use crate::steps::classes::{Classes, MAX_CLASSES};
use crate::steps::sort::{Counts, Symbol};

/// Turns `symbols` into one step each, and returns the classes that the misses among them need.
pub(super) fn rank<S: Symbol>(symbols: &[S], alphabet_len: usize, steps: &mut [u32]) -> Classes {
    Classes::from_misses(&window::encode(symbols, steps)[..alphabet_len], MAX_CLASSES)
}

/// Fills `symbols`, and returns how often each occurs.
pub(super) fn decode(
    side: &mut RangeDecoder<'_>,
    coded: &[u8],
    classes: &Classes,
    symbols: &mut [u32],
) -> Option<Box<Counts>> {
    window::decode(&ans::Decoder::read(side, coded, classes)?, classes, symbols)
}
