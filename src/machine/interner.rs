//! Numbers by token.
//!
//! The hash table holds only numbers. The entries that they lead to are dense, in order of first use, which
//! keeps common words together in the cache. The hash is seeded at random, and no number depends on it.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;

use super::buffer::{Buffer, load};
use super::cpu::prefetch;
use super::scanning::ones;
use super::vocabulary::{Entry, INLINE, Vocabulary, inline_entry};

const EMPTY: u32 = u32::MAX;
const BATCH: usize = 64;

/// A vocabulary that finds a token's number, and gives a new token the next one.
pub(crate) struct Interner {
    vocabulary: Vocabulary,
    /// Open addressing with linear probing: a token's number, or [`EMPTY`].
    slots: Buffer<u32>,
    /// From this size on, the table grows only when it is nearly full.
    enough_slots: usize,
    hasher: RandomState,
}

impl Default for Interner {
    fn default() -> Self {
        Interner { enough_slots: usize::MAX, ..Interner::with_capacity(0, 0) }
    }
}

#[inline(always)]
fn hash_entry(hasher: &RandomState, entry: &Entry) -> usize {
    hasher.hash_one((u64::from_le_bytes(load(entry, 0)), u64::from_le_bytes(load(entry, 8)))) as usize
}

impl Interner {
    /// For up to `count` tokens of `bytes` in all.
    pub(crate) fn with_capacity(count: usize, bytes: usize) -> Self {
        let (vocabulary, slots) = (Vocabulary::with_capacity(count, bytes), Buffer::filled(1024, EMPTY));
        Interner { vocabulary, slots, enough_slots: count + count / 3, hasher: RandomState::default() }
    }

    pub(crate) fn into_vocabulary(mut self) -> Vocabulary {
        self.vocabulary.release_spare();
        self.vocabulary
    }

    pub(crate) fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.vocabulary.len()
    }

    /// What the tokens cost, with the copies of a long one that are on their way in and out. It depends on
    /// the tokens alone, so an encoder and its decoder agree on it.
    pub(crate) fn memory(&self) -> usize {
        40 * self.len() + 4 * self.vocabulary.spilled.len()
    }

    /// Puts into `ids` the numbers of the tokens that `spans` mark, by start and end, in `text`.
    ///
    /// A lookup is two cache misses and a branch on the result. Done in batches, one step at a time, the
    /// misses overlap, and only tokens that are not at their first slot take the branching path.
    pub(crate) fn intern_all(&mut self, text: &[u8], spans: &[[u32; 2]], ids: &mut [u32]) {
        let mut keys = [[0; 16]; BATCH];
        for (spans, ids) in spans.chunks(BATCH).zip(ids.chunks_mut(BATCH)) {
            let ids = &mut ids[..spans.len()];
            for (key, &[start, end]) in keys.iter_mut().zip(spans) {
                *key = inline_entry(text, start as usize, (end.wrapping_sub(start) as usize).min(INLINE + 1));
            }
            for index in ones(self.look_up_first_slots(&keys, ids)) {
                let [start, end] = spans[index].map(|offset| offset as usize);
                ids[index] = self.settle(&text[start..end], &keys[index]);
            }
        }
    }

    /// Returns a mask of the keys that were not found there.
    #[inline(never)]
    fn look_up_first_slots(&self, keys: &[Entry; BATCH], ids: &mut [u32]) -> u64 {
        let (slots, entries, hasher) = (&self.slots[..], &self.vocabulary.entries[..], self.hasher.clone());
        if slots.is_empty() || entries.is_empty() {
            return u64::MAX >> (BATCH - ids.len());
        }
        for (id, key) in ids.iter_mut().zip(keys) {
            let slot = hash_entry(&hasher, key) & (slots.len() - 1);
            prefetch(slots, slot);
            *id = slot as u32;
        }
        for id in ids.iter_mut() {
            // An empty slot leads to the last entry, which is as good as any to differ from.
            *id = slots[*id as usize & (slots.len() - 1)].min(entries.len() as u32 - 1);
            prefetch(entries, *id as usize);
        }
        let mut unsettled = 0;
        for (&id, key) in ids.iter().zip(keys).rev() {
            unsettled = 2 * unsettled + u64::from(entries[id as usize] != *key);
        }
        unsettled
    }

    pub(crate) fn intern(&mut self, token: &[u8]) -> u32 {
        self.settle(token, &inline_entry(token, 0, token.len().min(INLINE + 1)))
    }

    pub(crate) fn find(&self, token: &[u8]) -> Option<u32> {
        self.search(token, &inline_entry(token, 0, token.len().min(INLINE + 1))).ok()
    }

    fn settle(&mut self, token: &[u8], key: &Entry) -> u32 {
        self.search(token, key).unwrap_or_else(|slot| self.add(slot, token))
    }

    /// The token's number, or else the slot where it belongs.
    #[inline(always)]
    fn search(&self, token: &[u8], key: &Entry) -> Result<u32, usize> {
        let entry = (token.len() <= INLINE).then_some(*key);
        let mut slot =
            entry.map_or_else(|| self.hasher.hash_one(token) as usize, |entry| hash_entry(&self.hasher, &entry));
        loop {
            slot &= self.slots.len() - 1;
            match (self.slots[slot], entry) {
                (EMPTY, _) => return Err(slot),
                (id, Some(entry)) if self.vocabulary.entries[id as usize] == entry => return Ok(id),
                (id, None) if self.vocabulary.get(id as usize) == token => return Ok(id),
                _ => slot += 1,
            }
        }
    }

    fn add(&mut self, slot: usize, token: &[u8]) -> u32 {
        let id = self.len() as u32;
        self.vocabulary.push_prefix(token, token.len());
        self.slots[slot] = id;
        // Sparse while that is cheap, since a collision is a mispredicted branch.
        let sparseness = if self.slots.len() < 1 << 20 { 4 } else { 2 };
        let is_crowded = self.slots.len() < self.enough_slots || 4 * self.len() > 3 * self.slots.len();
        if is_crowded && sparseness * self.len() > self.slots.len() {
            self.rehash();
        }
        id
    }

    #[cold]
    fn rehash(&mut self) {
        let mask = 2 * self.slots.len() - 1;
        self.slots = Buffer::default();
        self.slots = Buffer::filled(mask + 1, EMPTY);
        for (id, entry) in self.vocabulary.entries.iter().enumerate() {
            let token = self.vocabulary.get(id);
            let mut slot = if token.len() <= INLINE {
                hash_entry(&self.hasher, entry)
            } else {
                self.hasher.hash_one(token) as usize
            };
            while self.slots[slot & mask] != EMPTY {
                slot = slot.wrapping_add(1);
            }
            self.slots[slot & mask] = id as u32;
        }
    }
}
