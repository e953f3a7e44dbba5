//! The quickest parse of bytes: one table, and two candidates for each match.
//!
//! It is fast because it makes few sequences and mispredicts few branches. Literals are cheap under their context, so
//! short matches gain little and the key can be eight bytes long. Each candidate is measured by one comparison of
//! vectors, and the better is selected without a branch.

use std::hint::select_unpredictable;

use super::{BURST, Match, Parsed, exchange, hash, leap, repeated_at};
use crate::format::transforms::lz77::Sequence;
use crate::format::transforms::lz77::sequences::{FARTHEST, RepeatOffsets};
use crate::machine::buffer::{Buffer, Table, load_within};
use crate::machine::cpu::{Cpu, dispatch, prefetch};

const SHORTEST: usize = 4;
/// Most keys go to a table of this size, which stays in the cache. Doubling it saves 1% of size and costs 5% of time.
const NEAR_SLOTS: usize = 1 << 15;
/// One key in `RARITY` goes to a second table, where it is seldom overwritten and so is remembered for megabytes. One
/// hit is enough to find a far copy, since the repeat offsets then follow it.
const FAR_SLOTS: usize = 1 << 16;
const RARITY: usize = 16;
const SLOTS: usize = FAR_SLOTS + NEAR_SLOTS;
/// How many bytes are compared at once.
const VECTOR: usize = 32;
/// Rough prices in bits: a literal, and what a new distance costs on top of its own bits.
const LITERAL_BITS: i32 = 5;
const DISTANCE_BITS: i32 = 5;
/// A match is extended backwards by at most this many bytes, which keeps the time linear.
const FARTHEST_BACK: usize = 256;
/// If that leaves no more than this of an earlier match, the earlier one is dropped and its rest becomes literals.
const STUB: usize = 2;
/// After `DRY_RUN` literals in a row, every other burst uses keys that are `SHORTENING` bytes shorter. Some texts, such
/// as lists of numbers, have only short repeats.
const DRY_RUN: usize = 128;
const SHORTENING: usize = 3;
/// The table is larger than the first-level cache, so slots are prefetched this many positions ahead.
const AHEAD: usize = 3;

pub(crate) fn parse_quickly(text: &[u8]) -> Parsed<u8> {
    let mut places = Table::zeroed_up_to(SLOTS);
    let mut table = Latest(&mut places);
    let mut sequences = Buffer::with_capacity(text.len() / SHORTEST + 1);
    let room = sequences.room(text.len() / SHORTEST + 1);
    let count = dispatch(
        #[inline(always)]
        move |cpu| {
            let key = |position: usize| u64::from_le_bytes(load_within(text, position));
            // Keys are read up to and past the end of a match.
            let body = &text[..text.len().saturating_sub(size_of::<u64>() + AHEAD).min(FARTHEST)];
            let (mut position, mut covered, mut count, mut recent) = (1, 0, 0, RepeatOffsets::START);
            let mut is_short = false;
            'bursts: while position + BURST + VECTOR < body.len() {
                is_short = !is_short & (position - covered > DRY_RUN);
                let (shift, last) = (8 * SHORTENING * usize::from(is_short), position + BURST);
                let found = loop {
                    table.prefetch(key(position + AHEAD));
                    let hashed = table.distance_of(key(position) << shift, position);
                    let repeated = repeated_at(text, position + 1, recent);
                    if hashed | repeated != 0 {
                        break better(cpu, body, position, hashed, repeated);
                    }
                    position += 1;
                    if position == last {
                        position += leap(position - covered);
                        continue 'bursts;
                    }
                };
                if found.len < SHORTEST {
                    position += 1;
                    continue;
                }
                let (distance, end) = (found.distance, found.start + found.len);
                (end..end + AHEAD).for_each(|next| table.prefetch(key(next)));
                let start = found.start - same_before(cpu, text, found);
                // The new match may cover earlier ones whole, and then replaces them. In a log, an earlier line with
                // the same ending often has the same start too.
                while let Some(&Sequence { literals, len, .. }) = room[..count].last()
                    && start + len as usize <= covered + STUB
                {
                    (count, covered) = (count - 1, covered - (literals + len) as usize);
                }
                let start = start.max(covered);
                let [literals, len] = [start - covered, end - start].map(|number| number as u32);
                (room[count], count) = (Sequence { literals, len, distance: distance as u32 }, count + 1);
                recent.offset_of(distance as u32);
                for inner in [position + 1, position + 2, position.midpoint(end), end - 2, end - 1] {
                    table.distance_of(key(inner), inner);
                }
                (position, covered) = (end, end);
            }
            count
        },
    );
    sequences.advance(count);
    Parsed::of(text, sequences)
}

/// The hash table, with the latest position of each key.
struct Latest<'a>(&'a mut [u32; SLOTS]);

impl Latest<'_> {
    #[inline(always)]
    fn slot_and_check(key: u64) -> (usize, u8) {
        let hash = hash(key);
        let far = (hash >> (u64::BITS - (RARITY * FAR_SLOTS).ilog2())) as usize;
        (far.min(FAR_SLOTS + far % NEAR_SLOTS), (hash >> 36) as u8)
    }

    #[inline(always)]
    fn prefetch(&self, key: u64) {
        prefetch(self.0, Latest::slot_and_check(key).0);
    }

    /// Records that `key` is at `position`, and returns the distance to where it was last seen, or 0.
    #[inline(always)]
    fn distance_of(&mut self, key: u64, position: usize) -> usize {
        let (slot, check) = Latest::slot_and_check(key);
        let distance = exchange(&mut self.0[slot], check, position);
        select_unpredictable(distance <= position, distance, 0)
    }
}

/// The better of two matches: the one at `position` with the `hashed` distance, and the one at the next position with
/// the `repeated` distance. One of the distances may be 0, for no match.
#[inline(always)]
fn better(cpu: Cpu, text: &[u8], position: usize, hashed: usize, repeated: usize) -> Match {
    let old = Match::in_vectors(cpu, text, position + 1, repeated.max(1));
    let distance = select_unpredictable(hashed == 0, old.distance.min(position), hashed);
    let new = Match::in_vectors(cpu, text, position, distance);
    let old_gain = select_unpredictable(old.len < SHORTEST, 0, LITERAL_BITS * old.len as i32);
    let is_new = LITERAL_BITS * new.len as i32 - DISTANCE_BITS - (distance | 1).ilog2() as i32 > old_gain;
    Match {
        start: select_unpredictable(is_new, new.start, old.start),
        len: select_unpredictable(is_new, new.len, old.len),
        distance: select_unpredictable(is_new, new.distance, old.distance),
    }
}

#[inline(always)]
fn same_before(cpu: Cpu, text: &[u8], found: Match) -> usize {
    let mut same = 0;
    while let Some(source) = (found.start - found.distance).checked_sub(same + VECTOR) {
        let mismatches = cpu.mismatches(&load_within(text, source), &load_within(text, source + found.distance));
        same += mismatches.leading_zeros() as usize;
        if mismatches != 0 || same >= FARTHEST_BACK {
            break;
        }
    }
    same
}
