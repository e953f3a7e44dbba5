//! A move-to-front list of sixteen symbols.
//!
//! It is two vectors, of the symbols' low and high bytes. A hit at any rank and a miss are then the same shuffle and
//! addition with other operands, so neither direction has a branch.

use bytemuck::{Pod, Zeroable};

use crate::entropy::ans::MAX_SYMBOLS;
use crate::machine::cpu::Cpu;

/// Ranks from this one on are misses.
pub(super) const LEN: usize = 16;

/// For each rank, where each entry of the new list comes from.
type Shuffles = [[u8; LEN]; MAX_SYMBOLS];

/// With `keep_hit`, a hit's symbol goes to the front. Otherwise the front is zero, as it is after a miss.
const fn shuffles(keep_hit: bool) -> Shuffles {
    let mut shuffles = [[0; LEN]; MAX_SYMBOLS];
    let mut cell = 0;
    while cell < MAX_SYMBOLS * LEN {
        let (rank, place) = (cell / LEN, cell % LEN);
        shuffles[rank][place] = match place {
            0 if keep_hit && rank < LEN => rank,
            0 => 128,
            _ if place <= rank => place - 1,
            _ => place,
        } as u8;
        cell += 1;
    }
    shuffles
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct ShortList {
    low: [u8; LEN],
    high: [u8; LEN],
}

impl ShortList {
    /// The rank of `symbol`, or [`LEN`].
    #[inline(always)]
    pub(super) fn find(&self, cpu: Cpu, symbol: u16) -> usize {
        cpu.find_pair(self.low, self.high, symbol.to_le_bytes())
    }

    /// Any symbol, if `rank` is a miss.
    #[inline(always)]
    pub(super) fn get(&self, rank: usize) -> u16 {
        u16::from_le_bytes([self.low[rank % LEN], self.high[rank % LEN]])
    }

    /// Moves `symbol` to the front, from `rank`.
    #[inline(always)]
    pub(super) fn promote(&mut self, cpu: Cpu, rank: usize, symbol: u16) {
        static SHUFFLES: Shuffles = shuffles(false);
        self.shuffle_and_add(cpu, &SHUFFLES[rank], symbol);
    }

    /// Moves the symbol of `rank` to the front, or else `missed`, which is zero for a hit. Returns it.
    #[inline(always)]
    pub(super) fn promote_either(&mut self, cpu: Cpu, rank: usize, missed: u16) -> u16 {
        static SHUFFLES: Shuffles = shuffles(true);
        self.shuffle_and_add(cpu, &SHUFFLES[rank], missed);
        cpu.first_pair(self.low, self.high)
    }

    #[inline(always)]
    fn shuffle_and_add(&mut self, cpu: Cpu, shuffle: &[u8; LEN], addend: u16) {
        let [low, high] = addend.to_le_bytes();
        (self.low, self.high) =
            (cpu.shuffle_and_add(self.low, shuffle, low), cpu.shuffle_and_add(self.high, shuffle, high));
    }
}
