//! Estimates how many distinct strings of 8 and of 24 bytes a text has. That tells how much of it is repeats, however far
//! apart they are, for a fiftieth of the time that coding it takes.
//!
//! Only strings whose hash has certain bits are counted. All copies of a string agree on that, so the count is unbiased.

use crate::format::context_map::mix;
use crate::machine::buffer::{Buffer, chunk, load, load_within};
use crate::machine::cpu::{Cpu, dispatch, prefetch};
use crate::machine::scanning::ones;

/// Up to this many strings of each length are looked at, unless that is under one in 256.
const LOOKED_AT: usize = 4096;
/// The strings that start in 64 bytes.
const WINDOW: usize = 64 + 24;
/// It stays in the first-level cache.
const PIECE: usize = 4096;
/// The bytes that choose a string of each length.
const SHORT: [usize; 6] = [0, 1, 3, 4, 6, 7];
const LONG: [usize; 6] = [0, 5, 9, 14, 19, 23];

pub(crate) struct Novelty {
    /// Of the short strings, and of the long ones.
    pub(crate) distinct: [usize; 2],
    /// The short ones that came before, in thousandths.
    pub(crate) repeats: i64,
}

pub(crate) fn of(text: &[u8]) -> Novelty {
    let rarity = (text.len() / LOOKED_AT).next_power_of_two().clamp(8, 256);
    let mut seen = Buffer::filled((text.len() / rarity * 4).next_power_of_two(), 0u16);
    let ([mut short, mut long], mut total) = ([0; 2], 0);
    let mut is_new = |hash: u64| {
        let (slot, check) = ((hash >> 40) as usize & (seen.len() - 1), (hash >> 24) as u16 | 1);
        usize::from(std::mem::replace(&mut seen[slot], check) != check)
    };
    for piece in pieces(text) {
        each_chosen::<false>(piece, rarity, |string| {
            (short, total) = (short + is_new(mix(0, word(string, 0))), total + 1)
        });
        each_chosen::<true>(piece, rarity, |string| {
            long += is_new([0, 8, 16].iter().fold(1, |hash, &skip| mix(hash, word(string, skip))));
        });
    }
    Novelty {
        distinct: [short, long].map(|count| count * rarity),
        repeats: (1000 * (total - short) / total.max(1)) as i64,
    }
}

/// Shows `see` the hashes of about one in `rarity` of the strings of 10 bytes, and of all copies of those.
pub(crate) fn each_sampled_string(text: &[u8], rarity: usize, mut see: impl FnMut(u64)) {
    for piece in pieces(text) {
        each_chosen::<false>(piece, rarity, |string| see(mix(mix(1, word(string, 0)), word(string, 8) & 0xFFFF)));
    }
}

fn pieces(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    (0..text.len()).step_by(PIECE).map(|start| &text[start..text.len().min(start + PIECE + WINDOW - 64)])
}

#[inline(always)]
fn word(string: &[u8], skip: usize) -> u64 {
    u64::from_le_bytes(load_within(string, skip))
}

/// Shows `see` the text from each chosen place on. The places are listed first, so that the scan takes no turns.
#[inline(always)]
fn each_chosen<const IS_LONG: bool>(piece: &[u8], rarity: usize, mut see: impl FnMut(&[u8])) {
    dispatch(
        #[inline(always)]
        |cpu| {
            let (mut hits, mut count) = ([(0, 0); PIECE / 64], 0);
            let mut start = 0;
            while let Some(window) = chunk(piece, start) {
                prefetch(piece, start + PIECE);
                let places = chosen(cpu, window, if IS_LONG { LONG } else { SHORT }, rarity);
                (hits[count % (PIECE / 64)], count) = ((start, places), count + usize::from(places != 0));
                start += 64;
            }
            for &(start, places) in &hits[..count] {
                // Many more than are due are a run, and all the same.
                ones(places).take(4 + 128 / rarity).for_each(|place| see(&piece[start + place..]));
            }
        },
    );
}

/// For each of 64 places: whether a hash of the bytes at `offsets` from there is a multiple of `rarity`.
#[inline(always)]
fn chosen(cpu: Cpu, window: &[u8; WINDOW], offsets: [usize; 6], rarity: usize) -> u64 {
    let mut hashes = [0x5A_u8; 64];
    for offset in offsets {
        let (bytes, mut place) = (load::<64>(window, offset), 0);
        // As in `Cpu::mask`, for the sake of debug builds.
        while place < 64 {
            hashes[place] = hashes[place].wrapping_mul(3).wrapping_add(bytes[place]);
            place += 1;
        }
    }
    cpu.mask(&hashes, |hash| (hash ^ hash >> 4) & (rarity - 1) as u8 == 0)
}
