//! Cuts a block into stretches of one kind each: the cheapest path through its cells, by Viterbi's algorithm.

use std::ops::Range;

use super::kinds::{MAX_KINDS, PRICE_OF_A_BIT, Prices};
use crate::format::transforms::piles::Stretch;
use crate::machine::buffer::Buffer;
use crate::machine::cpu::dispatch;

/// The kind is decided for this many bytes at a time, which also caps the number of stretches.
const CELL: usize = 256;
/// What a change of kind must save. It costs an entry in the list, and the context of the bytes after it.
const SWITCH: u16 = 220 * PRICE_OF_A_BIT as u16;
/// A seam is moved to the end of a line if that costs less than this.
const LINE_END: i32 = 48 * PRICE_OF_A_BIT as i32;

/// Until the piles are merged, a stretch's `pile` is the number of its kind.
pub(super) fn of(text: &[u8], kinds: &[Prices]) -> Buffer<Stretch> {
    let (path, mut stretches, mut start, mut cell_count) = (cheapest_path(text, kinds), Buffer::default(), 0, 0);
    for run in path.chunk_by(|a, b| a == b) {
        cell_count += run.len();
        let (kind, edge) = (usize::from(run[0]), cell_count * CELL);
        let end = path.get(cell_count).map_or(text.len(), |&next| {
            let around = (edge - CELL).max(start + 1)..(edge + CELL).min(text.len()) - 1;
            seam(text, around, [&kinds[kind], &kinds[usize::from(next)]])
        });
        stretches.push(Stretch { pile: kind as u32, len: (end - start) as u32 });
        start = end;
    }
    stretches
}

/// The kind of each cell.
fn cheapest_path(text: &[u8], kinds: &[Prices]) -> Buffer {
    let by_byte: [[u16; MAX_KINDS]; 256] =
        std::array::from_fn(|byte| std::array::from_fn(|kind| kinds[kind.min(kinds.len() - 1)][byte]));
    // For each cell: the kind in which the cheapest path so far ends, and a mask of the kinds that are best reached by
    // a switch from that one. The second pass follows these backwards.
    let mut path = Buffer::stale(text.len().div_ceil(CELL));
    let mut switches = Buffer::<u32>::stale(path.len());
    dispatch(
        #[inline(always)]
        |cpu| {
            let mut totals = [0u16; MAX_KINDS];
            for ((cell, cheapest), switches) in text.chunks(CELL).zip(path.iter_mut()).zip(switches.iter_mut()) {
                let mut halves = [totals, [0; MAX_KINDS]];
                // Pricing half of the bytes tells nearly as much as pricing all.
                for pair in cell.as_chunks::<16>().0.iter().flat_map(|run| run[..8].as_chunks::<2>().0) {
                    for (half, &byte) in halves.iter_mut().zip(pair) {
                        *half = std::array::from_fn(|kind| half[kind] + by_byte[usize::from(byte)][kind]);
                    }
                }
                totals = std::array::from_fn(|kind| halves[0][kind] + halves[1][kind]);
                let least = totals.into_iter().fold(u16::MAX, u16::min);
                totals = totals.map(|total| (total - least).min(SWITCH));
                *cheapest = cpu.lanes(&totals, |total| total == 0).trailing_zeros() as u8 / 2;
                *switches = cpu.lanes(&totals, |total| total == SWITCH);
            }
        },
    );
    let mut kind = path[path.len() - 1];
    for (cheapest, switches) in path.iter_mut().zip(&*switches).rev() {
        kind = if switches >> (2 * kind) & 1 == 1 { *cheapest } else { kind };
        *cheapest = kind;
    }
    path
}

/// The place within `around`, its end included, at which one kind best gives way to the other.
pub(super) fn seam(text: &[u8], around: Range<usize>, [before, after]: [&Prices; 2]) -> usize {
    let (mut best, mut sum) = ((0, around.start), 0);
    for (&byte, place) in text[around.clone()].iter().zip(around.start + 1..) {
        sum += i32::from(before[usize::from(byte)]) - i32::from(after[usize::from(byte)]);
        best = best.min((sum - if byte == b'\n' { LINE_END } else { 0 }, place));
    }
    best.1
}
