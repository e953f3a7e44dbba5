//! Codes sorted symbols, with whichever of the two coders suits them.

mod runs;
mod tabled;
pub(crate) mod window;

use crate::entropy::range::{RangeDecoder, RangeEncoder};
use crate::machine::buffer::{Buffer, scratch};
use crate::steps::classes::Classes;
use crate::steps::sort::{self, Starts, Symbol};

/// Symbols that have been sorted and ranked, and wait for their classes to be written.
pub(crate) struct Ranked<'a> {
    pub(crate) classes: Classes,
    starts: Starts,
    is_tabled: bool,
    steps: &'a mut [u32],
}

impl<'a> Ranked<'a> {
    pub(crate) fn new<S: Symbol>(symbols: &[S], starts: Starts, alphabet_len: usize, work: &'a mut [u32]) -> Self {
        let is_tabled = alphabet_len > 256 && suits_tables(symbols);
        let (count, classes) = if is_tabled {
            (symbols.len(), tabled::rank(symbols, alphabet_len, work))
        } else {
            runs::rank(symbols, alphabet_len, work)
        };
        Ranked { classes, starts, is_tabled, steps: &mut work[..count] }
    }

    /// Writes the last of the side information, and appends the coded symbols to `out`.
    pub(crate) fn write(self, side: &mut RangeEncoder, storage: &mut Buffer, out: &mut Buffer) {
        self.starts.write(side);
        side.put_bits(self.is_tabled.into(), 1);
        if self.is_tabled {
            out.extend(tabled::encode(self.steps, &self.classes, side, storage));
        } else {
            runs::encode(self.steps, &self.classes, storage, out);
        }
    }
}

/// Whether there are enough sorted symbols to pay for tables, and few enough runs among them.
fn suits_tables<S: Symbol>(sorted: &[S]) -> bool {
    let repeats: u32 = sorted.iter().zip(&sorted[1..]).map(|(&a, &b)| u32::from(a.into() == b.into())).sum();
    sorted.len() >= 1 << 16 && 10 * repeats as usize <= 3 * sorted.len()
}

/// Returns at most `max_count` symbols in their first order, in pieces.
pub(crate) fn decode<'a>(
    side: &mut RangeDecoder<'_>,
    coded: &[u8],
    classes: &Classes,
    max_count: usize,
    work: &mut Vec<u32>,
    storage: &'a mut Vec<u16>,
) -> Option<impl Iterator<Item = &'a [u16]> + use<'a>> {
    let starts = Starts::read(side, max_count)?;
    let rows = scratch(work, starts.rows());
    let counts = if side.get_bits(1) == 1 {
        tabled::decode(side, coded, classes, &mut rows[1..])?
    } else {
        runs::decode(coded, classes, &mut rows[1..])?
    };
    Some(sort::invert(rows, counts, &starts, storage))
}
