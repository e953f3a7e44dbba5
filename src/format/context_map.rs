//! What has been learned in each context, by the context's hash.
//!
//! Items are dense, in order of first use, so the busy ones share cache lines. Two contexts are the same exactly if
//! their keys are, so the place of a key in the table, which is seeded at random, shows in no output.

use std::hash::BuildHasher;
use std::ops::{Index, IndexMut};

use bytemuck::Pod;

use crate::machine::buffer::Buffer;

pub(crate) struct ContextMap<T> {
    /// Open addressing: a key, and its item's index plus one; zeros where empty.
    places: Buffer<[u32; 2]>,
    items: Buffer<T>,
    multiplier: u64,
    shift: u32,
}

/// Folds one more thing into the hash of a context.
#[inline(always)]
pub(crate) const fn mix(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(26) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

impl<T: Pod> ContextMap<T> {
    /// With room for `capacity` items. It can grow beyond that.
    pub(crate) fn with_capacity(capacity: usize) -> Self {
        let multiplier = foldhash::fast::RandomState::default().hash_one(0u8) | 1;
        ContextMap {
            items: Buffer::with_capacity(capacity),
            places: Buffer::filled(1 << 10, [0; 2]),
            multiplier,
            shift: 54,
        }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.items.len()
    }

    pub(crate) fn clear(&mut self) {
        self.items.clear();
        self.places.fill([0; 2]);
    }

    /// The index of the item whose key is the high half of `hash`.
    #[inline(always)]
    pub(crate) fn get(&self, hash: u64) -> Option<usize> {
        (self.places[self.place_of((hash >> 32) as u32)][1] as usize).checked_sub(1)
    }

    /// As [`get`](Self::get), but adds `unseen` if there is no such item.
    #[inline(always)]
    pub(crate) fn find(&mut self, hash: u64, unseen: T) -> usize {
        match self.get(hash) {
            Some(index) => index,
            None => self.add(hash, unseen),
        }
    }

    #[inline(always)]
    fn place_of(&self, key: u32) -> usize {
        let mut place = (u64::from(key).wrapping_mul(self.multiplier) >> self.shift) as usize;
        while let [other, 1..=u32::MAX] = self.places[place]
            && other != key
        {
            place = (place + 1) & (self.places.len() - 1);
        }
        place
    }

    /// Adds an item that [`get`](Self::get) does not find, and returns its index.
    #[inline(never)]
    pub(crate) fn add(&mut self, hash: u64, item: T) -> usize {
        let key = (hash >> 32) as u32;
        // Sparse while that is cheap, since a collision is a mispredicted branch.
        let sparseness = if self.places.len() < 1 << 15 { 8 } else { 2 };
        if sparseness * self.items.len() >= self.places.len() {
            self.grow();
        }
        self.items.push(item);
        let place = self.place_of(key);
        self.places[place] = [key, self.items.len() as u32];
        self.items.len() - 1
    }

    #[cold]
    fn grow(&mut self) {
        let larger = Buffer::filled(2 * self.places.len(), [0; 2]);
        self.shift -= 1;
        for &entry in std::mem::replace(&mut self.places, larger).iter().filter(|entry| entry[1] > 0) {
            let place = self.place_of(entry[0]);
            self.places[place] = entry;
        }
    }
}

impl<T: Pod> Index<usize> for ContextMap<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: usize) -> &T {
        &self.items[index]
    }
}

impl<T: Pod> IndexMut<usize> for ContextMap<T> {
    #[inline(always)]
    fn index_mut(&mut self, index: usize) -> &mut T {
        &mut self.items[index]
    }
}
