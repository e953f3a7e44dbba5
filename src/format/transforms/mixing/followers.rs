//! Predicts from the last fifteen symbols that followed each of four contexts.
//!
//! The tree keeps the ranks in order, so one vector compare tells which followers lie on each side of a node. A list
//! thus serves all decisions of a symbol, for a single cache miss.

use super::memory::{Found, MARK, Memory, Row};
use crate::entropy::logistic::{adapt, stretch};
use crate::machine::buffer::table;

pub(super) const LISTS: usize = 4;
const VERDICTS: usize = 2 * LISTS * 1024;

/// The lists for one symbol, each with the latest follower first.
pub(super) struct Lists {
    pub(super) rows: [Row; LISTS],
    found: [Found; LISTS],
    /// Two bits for each follower that the decisions so far leave possible.
    alive: [u32; LISTS],
}

/// What the lists say to one decision.
pub(super) struct Opinion {
    pub(super) inputs: [i32; LISTS],
    /// In base 3: whether each list has no followers left, one or two, or more.
    pub(super) support: usize,
    rights: [u32; LISTS],
    verdicts: [usize; LISTS],
}

pub(super) struct Followers {
    pub(super) memory: Memory,
    /// By kind of decision, list, where the latest follower is, and the followers on each side: how likely the right is.
    verdicts: Box<[u16; VERDICTS]>,
}

impl Followers {
    pub(super) fn new(pairs: usize) -> Self {
        let mut verdicts: Box<[u16; VERDICTS]> = table();
        for (index, verdict) in verdicts.iter_mut().enumerate() {
            let (left, right) = (index / 16 % 16, index % 16);
            *verdict = (32_768 * (2 * right + 1) / (left + right + 1)) as u16;
        }
        Followers { memory: Memory::new(pairs), verdicts }
    }

    #[inline(always)]
    pub(super) fn lists(&mut self, hashes: [u64; LISTS]) -> Lists {
        let mut lists = Lists { rows: [[0; 16]; _], found: [Found::default(); _], alive: [0; _] };
        for (list, hash) in hashes.into_iter().enumerate() {
            let found = self.memory.find(hash);
            (lists.rows[list], lists.found[list]) = (*self.memory.row(found.number), found);
            lists.alive[list] = (1 << (2 * found.uses)) - 1;
        }
        lists
    }

    /// `rights` has by list the followers for which the bit would be true. `kind` is 0 or 1.
    #[inline(always)]
    pub(super) fn opinion(&self, lists: &Lists, rights: [u32; LISTS], kind: usize) -> Opinion {
        let mut opinion = Opinion { inputs: [0; _], support: 0, rights, verdicts: [0; _] };
        for (list, alive) in lists.alive.into_iter().enumerate() {
            let (count, right) = (alive.count_ones() / 2, alive & rights[list]);
            let latest = 2 * u32::from(alive & alive.wrapping_neg() & right != 0) + (alive & 1);
            let situation = 256 * latest + 16 * count - 15 * (right.count_ones() / 2);
            opinion.verdicts[list] = (1024 * (LISTS * kind + list) + situation as usize) % VERDICTS;
            opinion.inputs[list] = stretch(self.verdicts[opinion.verdicts[list]]) * i32::from(alive != 0);
            opinion.support = 3 * opinion.support + usize::from(count > 0) + usize::from(count > 2);
        }
        opinion
    }

    #[inline(always)]
    pub(super) fn learn(&mut self, lists: &mut Lists, opinion: &Opinion, bit: bool) {
        for list in 0..LISTS {
            adapt(&mut self.verdicts[opinion.verdicts[list] % VERDICTS], bit, 7);
            lists.alive[list] &= opinion.rights[list] ^ u32::from(bit).wrapping_sub(1);
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, lists: &Lists, rank: u16) {
        for (found, old) in lists.found.iter().zip(&lists.rows) {
            let row = self.memory.row(found.number);
            row[1..].copy_from_slice(&old[..MARK]);
            (row[0], row[MARK]) = (rank, found.mark);
        }
    }
}

impl Lists {
    #[inline(always)]
    pub(super) fn are_spent(&self) -> bool {
        self.alive.iter().fold(0, |any, alive| any | alive) == 0
    }
}
