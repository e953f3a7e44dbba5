//! Hash chains for a whole text, made ahead of its parse. Then no cache miss waits for another.

use std::hint::select_unpredictable;

use crate::format::context_map::mix;
use crate::format::transforms::bwt::Symbol;
use crate::machine::buffer::{Buffer, load};
use crate::machine::cpu::prefetch;

const BATCH: usize = 64;

/// For each place: the last one before it that starts with the same `key_len` symbols, or 0. A key has at most 16 bytes.
#[inline(always)]
pub(super) fn link<S: Symbol>(symbols: &[S], key_len: usize, most_bits: u32) -> Buffer<u32> {
    let (bytes, key_len) = (bytemuck::cast_slice::<S, u8>(symbols), key_len * size_of::<S>());
    let mut earlier = Buffer::stale(symbols.len());
    let mut latest = Buffer::filled((symbols.len() / 2).next_power_of_two().clamp(256, 1 << most_bits), 0u32);
    let (mask, mut hashes) = (latest.len() - 1, [0; BATCH]);
    let [low, high] = [key_len.min(8), key_len.max(8) - 8].map(|len| ((1u128 << (8 * len)) - 1) as u64);
    for (earlier, start) in earlier.chunks_mut(BATCH).zip((0..).step_by(BATCH)) {
        let window = &load::<{ 2 * BATCH + 16 }>(bytes, start * size_of::<S>());
        for (index, hash) in hashes.iter_mut().enumerate() {
            let [first, second] = [0, 8].map(|skip| u64::from_le_bytes(load(window, index * size_of::<S>() + skip)));
            *hash = mix(mix(0, second & high), first & low);
            prefetch(&latest, (*hash >> 35) as usize & mask);
        }
        for ((earlier, hash), position) in earlier.iter_mut().zip(&hashes).zip(start as u32..) {
            let check = (hash >> 56 << 24) as u32;
            let found = std::mem::replace(&mut latest[(hash >> 35) as usize & mask], check | position) ^ check;
            *earlier = select_unpredictable(found >> 24 == 0, found, 0);
        }
    }
    earlier
}
