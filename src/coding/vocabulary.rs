//! Tokens by number, and numbers by token.
//!
//! A token of up to 15 bytes lives inline in a 16-byte entry, so hashing it, comparing it and writing it
//! out take one wide operation each. Entries are dense in order of first use, which keeps common words
//! together in the cache; the hash table holds only their numbers.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;

use super::buffer::load;

const INLINE: usize = 15;
/// In an entry's last byte, in place of the length: the first eight hold an offset and a length instead.
const SPILLED: u8 = 0xFF;

/// Tokens, numbered from 0.
#[derive(Default)]
pub(crate) struct Vocabulary {
    entries: Vec<[u8; 16]>,
    spilled: Vec<u8>,
}

impl Vocabulary {
    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn push(&mut self, token: &[u8]) {
        let entry = if token.len() <= INLINE {
            inline_entry(token, 0, token.len())
        } else {
            let place = self.spilled.len() as u128 | (token.len() as u128) << 32;
            self.spilled.extend_from_slice(token);
            place | u128::from(SPILLED) << 120
        };
        self.entries.push(entry.to_le_bytes());
    }

    #[inline(always)]
    pub(crate) fn get(&self, id: usize) -> &[u8] {
        let (bytes, len) = self.get_padded(id);
        &bytes[..len]
    }

    /// A slice of 16 bytes or more that starts with the token, and the token's length.
    #[inline(always)]
    pub(crate) fn get_padded(&self, id: usize) -> (&[u8], usize) {
        let entry = &self.entries[id];
        if entry[15] != SPILLED {
            return (entry, entry[15].into());
        }
        let place = u128::from_le_bytes(*entry);
        (&self.spilled[place as u32 as usize..], (place >> 32) as u32 as usize)
    }

    /// Writes a token to the start of `room` and returns its length; `None` without room for it or for 16 bytes.
    #[inline(always)]
    pub(crate) fn copy(&self, id: usize, room: &mut [u8]) -> Option<usize> {
        let entry = self.entries.get(id)?;
        if entry[15] != SPILLED {
            *room.first_chunk_mut()? = *entry;
            return Some(entry[15].into());
        }
        let token = self.get(id);
        room.get_mut(..token.len())?.copy_from_slice(token);
        Some(token.len())
    }

    /// Renumbers the tokens: the one that `ids[n]` names becomes number `n`.
    pub(crate) fn reorder(&mut self, ids: &[u32]) {
        self.entries = ids.iter().map(|&id| self.entries[id as usize]).collect();
    }

    /// The numbers of the tokens in byte order.
    pub(crate) fn sorted_ids(&self) -> Vec<u32> {
        // Integers sort fast, and twelve bytes settle nearly every comparison.
        let key = |id| u128::from_be_bytes(load(self.get(id), 0)) >> 32 << 32 | id as u128;
        let mut keys: Vec<u128> = (0..self.len()).map(key).collect();
        keys.sort_unstable();
        for ties in keys.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|ties| ties.len() > 1) {
            ties.sort_unstable_by_key(|&key| self.get(key as u32 as usize));
        }
        keys.iter().map(|&key| key as u32).collect()
    }
}

#[inline(always)]
fn inline_entry(text: &[u8], start: usize, len: usize) -> u128 {
    const MASKS: [u128; 16] = {
        let mut masks = [0; 16];
        let mut len = 0;
        while len < 16 {
            masks[len] = (1 << (8 * len)) - 1;
            len += 1;
        }
        masks
    };
    u128::from_le_bytes(load(text, start)) & MASKS[len % 16] | (len as u128) << 120
}

/// A vocabulary that finds a token's number, and gives a new token the next one. Its hash is seeded at
/// random, and no number depends on it.
pub(crate) struct Interner {
    vocabulary: Vocabulary,
    /// Open addressing with linear probing: a token's number, or [`Self::EMPTY`].
    slots: Vec<u32>,
    hasher: RandomState,
}

impl Default for Interner {
    fn default() -> Self {
        Interner { vocabulary: Vocabulary::default(), slots: vec![Self::EMPTY; 1024], hasher: RandomState::default() }
    }
}

impl Interner {
    const EMPTY: u32 = u32::MAX;

    pub(crate) fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.vocabulary.len()
    }

    pub(crate) fn clear(&mut self) {
        self.vocabulary.entries.clear();
        self.vocabulary.spilled.clear();
        self.slots.fill(Self::EMPTY);
    }

    /// What the tokens cost, with the copies of a long one that are on their way in and out. It depends on
    /// the tokens alone, so an encoder and its decoder agree on it.
    pub(crate) fn memory(&self) -> usize {
        40 * self.len() + 4 * self.vocabulary.spilled.len()
    }

    /// The number of `text[start..end]`. The bytes after it only spare a short load.
    #[inline(always)]
    pub(crate) fn intern(&mut self, text: &[u8], start: usize, end: usize) -> u32 {
        if end - start > INLINE {
            return self.intern_spilled(&text[start..end]);
        }
        let entry = inline_entry(text, start, end - start);
        let mut slot = self.hasher.hash_one(entry) as usize;
        loop {
            slot &= self.slots.len() - 1;
            let id = self.slots[slot];
            match self.vocabulary.entries.get(id as usize) {
                Some(&found) if u128::from_le_bytes(found) == entry => return id,
                Some(_) => slot += 1,
                None => return self.add(slot, &text[start..end]),
            }
        }
    }

    #[inline(never)]
    fn intern_spilled(&mut self, token: &[u8]) -> u32 {
        let mut slot = self.hasher.hash_one(token) as usize;
        loop {
            slot &= self.slots.len() - 1;
            match self.slots[slot] {
                Self::EMPTY => return self.add(slot, token),
                id if self.vocabulary.get(id as usize) == token => return id,
                _ => slot += 1,
            }
        }
    }

    #[inline(never)]
    fn add(&mut self, slot: usize, token: &[u8]) -> u32 {
        let id = self.len() as u32;
        self.vocabulary.push(token);
        self.slots[slot] = id;
        // Sparse while that is cheap, since a collision is a mispredicted branch.
        let sparseness = if self.slots.len() < 1 << 20 { 4 } else { 2 };
        if sparseness * self.len() > self.slots.len() {
            self.rehash();
        }
        id
    }

    #[cold]
    fn rehash(&mut self) {
        let mask = 2 * self.slots.len() - 1;
        self.slots = vec![Self::EMPTY; mask + 1];
        for (id, &entry) in self.vocabulary.entries.iter().enumerate() {
            let mut slot = match entry[15] {
                SPILLED => self.hasher.hash_one(self.vocabulary.get(id)),
                _ => self.hasher.hash_one(u128::from_le_bytes(entry)),
            } as usize;
            while self.slots[slot & mask] != Self::EMPTY {
                slot = slot.wrapping_add(1);
            }
            self.slots[slot & mask] = id as u32;
        }
    }
}
