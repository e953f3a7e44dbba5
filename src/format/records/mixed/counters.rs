//! Counters in rows that are found by hash.
//!
//! Most contexts are seen once. So a row that has been found again has *credit*, and turns that many newcomers away
//! before it is given up. They get a spare row, which is forgotten at once.

use bytemuck::Pod;

use super::witnesses::WITNESSES;
use crate::entropy::logistic::BLANK;
use crate::machine::buffer::Buffer;
use crate::machine::cpu::prefetch;

const FULL_CREDIT: u16 = 3;

/// Cell 0 of a row is its check over two bits of credit, or 0 while it is unused. The others are counters.
pub(super) struct Counters<const CELLS: usize> {
    /// The spare ones come first.
    rows: Buffer<[u16; CELLS]>,
}

impl<const CELLS: usize> Counters<CELLS>
where
    [u16; CELLS]: Pod,
{
    pub(super) fn new(rows: usize) -> Self {
        Counters { rows: Buffer::filled(WITNESSES + rows, [0; CELLS]) }
    }

    #[inline(always)]
    pub(super) fn find<const N: usize>(&mut self, hashes: [u64; N]) -> [usize; N] {
        let (mut found, rows) = ([0; N], &mut *self.rows);
        // All are asked for before any is looked at, so that their cache misses overlap.
        for (number, hash) in found.iter_mut().zip(hashes) {
            *number = WITNESSES + (((hash >> 32) * (rows.len() - WITNESSES) as u64) >> 32) as usize;
            prefetch(rows, *number);
        }
        for (spare, (number, hash)) in found.iter_mut().zip(hashes).enumerate() {
            let (mark, check) = (&mut rows[*number][0], (hash >> 24) as u16 & !FULL_CREDIT | 4);
            if *mark & !FULL_CREDIT == check {
                *mark |= FULL_CREDIT;
                continue;
            }
            let has_credit = *mark & FULL_CREDIT > 0;
            *mark -= u16::from(has_credit);
            *number = std::hint::select_unpredictable(has_credit, spare, *number);
            rows[*number] = [BLANK; CELLS];
            rows[*number][0] = check;
        }
        found
    }

    #[inline(always)]
    pub(super) fn read<const N: usize>(&self, found: &[usize; N], cell: usize) -> [u16; N] {
        let (mut counters, rows) = ([0; N], &*self.rows);
        for (counter, &number) in counters.iter_mut().zip(found) {
            *counter = rows[number][cell % CELLS];
        }
        counters
    }

    /// Sets those cells to what `counters` become after `bit`.
    #[inline(always)]
    pub(super) fn count<const N: usize>(&mut self, found: &[usize; N], cell: usize, counters: [u16; N], bit: bool) {
        let (mut lanes, rows) = ([0; 16], &mut *self.rows);
        lanes[..N].copy_from_slice(&counters);
        lanes.iter_mut().for_each(|counter| *counter = counted(*counter, bit));
        for (&number, counter) in found.iter().zip(lanes) {
            rows[number][cell % CELLS] = counter;
        }
    }
}

/// It moves about `1 / (seen + 2)` of the way to certainty. Straight lines give that, where a table would not
/// vectorise.
#[inline(always)]
fn counted(counter: u16, bit: bool) -> u16 {
    let (seen, chance) = ((counter % 16) as i16, (counter / 16) as i16);
    let rate = (128 - 40 * seen).max(84 - 10 * seen).max(45 - 2 * seen - 8 * i16::from(seen == 15));
    // It is `(distance * rate + 128) >> 8`, in lanes of 16 bits.
    let distance = 4095 * i16::from(bit) - chance;
    let quarters = ((i32::from(distance << 3) * i32::from(rate << 7)) >> 16) as i16;
    ((chance + ((quarters + 2) >> 2)) << 4) as u16 | (seen + 1).min(15) as u16
}
