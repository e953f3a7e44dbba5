//! A move-to-front list that is never walked.
//!
//! Each use of an item takes the next slot on a time line and frees the slot it had. An item's position is
//! then the number of occupied slots from its own on. A bit set holds the slots, under a 16-way tree of
//! running counts. Slots of the future count as occupied, so only freeing one touches the tree.

use crate::entropy::bits::select_bit;
use crate::machine::buffer::Buffer;
use crate::machine::cpu::Cpu;
use crate::machine::scanning::ones;

const FAN_OUT: usize = 16;
/// Slots for each item: the time line is packed again when they run out.
const SLOTS_PER_ITEM: usize = 4;

/// For each child, the occupied slots under the children before it.
type Node = [u32; FAN_OUT];

/// Items numbered from 0 in order of arrival, and their order of last use.
#[derive(Default)]
pub(super) struct Recency {
    occupied: Buffer<u64>,
    /// The lowest level first.
    levels: Vec<Buffer<Node>>,
    item_in: Buffer<u32>,
    slot_of: Buffer<u32>,
    now: usize,
}

impl Recency {
    pub(super) const MEMORY_PER_ITEM: usize = 8 + 4 * SLOTS_PER_ITEM;

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.slot_of.len()
    }

    /// Puts the next item at the front.
    #[inline(always)]
    pub(super) fn add(&mut self) {
        self.make_room();
        self.slot_of.push(0);
        self.place(self.len() as u32 - 1);
    }

    /// Moves `item` to the front, and returns the position that it had, from 1.
    #[inline(always)]
    pub(super) fn use_item(&mut self, item: u32) -> usize {
        self.make_room();
        let slot = self.slot_of[item as usize] as usize;
        let (mut index, bit) = (slot / 64, 1 << (slot % 64));
        let mut older = (self.occupied[index] & (bit - 1)).count_ones();
        self.occupied[index] ^= bit;
        for level in &mut self.levels {
            older += free_under(&mut level[index / FAN_OUT], index % FAN_OUT);
            index /= FAN_OUT;
        }
        self.place(item);
        self.len() - older as usize
    }

    /// Moves the item at `position`, from 1 to `len`, to the front, and returns it.
    #[inline(always)]
    pub(super) fn use_position(&mut self, cpu: Cpu, position: usize) -> u32 {
        self.make_room();
        let (mut older, mut index) = ((self.len() - position) as u32, 0);
        for level in self.levels.iter_mut().rev() {
            let node = &mut level[index];
            let child = cpu.count_up_to(node, older) - 1;
            older -= free_under(node, child);
            index = index * FAN_OUT + child;
        }
        let bit = select_bit(self.occupied[index], older);
        self.occupied[index] ^= 1 << bit;
        let item = self.item_in[index * 64 + bit as usize];
        self.place(item);
        item
    }

    #[inline(always)]
    fn place(&mut self, item: u32) {
        self.item_in[self.now] = item;
        self.slot_of[item as usize] = self.now as u32;
        self.now += 1;
    }

    #[inline(always)]
    fn make_room(&mut self) {
        if self.now == self.item_in.len() {
            self.pack();
        }
    }

    /// Moves the items to the first slots, and makes the time line long enough for as many as there are.
    #[cold]
    fn pack(&mut self) {
        self.now = 0;
        for index in 0..self.occupied.len() {
            ones(self.occupied[index]).for_each(|bit| self.place(self.item_in[index * 64 + bit]));
        }
        let mut count = (SLOTS_PER_ITEM * self.len()).div_ceil(64).max(FAN_OUT);
        let added = 64 * count - self.item_in.len();
        self.item_in.room(added);
        self.item_in.advance(added);
        self.occupied = Buffer::filled(count, u64::MAX);
        self.levels.clear();
        let mut slots_per_child = 64u32;
        while count > 1 {
            count = count.div_ceil(FAN_OUT);
            self.levels.push(Buffer::filled(count, std::array::from_fn(|child| child as u32 * slots_per_child)));
            slots_per_child = slots_per_child.saturating_mul(FAN_OUT as u32);
        }
    }
}

/// Counts one slot less under `child`, and returns the occupied slots before that child.
#[inline(always)]
fn free_under(node: &mut Node, child: usize) -> u32 {
    const AFTER: [Node; FAN_OUT] = {
        let mut after = [[0; FAN_OUT]; FAN_OUT];
        let mut cell = 0;
        while cell < FAN_OUT * FAN_OUT {
            after[cell / FAN_OUT][cell % FAN_OUT] = (cell % FAN_OUT > cell / FAN_OUT) as u32;
            cell += 1;
        }
        after
    };
    let (before, after) = (node[child % FAN_OUT], &AFTER[child % FAN_OUT]);
    *node = std::array::from_fn(|other| node[other] - after[other]);
    before
}
