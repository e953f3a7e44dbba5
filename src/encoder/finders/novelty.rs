//! Estimates how many distinct strings of 8 and of 24 bytes a text has. That tells how much of it is repeats, however far
//! apart they are, for a fiftieth of the time that coding it takes.
//!
//! Only strings whose hash has certain bits are counted. All copies of a string agree on that, so the count is unbiased.

use crate::format::context_map::mix;
use crate::machine::buffer::{Buffer, load};
use crate::machine::cpu::{Cpu, dispatch};
use crate::machine::scanning::ones;

/// Up to this many strings of each length are looked at, unless that is under one in 256.
const LOOKED_AT: usize = 4096;
/// The strings that start in 64 bytes.
const WINDOW: usize = 64 + 24;

pub(crate) struct Novelty {
    /// Of the short strings, and of the long ones.
    pub(crate) distinct: [usize; 2],
    pub(crate) has_repeats: bool,
}

pub(crate) fn of(text: &[u8]) -> Novelty {
    let rarity = (text.len() / LOOKED_AT).next_power_of_two().clamp(8, 256);
    let mut seen = Buffer::filled((text.len() / rarity * 4).next_power_of_two(), 0u16);
    let ([mut short, mut long], mut total) = ([0; 2], 0);
    let mut is_new = |hash: u64| {
        let (slot, check) = ((hash >> 40) as usize & (seen.len() - 1), (hash >> 24) as u16 | 1);
        usize::from(std::mem::replace(&mut seen[slot], check) != check)
    };
    dispatch(
        #[inline(always)]
        |cpu| {
            for window in text.windows(WINDOW).step_by(64).filter_map(<[u8]>::first_chunk) {
                let word = |place: usize| u64::from_le_bytes(load(window, place));
                // Many more than are due are a run, and all the same.
                for place in ones(chosen(cpu, window, [0, 1, 3, 4, 6, 7], rarity)).take(4 + 128 / rarity) {
                    (short, total) = (short + is_new(mix(0, word(place))), total + 1);
                }
                for place in ones(chosen(cpu, window, [0, 5, 9, 14, 19, 23], rarity)).take(4 + 128 / rarity) {
                    long += is_new([0, 8, 16].iter().fold(1, |hash, skip| mix(hash, word(place + skip))));
                }
            }
        },
    );
    Novelty { distinct: [short, long].map(|count| count * rarity), has_repeats: 256 * (total - short) > total }
}

/// Shows `see` the hashes of about one in `rarity` of the strings of 10 bytes, and of all copies of those.
#[inline(always)]
pub(crate) fn each_sampled_string(text: &[u8], rarity: usize, mut see: impl FnMut(u64)) {
    dispatch(
        #[inline(always)]
        |cpu| {
            for window in text.windows(WINDOW).step_by(64).filter_map(<[u8]>::first_chunk) {
                let word = |place: usize| u64::from_le_bytes(load(window, place));
                for place in ones(chosen(cpu, window, [0, 1, 3, 4, 6, 7], rarity)).take(4 + 128 / rarity) {
                    see(mix(mix(1, word(place)), word(place + 8) & 0xFFFF));
                }
            }
        },
    );
}

/// For each of 64 places: whether a hash of the bytes at `offsets` from there is a multiple of `rarity`.
#[inline(always)]
fn chosen(cpu: Cpu, window: &[u8; WINDOW], offsets: [usize; 6], rarity: usize) -> u64 {
    let mut hashes = [0x5A_u8; 64];
    for offset in offsets {
        let bytes = load::<64>(window, offset);
        for place in 0..64 {
            hashes[place] = hashes[place].wrapping_mul(3).wrapping_add(bytes[place]);
        }
    }
    cpu.mask(&hashes, |hash| (hash ^ hash >> 4) & (rarity - 1) as u8 == 0)
}
