//! Move-to-front on the output of the Burrows-Wheeler transform, with whichever of the two coders suits them.

mod runs;
mod tabled;
mod window;

use super::bwt::{LastColumn, Starts, Symbol, Transformed};
use super::classes::Classes;
use crate::entropy::range::{RangeDecoder, RangeEncoder};
use crate::machine::buffer::Buffer;

type Classify = fn(&[u32], usize) -> Classes;

/// Symbols that have been sorted and ranked, and wait for their classes to be written.
pub(crate) struct Ranked {
    pub(crate) classes: Classes,
    starts: Starts,
    is_tabled: bool,
    codes: Buffer<u32>,
}

/// `classify` is given how often each symbol misses, and the most classes.
#[inline(never)]
pub(crate) fn rank<S: Symbol>(
    Transformed { symbols, starts }: Transformed<S>,
    alphabet_len: usize,
    is_tabled: bool,
    classify: Classify,
) -> Ranked {
    let mut codes = Buffer::stale(symbols.len());
    let (count, classes) = if is_tabled {
        (symbols.len(), tabled::rank(&symbols, alphabet_len, classify, &mut codes))
    } else {
        runs::rank(&symbols, alphabet_len, classify, &mut codes)
    };
    codes.truncate(count);
    codes.release_spare();
    Ranked { classes, starts, is_tabled, codes }
}

impl Ranked {
    pub(crate) fn len(&self) -> usize {
        self.starts.rows() - 1
    }

    /// Writes the last of the side information, and returns the coded symbols.
    pub(crate) fn write(mut self, side: &mut RangeEncoder) -> Buffer {
        self.starts.write(side);
        side.put_bits(self.is_tabled.into(), 1);
        if self.is_tabled {
            tabled::encode(&mut self.codes, &self.classes, side)
        } else {
            runs::encode(&self.codes, &self.classes)
        }
    }
}

/// Reads at most `max_count` symbols, into the rows that `make_room` gives.
pub(crate) fn read<'a>(
    side: &mut RangeDecoder<'_>,
    coded: &[u8],
    classes: &Classes,
    max_count: usize,
    make_room: impl FnOnce(usize) -> &'a mut [u32],
) -> Option<LastColumn<'a>> {
    let starts = Starts::read(side, max_count)?;
    let rows = make_room(starts.rows());
    let counts = if side.get_bits(1) == 1 {
        tabled::decode(side, coded, classes, &mut rows[1..])?
    } else {
        runs::decode(coded, classes, &mut rows[1..])?
    };
    Some(LastColumn { rows, counts, starts })
}
