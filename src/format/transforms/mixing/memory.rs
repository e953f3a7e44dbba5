//! What each context remembers, in half a cache line that is found by the context's hash.

use crate::machine::buffer::Buffer;
use crate::machine::cpu::prefetch;

/// Fifteen cells, and then a *mark*: twelve bits of hash over a count of uses.
pub(super) type Row = [u16; 16];
pub(super) const MARK: usize = 15;

/// Rows in pairs. A new context takes the less used row of its pair.
pub(super) struct Memory {
    pairs: Buffer<[Row; 2]>,
}

/// A context's row.
#[derive(Clone, Copy, Default)]
pub(super) struct Found {
    pub(super) number: usize,
    /// How often the context has had it, up to 15. With 0, the cells are another's.
    pub(super) uses: u16,
    /// What the mark is to become.
    pub(super) mark: u16,
}

impl Memory {
    pub(super) fn new(pairs: usize) -> Self {
        Memory { pairs: Buffer::filled(pairs, [[0; 16]; 2]) }
    }

    #[inline(always)]
    fn pair(&self, hash: u64) -> usize {
        (((hash >> 32) * self.pairs.len() as u64) >> 32) as usize
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, hash: u64) {
        prefetch(&self.pairs, self.pair(hash));
    }

    #[inline(always)]
    pub(super) fn find(&self, hash: u64) -> Found {
        let (number, check) = (self.pair(hash), (hash >> 20) as u16 & !15);
        let [first, second] = [0, 1].map(|way| self.pairs[number][way][MARK]);
        let [is_first, is_second] = [first, second].map(|mark| (mark ^ check).wrapping_sub(1) < 15);
        let takes_second = !is_first & (is_second | (second % 16 < first % 16));
        let uses = std::hint::select_unpredictable(takes_second, second, first) % 16 * u16::from(is_first | is_second);
        Found { number: 2 * number + usize::from(takes_second), uses, mark: check | (uses + 1).min(15) }
    }

    #[inline(always)]
    pub(super) fn row(&mut self, number: usize) -> &mut Row {
        &mut self.pairs.as_flattened_mut()[number]
    }
}
