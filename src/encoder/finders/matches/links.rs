//! Hash chains that are built in batches, ahead of the parse, so that the cache misses of a batch overlap.

use std::hint::select_unpredictable;
use std::marker::PhantomData;

use crate::format::context_map::mix;
use crate::format::transforms::bwt::Symbol;
use crate::machine::buffer::{Buffer, chunk, load, load_within};
use crate::machine::cpu::prefetch;

const BATCH: usize = 32;
/// A parse that takes only the first link of each chain needs no links but those near its position. It keeps them in a
/// ring of this length, which stays in the cache.
const RING: usize = 8 * BATCH;
/// A hash's bits from this one up give the slot, and its top byte is the check.
const SLOT_SHIFT: u32 = 35;

/// For each position: the previous one that starts with the same key, or 0. Positions inside a long match are left out,
/// since its source has the same keys.
pub(super) struct Links<'a, S> {
    bytes: &'a [u8],
    /// A key is read as two words, and these keep the bytes of each that belong to it.
    masks: [u64; 2],
    latest: Buffer<u32>,
    earlier: Buffer<u32>,
    place_mask: usize,
    linked: usize,
    /// The hashes of the next batch.
    hashes: [u64; BATCH],
    symbols: PhantomData<S>,
}

impl<'a, S: Symbol> Links<'a, S> {
    /// A key has `key_len` symbols, and at most 16 bytes. The parse tries `depth` places of a chain.
    pub(super) fn new(symbols: &'a [S], key_len: usize, most_bits: u32, depth: usize) -> Self {
        let key_len = key_len * size_of::<S>();
        let (len, place_mask) = if depth == 1 { (RING, RING - 1) } else { (symbols.len() + RING, usize::MAX) };
        let mut links = Links {
            bytes: bytemuck::cast_slice(symbols),
            masks: [key_len.min(8), key_len.max(8) - 8].map(|len| ((1u128 << (8 * len)) - 1) as u64),
            latest: Buffer::filled((symbols.len() / 2).next_power_of_two().clamp(256, 1 << most_bits), 0),
            earlier: Buffer::stale(len),
            place_mask,
            linked: 0,
            hashes: [0; BATCH],
            symbols: PhantomData,
        };
        links.hash_batch();
        links
    }

    #[inline(always)]
    pub(super) fn earlier(&self, position: usize) -> usize {
        self.earlier[position & self.place_mask] as usize
    }

    /// Builds the links up to a batch past `position`. Each call must have a later position than the last.
    #[inline(always)]
    pub(super) fn reach(&mut self, position: usize) {
        while position + BATCH >= self.linked {
            if position >= self.linked + 2 * BATCH {
                self.linked = position - position % BATCH;
                self.hash_batch();
            }
            self.link_batch();
            self.hash_batch();
        }
    }

    /// Hashes the keys of the next batch, and prefetches their slots.
    #[inline(always)]
    fn hash_batch(&mut self) {
        let (start, [low, high], latest) = (self.linked * size_of::<S>(), self.masks, &*self.latest);
        let window: &[u8; 2 * BATCH + 16] = match chunk(self.bytes, start) {
            Some(window) => window,
            None => &load(self.bytes, start),
        };
        for (index, hash) in self.hashes.iter_mut().enumerate() {
            let word = |skip| u64::from_le_bytes(load_within(window, index * size_of::<S>() + skip));
            *hash = mix(mix(0, word(8) & high), word(0) & low);
            prefetch(latest, (*hash >> SLOT_SHIFT) as usize & (latest.len() - 1));
        }
    }

    /// Links the batch that was hashed, and prefetches the text that the links lead to.
    #[inline(always)]
    fn link_batch(&mut self) {
        let (earlier, latest) = (&mut self.earlier[self.linked & self.place_mask..][..BATCH], &mut *self.latest);
        let mask = latest.len().checked_sub(1).expect("there are slots");
        for ((earlier, hash), position) in earlier.iter_mut().zip(&self.hashes).zip(self.linked as u32..) {
            let check = (hash >> 56 << 24) as u32;
            let found = std::mem::replace(&mut latest[(hash >> SLOT_SHIFT) as usize & mask], check | position) ^ check;
            *earlier = select_unpredictable(found >> 24 == 0, found, 0);
            prefetch(self.bytes, *earlier as usize * size_of::<S>());
            // The close parse compares 64 bytes.
            if size_of::<S>() == 1 {
                prefetch(self.bytes, *earlier as usize + 63);
            }
        }
        self.linked += BATCH;
    }
}
