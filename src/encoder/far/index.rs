//! A hash table with the latest position of each anchor in the history. Its size is capped, so a longer history must
//! have rarer anchors.

use super::anchors::Anchor;
use crate::format::history::LONGEST;
use crate::machine::buffer::Buffer;
use crate::machine::cpu::prefetch;

/// Each takes 16 bytes of the index.
const MOST_ANCHORS: u64 = 1 << 21;
const LEAST_RARITY: u64 = 32;
const AHEAD: usize = 16;

pub(super) fn rarity_for(history_len: u64) -> u64 {
    history_len.div_ceil(MOST_ANCHORS).max(LEAST_RARITY)
}

/// How far `place` is behind `position`. Places wrap around, as a stream may be longer than any window.
pub(super) fn distance(place: u64, position: u64) -> u64 {
    position.wrapping_sub(place) % LONGEST
}

pub(super) struct Index {
    /// A slot has a position in its low bits, and in its high bits a *check*: more bits of the hash, which tell anchors
    /// with the same slot apart. The slots are allocated when the first anchor is added.
    slots: Buffer<u64>,
    len: usize,
}

impl Index {
    pub(super) fn new(anchor_count: u64) -> Index {
        Index { slots: Buffer::default(), len: 2 * anchor_count as usize }
    }

    pub(super) fn memory(&self) -> usize {
        self.len * size_of::<u64>()
    }

    /// A check is never 0, so it cannot match an empty slot.
    fn slot_and_check(&self, hash: u64) -> (usize, u64) {
        ((((hash >> 32) * self.len as u64) >> 32) as usize, (hash >> 8 | 1).wrapping_mul(LONGEST))
    }

    pub(super) fn add(&mut self, anchors: &[Anchor], offset: u64) {
        if self.len == 0 {
            return;
        } else if self.slots.is_empty() {
            self.slots = Buffer::on_heap(self.len);
            self.slots.scratch(self.len).fill(0);
        }
        for (index, anchor) in anchors.iter().enumerate() {
            prefetch(&self.slots, self.slot_and_check(anchors.get(index + AHEAD).map_or(0, |later| later.hash)).0);
            let (slot, check) = self.slot_and_check(anchor.hash);
            self.slots[slot] = check | ((offset + anchor.start) % LONGEST);
        }
    }

    pub(super) fn get(&self, hash: u64) -> Option<u64> {
        let (slot, check) = self.slot_and_check(hash);
        Some(self.slots.get(slot)? ^ check).filter(|&place| place < LONGEST)
    }
}
