//! A block as copies from its [history](crate::format::history), and the *rest* between them.
//!
//! A copy's *diagonal* is its source less its start. A change that keeps the length keeps the diagonal, and any other
//! small change moves it a little, so that is what the list tells.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::entropy::range::{Model, RangeDecoder, RangeEncoder};
use crate::format::history::BLOCK;
use crate::machine::buffer::Buffer;

/// The most copies that a block of `plain_len` bytes may list.
pub(crate) fn max_copies(plain_len: usize) -> usize {
    1 + plain_len / 16
}

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Copied {
    pub(crate) source: u64,
    pub(crate) start: u32,
    pub(crate) len: u32,
}

impl Copied {
    pub(crate) fn place(&self) -> Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }
}

/// The places between `copies`, which are in order.
pub(crate) fn gaps(copies: &[Copied], plain_len: usize) -> impl Iterator<Item = Range<usize>> {
    let places = copies.iter().map(Copied::place).chain(std::iter::once(plain_len..plain_len));
    places.scan(0, |end, place| Some(std::mem::replace(end, place.end)..place.start))
}

pub(crate) fn rest_len(copies: &[Copied], plain_len: usize) -> usize {
    plain_len - copies.iter().map(|copy| copy.len as usize).sum::<usize>()
}

/// How a copy's diagonal follows from the last one.
const SAME: usize = 0;
const AS_BEFORE: usize = 1;
const AFTER_INSERTION: usize = 2;
const FORWARD: usize = 3;
const BACKWARD: usize = 4;
const MOVES: usize = 5;
/// A shift is two numbers, of which the second has this many bits.
const LOW_BITS: u32 = 20;
const GAP_CLASSES: usize = 6;

#[derive(Default)]
struct Models {
    /// By the class of the last gap.
    gaps: [Model; GAP_CLASSES],
    /// By the class of this one.
    moves: [Model; GAP_CLASSES],
    lens: [[Model; GAP_CLASSES]; 2],
    highs: Model,
    lows: [Model; 2],
    /// The last, and the last other one.
    diagonals: [i64; 2],
    class: usize,
    end: usize,
}

impl Models {
    fn note_gap(&mut self, gap: usize) {
        self.class = [1, 2, 3, 5, 17].into_iter().filter(|&bound| gap >= bound).count();
    }

    fn note_diagonal(&mut self, diagonal: i64) {
        if diagonal != self.diagonals[0] {
            self.diagonals = [diagonal, self.diagonals[0]];
        }
    }
}

pub(crate) fn write(copies: &[Copied]) -> Buffer {
    let (mut coder, mut models) = (RangeEncoder::new(), Models::default());
    coder.put_count(copies.len());
    for copy in copies {
        let (gap, diagonal) = (copy.start as usize - models.end, copy.source as i64 - i64::from(copy.start));
        coder.put_number(&mut models.gaps[models.class], gap);
        models.note_gap(gap);
        let shift = diagonal - models.diagonals[0];
        let step = match shift {
            0 => SAME,
            _ if shift == -(gap as i64) => AFTER_INSERTION,
            _ if diagonal == models.diagonals[1] => AS_BEFORE,
            1.. => FORWARD,
            _ => BACKWARD,
        };
        coder.put(&mut models.moves[models.class], step);
        if step >= FORWARD {
            let (high, low) = (shift.unsigned_abs() >> LOW_BITS, shift.unsigned_abs() % (1 << LOW_BITS));
            coder.put_number(&mut models.highs, high as usize);
            coder.put_number(&mut models.lows[usize::from(high > 0)], low as usize);
        }
        coder.put_number(&mut models.lens[usize::from(step > SAME)][models.class], copy.len as usize - 1);
        models.note_diagonal(diagonal);
        models.end = copy.place().end;
    }
    coder.finish()
}

/// `None` unless they lie within a block of `plain_len` bytes, and their sources before it.
pub(crate) fn read(coded: &[u8], plain_len: usize) -> Option<Buffer<Copied>> {
    let (mut coder, mut models) = (RangeDecoder::new(coded), Models::default());
    let mut copies = Buffer::stale(coder.get_count(max_copies(plain_len))?);
    for copy in copies.iter_mut() {
        let gap = coder.get_number(&mut models.gaps[models.class]);
        models.note_gap(gap);
        let (step, [last, before]) = (coder.get(&mut models.moves[models.class]), models.diagonals);
        let diagonal = match step {
            SAME => last,
            AS_BEFORE => before,
            AFTER_INSERTION => last - gap as i64,
            FORWARD..MOVES => {
                let high = coder.get_number(&mut models.highs);
                let shift =
                    ((high as i64) << LOW_BITS) + coder.get_number(&mut models.lows[usize::from(high > 0)]) as i64;
                if step == FORWARD { last + shift } else { last - shift }
            }
            _ => return None,
        };
        let len = 1 + coder.get_number(&mut models.lens[usize::from(step > SAME)][models.class]);
        let start = Some(models.end + gap).filter(|start| start + len <= plain_len)?;
        let source = u64::try_from(diagonal + start as i64).ok().filter(|&source| source < BLOCK)?;
        models.note_diagonal(diagonal);
        (*copy, models.end) = (Copied { source, start: start as u32, len: len as u32 }, start + len);
    }
    Some(copies)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_move_comes_back() {
        let copies = [(0, 0, 9), (12, 12, 5), (17, 20, 1), (90, 21, 3), (21, 24, 9), (BLOCK - 7, 40, 7), (3, 47, 53)];
        let copies = copies.map(|(source, start, len)| Copied { source, start, len });
        assert_eq!(*read(&write(&copies), 100).unwrap(), copies);
        assert_eq!(
            gaps(&copies, 101).filter(|gap| !gap.is_empty()).collect::<Vec<_>>(),
            [9..12, 17..20, 33..40, 100..101]
        );
        assert!(read(&write(&copies), 99).is_none());
    }
}
