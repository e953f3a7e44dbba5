//! The quickest parse of bytes: one table, two places, and three candidates for each match.
//!
//! It is fast because it makes few sequences and takes few turns. Literals are cheap under their context, so the key is
//! long. Each candidate is measured by one comparison of vectors, and the best is selected without a branch.

use std::hint::select_unpredictable;

use super::{BURST, Match, Parsed, Table, after_literal, repeated_at};
use crate::format::transforms::lz77::Sequence;
use crate::format::transforms::lz77::sequences::RepeatOffsets;
use crate::machine::buffer::{Buffer, load};
use crate::machine::cpu::{Cpu, dispatch};

const SHORTEST: usize = 4;
/// What is compared at once.
const VECTOR: usize = 32;
/// Rough prices in bits: of a literal, and of a new distance beside its own bits.
const LITERAL_BITS: i32 = 5;
const DISTANCE_BITS: i32 = 5;
/// A match is followed this far back, which keeps the time linear.
const FARTHEST_BACK: usize = 256;
/// What is left of a match is given up for literals if it is no longer.
const STUB: usize = 2;
/// After this many literals, half of the keys are so many bytes shorter. A list of numbers has no longer repeats.
const DRY_RUN: usize = 128;
const SHORTENING: usize = 3;
/// The table outgrows the cache, so it is fetched this many places ahead.
const AHEAD: usize = 3;

pub(crate) fn parse_quickly(text: &[u8]) -> Parsed<u8> {
    // A bit less is a tenth faster, and makes source code 3% larger.
    let mut table = Table::new(text.len() / 2, 17);
    let mut sequences = Buffer::with_capacity(text.len() / SHORTEST + 1);
    let room = sequences.room(text.len() / SHORTEST + 1);
    let count = dispatch(
        #[inline(always)]
        move |cpu| {
            let key = |position: usize| u64::from_le_bytes(load(text, position));
            let (mut position, mut covered, mut count, mut recent) = (1, 0, 0, RepeatOffsets::START);
            while position + VECTOR < text.len() {
                table.prefetch(key(position + AHEAD));
                let is_parched = (position - covered > DRY_RUN) & (position & BURST != 0);
                let sought = key(position) << (8 * SHORTENING * usize::from(is_parched));
                let (hashed, repeated) = (table.distance_of(sought, position), repeated_at(text, position + 1, recent));
                if hashed | repeated == 0 {
                    position = after_literal(position, covered);
                    continue;
                }
                let repeated = repeated.max(1);
                let candidates = [
                    (position + 1, repeated),
                    (position, hashed),
                    (position + 1, table.distance_of(key(position + 1), position + 1)),
                ];
                let found = best(cpu, text, candidates);
                if found.len < SHORTEST {
                    position += 1;
                    continue;
                }
                let (distance, end) = (found.distance, found.start + found.len);
                (end..end + AHEAD).for_each(|next| table.prefetch(key(next)));
                let start = found.start - same_before(cpu, text, found);
                // In a log, the line that has the right ending often has the right start too.
                while let Some(&Sequence { literals, len, .. }) = room[..count].last()
                    && start + len as usize <= covered + STUB
                {
                    (count, covered) = (count - 1, covered - (literals + len) as usize);
                }
                let start = start.max(covered);
                let [literals, len] = [start - covered, end - start].map(|number| number as u32);
                (room[count], count) = (Sequence { literals, len, distance: distance as u32 }, count + 1);
                recent.offset_of(distance as u32);
                for inner in [position + 2, position.midpoint(end), end - 2, end - 1] {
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

/// The candidates are places and distances, of which 0 is none. The first distance is a recent one.
#[inline(always)]
fn best(cpu: Cpu, text: &[u8], [repeated, hashed @ ..]: [(usize, usize); 3]) -> Match {
    let mut best = Match::in_vectors(cpu, text, repeated.0, repeated.1);
    let mut most = select_unpredictable(best.len < SHORTEST, 0, LITERAL_BITS * best.len as i32);
    for (start, distance) in hashed {
        let found = Match::in_vectors(
            cpu,
            text,
            start,
            select_unpredictable(distance == 0, best.distance.min(start), distance),
        );
        let gain = LITERAL_BITS * found.len as i32 - DISTANCE_BITS - (found.distance | 1).ilog2() as i32;
        let is_better = gain > most;
        best.start = select_unpredictable(is_better, found.start, best.start);
        best.len = select_unpredictable(is_better, found.len, best.len);
        best.distance = select_unpredictable(is_better, found.distance, best.distance);
        most = most.max(gain);
    }
    best
}

#[inline(always)]
fn same_before(cpu: Cpu, text: &[u8], found: Match) -> usize {
    let mut same = 0;
    while let Some(source) = (found.start - found.distance).checked_sub(same + VECTOR) {
        let mismatches = cpu.mismatches(&load(text, source), &load(text, source + found.distance));
        same += mismatches.leading_zeros() as usize;
        if mismatches != 0 || same >= FARTHEST_BACK {
            break;
        }
    }
    same
}
