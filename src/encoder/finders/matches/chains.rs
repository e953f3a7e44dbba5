//! Hash chains over keys of four bytes, as zlib has them. Two plain hash tables add the latest match of three bytes,
//! and the latest of twelve, which may lie far beyond the chains.

use super::Table;
use crate::format::transforms::lz77::sequences::FARTHEST;
use crate::machine::buffer::{Buffer, load_within};

pub(super) struct Chains<'a> {
    text: &'a [u8],
    threes: Table,
    fours: Table,
    twelves: Table,
    /// For each position in the window: the distance to the previous occurrence of its four bytes, or 0.
    links: Buffer<u32>,
    window: usize,
}

impl<'a> Chains<'a> {
    /// The chains reach `1 << bits` back. Beyond, only the last place of each key is found.
    pub(super) fn new(text: &'a [u8], bits: u32) -> Self {
        let [threes, fours, twelves] = [12, bits - 1, bits + 1].map(|bits| Table::new(text.len(), bits));
        Chains { text, threes, fours, twelves, links: Buffer::filled(text.len().min(1 << bits), 0), window: 1 << bits }
    }

    /// Inserts `position`, and returns the distances to the previous occurrences of its first three, four and twelve
    /// bytes. Each is 0 if there is none.
    #[inline(always)]
    pub(super) fn note(&mut self, position: usize) -> [usize; 3] {
        let [first, second] = [0, 4].map(|offset| u64::from_le_bytes(load_within(self.text, position + offset)));
        let three = self.threes.exchange(first << 40, position).unwrap_or(0);
        let four = self.fours.exchange(first << 32, position).unwrap_or(0);
        self.links[position & (self.window - 1)] = four as u32;
        [three, four, self.twelves.exchange(first.wrapping_mul(0xC2B2_AE3D_27D4_EB4F) ^ second, position).unwrap_or(0)]
    }

    /// Notes `position`, and offers the distances that may match there, the nearest first. It follows the chain to
    /// `depth`, or until `offer` has had enough and returns false.
    #[inline(always)]
    pub(super) fn search(&mut self, position: usize, depth: usize, mut offer: impl FnMut(usize) -> bool) {
        let [three, mut distance, twelve] = self.note(position);
        _ = three > 0 && offer(three);
        for _ in 0..depth {
            if distance == 0 || distance > FARTHEST || !offer(distance) || distance >= self.window {
                break;
            }
            let further = self.links[(position - distance) & (self.window - 1)] as usize;
            distance = if further == 0 { 0 } else { distance + further };
        }
        _ = twelve > 0 && offer(twelve);
    }
}
