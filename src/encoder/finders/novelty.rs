//! Estimates how many distinct strings of 8 bytes a text has. That tells how much of it is repeats, however far apart
//! they are, in a hundredth of the time that coding it takes.
//!
//! Only strings whose hash ends in certain bits are counted. All copies of a string have the same hash, so the sample
//! has either all of them or none, and the count is unbiased.

use crate::format::context_map::mix;
use crate::machine::buffer::{Buffer, chunk, load, load_within};
use crate::machine::cpu::{Cpu, dispatch, prefetch};
use crate::machine::scanning::ones;

/// About this many strings are counted, unless that would be fewer than one in 256.
const LOOKED_AT: usize = 4096;
/// The scan reads the strings that start in 64 bytes at once, and so needs this many.
const WINDOW: usize = 64 + 24;
/// The text is scanned in pieces that stay in the first-level cache.
const PIECE: usize = 4096;
/// The bytes of a string that decide whether it is counted.
const HASHED: [usize; 6] = [0, 1, 3, 4, 6, 7];

pub(crate) struct Novelty {
    pub(crate) distinct: usize,
    /// The share of the strings that came before, in thousandths.
    pub(crate) repeats: i64,
}

pub(crate) fn of(text: &[u8]) -> Novelty {
    let rarity = (text.len() / LOOKED_AT).next_power_of_two().clamp(8, 256);
    let mut seen = Buffer::filled((text.len() / rarity * 4).next_power_of_two(), 0u16);
    let (mut new, mut total) = (0, 0);
    each_chosen(text, rarity, |string| {
        let hash = mix(0, word(string, 0));
        let (slot, tag) = ((hash >> 40) as usize & (seen.len() - 1), (hash >> 24) as u16 | 1);
        (new, total) = (new + usize::from(std::mem::replace(&mut seen[slot], tag) != tag), total + 1);
    });
    Novelty { distinct: new * rarity, repeats: (1000 * (total - new) / total.max(1)) as i64 }
}

/// Calls `see` with the hashes of about one in `rarity` of the strings of 10 bytes, and of all copies of those.
pub(crate) fn each_sampled_string(text: &[u8], rarity: usize, mut see: impl FnMut(u64)) {
    each_chosen(text, rarity, |string| see(mix(mix(1, word(string, 0)), word(string, 8) & 0xFFFF)));
}

#[inline(always)]
fn word(string: &[u8], skip: usize) -> u64 {
    u64::from_le_bytes(load_within(string, skip))
}

/// Calls `see` with the text from each chosen place on.
#[inline(always)]
fn each_chosen(text: &[u8], rarity: usize, mut see: impl FnMut(&[u8])) {
    dispatch(
        #[inline(always)]
        |cpu| {
            for start in (0..text.len()).step_by(PIECE) {
                let piece = &text[start..text.len().min(start + PIECE + WINDOW - 64)];
                // The places are listed first and visited later, so that the scan has no branch to mispredict.
                let (mut hits, mut count, mut start) = ([(0, 0); PIECE / 64], 0, 0);
                while let Some(window) = chunk(piece, start) {
                    prefetch(piece, start + PIECE);
                    let places = chosen(cpu, window, rarity);
                    (hits[count % (PIECE / 64)], count) = ((start, places), count + usize::from(places != 0));
                    start += 64;
                }
                for &(start, places) in &hits[..count] {
                    // Far more places than `rarity` allows for mean a run of one string, and a few of them say it all.
                    ones(places).take(4 + 128 / rarity).for_each(|place| see(&piece[start + place..]));
                }
            }
        },
    );
}

/// One bit for each of 64 places: whether the hash of the string there is a multiple of `rarity`.
#[inline(always)]
fn chosen(cpu: Cpu, window: &[u8; WINDOW], rarity: usize) -> u64 {
    let mut hashes = [0x5A_u8; 64];
    for offset in HASHED {
        let (bytes, mut place) = (load::<64>(window, offset), 0);
        // An iterator would be as fast in a release build, and many times slower in the tests.
        while place < 64 {
            hashes[place] = hashes[place].wrapping_mul(3).wrapping_add(bytes[place]);
            place += 1;
        }
    }
    cpu.mask(&hashes, |hash| (hash ^ hash >> 4) & (rarity - 1) as u8 == 0)
}
