//! The symbols so far, as contexts for the next.

use super::followers::LISTS;
use super::model::{COUNTED, Contexts, TRUSTS};
use crate::format::context_map::mix;
use crate::machine::buffer::Buffer;
use crate::machine::cpu::prefetch;

/// A shorter match is not asked, and gives way to a longer one.
const TRUSTED: usize = 4;
/// A match is measured this far back at most.
const LONGEST_CHECK: usize = 64;

pub(super) struct History<'a> {
    /// By rank, for tokens: how it ends. Empty for bytes.
    endings: &'a [u32],
    /// The last four tokens or eight bytes, the latest lowest.
    last: u64,
    /// By the hash of `last`: where that was last, under eight more bits of the hash.
    seen: Buffer<u32>,
    /// Where the match goes on, or 0, and how many symbols in a row it has had right.
    source: usize,
    len: usize,
}

impl<'a> History<'a> {
    pub(super) fn new(endings: &'a [u32], count: usize) -> Self {
        History { endings, last: 0, seen: Buffer::filled((count / 4).next_power_of_two(), 0), source: 0, len: 0 }
    }

    #[inline(always)]
    fn place(&self) -> (usize, u32) {
        let hash = mix(mix(0, self.last), 0);
        ((hash >> 32) as usize & (self.seen.len() - 1), (hash >> 56) as u32)
    }

    /// The listed and the counted contexts after the symbols in `last`.
    #[inline(always)]
    fn hashes(&self, last: u64) -> ([u64; LISTS], [u64; COUNTED]) {
        let hash = |number: u64, key: u64| mix(mix(number, key), 0);
        let of = |number: u64, mask: u64| hash(number, last & mask);
        let (skipping, counted) = match self.endings.get(last as u16 as usize) {
            Some(&ending) => (0xFFFF_0000, [of(5, 0xFFFF), hash(6, ending.into())]),
            None => (0xFF_FF00, [of(5, 0xFF), of(6, 0xFFFF)]),
        };
        ([of(1, 0xFFFF), of(2, 0xFFFF_FFFF), of(3, 0xFFFF_FFFF_FFFF), of(4, skipping)], counted)
    }

    #[inline(always)]
    fn last_with(&self, rank: u16) -> u64 {
        self.last << if self.endings.is_empty() { 8 } else { 16 } | u64::from(rank)
    }

    /// The contexts if `rank` comes next, but for the match.
    #[inline(always)]
    pub(super) fn contexts_after(&self, rank: u16) -> Contexts {
        let (listed, counted) = self.hashes(self.last_with(rank));
        Contexts { listed, counted, expected: None }
    }

    #[inline(always)]
    pub(super) fn contexts(&self, ranks: &[u16]) -> Contexts {
        prefetch(&self.seen, self.place().0);
        let (listed, counted) = self.hashes(self.last);
        let trust = (self.len >= TRUSTED)
            .then(|| (self.len.ilog2() as usize * 2 + (self.len >> (self.len.ilog2() - 1)) % 2 - 4).min(TRUSTS - 1));
        Contexts { listed, counted, expected: trust.map(|trust| (ranks[self.source], trust)) }
    }

    /// Moves on to the last of `ranks`.
    #[inline(always)]
    pub(super) fn advance(&mut self, ranks: &[u16]) {
        let (position, rank) = (ranks.len() - 1, ranks[ranks.len() - 1]);
        // One symbol late, so that the table has had time to come from memory.
        let (slot, check) = self.place();
        let earlier = std::mem::replace(&mut self.seen[slot], check << 24 | position as u32);
        let candidate = (earlier & 0xFF_FFFF) as usize;
        self.len = if self.source > 0 && ranks[self.source] == rank { self.len + 1 } else { 0 };
        self.source += usize::from(self.source > 0);
        if self.len < TRUSTED && earlier >> 24 == check && candidate > 0 {
            let pairs = ranks[..=candidate].iter().rev().zip(ranks.iter().rev());
            let len = pairs.take(LONGEST_CHECK).take_while(|(a, b)| a == b).count();
            if len > self.len {
                (self.source, self.len) = (candidate + 1, len);
            }
        }
        self.last = self.last_with(rank);
    }
}
