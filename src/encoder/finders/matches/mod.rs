//! Finds the matches of LZ77. There are three parsers for bytes, [`quick`], [`close`] and [`chained`], and two for
//! tokens, [`tokens`] and [`priced_tokens`].
//!
//! An entry of a hash table is one word: a position in its low 24 bits, and a *check* of eight more bits of the hash in
//! its top byte. The check rejects most false candidates without a look at the text, which would be a cache miss.

mod chained;
mod chains;
mod close;
mod lazy;
mod links;
mod priced_tokens;
mod quick;
#[cfg(test)]
mod tests;
mod tokens;

pub(crate) use chained::parse_chained;
pub(crate) use close::parse_closely;
pub(crate) use priced_tokens::parse_for_ranking;
pub(crate) use quick::parse_quickly;
pub(crate) use tokens::parse_tokens;

use std::hint::select_unpredictable;

use crate::format::transforms::bwt::Symbol;
use crate::format::transforms::lz77::sequences::{FARTHEST, RepeatOffsets};
use crate::format::transforms::lz77::{Sequence, WIDE};
use crate::machine::buffer::{Buffer, chunk, common_prefix, load_within};
use crate::machine::cpu::Cpu;

/// Where there are no matches, the quick parser searches this many positions in a row, and then skips some.
const BURST: usize = 32;

pub(crate) struct Parsed<S> {
    pub(crate) literals: Buffer<S>,
    pub(crate) sequences: Buffer<Sequence>,
    /// Where the last match ends.
    covered: usize,
}

impl<S: Symbol> Parsed<S> {
    pub(crate) fn into_sequences(self) -> Buffer<Sequence> {
        self.sequences
    }

    /// Gathers the literals that `sequences` leave.
    fn of(symbols: &[S], mut sequences: Buffer<Sequence>) -> Self {
        sequences.release_spare();
        let matched: usize = sequences.iter().map(|sequence| sequence.len as usize).sum();
        let mut parsed =
            Parsed { literals: Buffer::with_capacity(symbols.len() - matched + WIDE), sequences, covered: 0 };
        for sequence in parsed.sequences.iter() {
            append(&mut parsed.literals, &symbols[parsed.covered..], sequence.literals as usize);
            parsed.covered += (sequence.literals + sequence.len) as usize;
        }
        parsed.finish(symbols)
    }

    /// With room for the parse of `count` symbols, if its sequences cover at least `shortest` each on average.
    fn with_room(count: usize, shortest: usize) -> Self {
        let (literals, sequences) = (Buffer::with_capacity(count + WIDE), Buffer::with_capacity(count / shortest + 1));
        Parsed { literals, sequences, covered: 0 }
    }

    /// Extends `found` backwards, and adds it with the literals before it. Returns where it ends.
    #[inline(always)]
    fn add(&mut self, symbols: &[S], found: Match) -> usize {
        let Match { start, len, distance } = self.absorb(symbols, found);
        let run = start - self.covered;
        append(&mut self.literals, &symbols[self.covered..], run);
        self.sequences.push(Sequence { literals: run as u32, len: len as u32, distance: distance as u32 });
        self.covered = start + len;
        self.covered
    }

    /// Extends `found` backwards, over literals and over whole earlier matches, which it then replaces. That pays in
    /// logs, where an earlier line with the same ending often has the same start too.
    #[inline(always)]
    fn absorb(&mut self, symbols: &[S], mut found: Match) -> Match {
        loop {
            found = found.grown(symbols, self.covered);
            let Some(&last) = self.sequences.last().filter(|_| found.start == self.covered) else { return found };
            let (len, start) = (last.len as usize, self.covered - last.len as usize);
            // The cap on what is compared keeps the time linear.
            let is_near = len <= 4 * found.len + 64 && start >= found.distance;
            if !is_near || Match::at(&symbols[..self.covered], start, found.distance).len < len {
                return found;
            }
            self.covered = start - last.literals as usize;
            self.sequences.truncate(self.sequences.len() - 1);
            self.literals.truncate(self.literals.len() - last.literals as usize);
            found = Match { start, len: found.len + len, ..found };
        }
    }

    fn finish(mut self, symbols: &[S]) -> Self {
        self.literals.extend(&symbols[self.covered..]);
        self.literals.release_spare();
        self.sequences.release_spare();
        self
    }
}

/// How many positions to skip between two bursts. The longer the `run` of literals so far, the more.
#[inline(always)]
fn leap(run: usize) -> usize {
    (run / 16).min(16 * BURST) & !(BURST - 1)
}

/// The most recent repeat offset that gives a match of four bytes at `position`, or 0 if none does.
#[inline(always)]
fn repeated_at(text: &[u8], position: usize, recent: RepeatOffsets) -> usize {
    let (start, mut found) = (load_within::<4>(text, position), 0);
    for distance in recent.0.into_iter().rev().map(|distance| distance as usize) {
        found = select_unpredictable(load_within(text, position - distance) == start, distance, found);
    }
    found
}

/// Adds the first `run` of `symbols`.
#[inline(always)]
fn append<S: Symbol>(literals: &mut Buffer<S>, symbols: &[S], run: usize) {
    match symbols.first_chunk::<WIDE>() {
        Some(wide) if run <= WIDE => {
            literals.room(WIDE).copy_from_slice(wide);
            literals.advance(run);
        }
        _ => literals.extend(&symbols[..run]),
    }
}

#[derive(Clone, Copy)]
struct Match {
    start: usize,
    len: usize,
    distance: usize,
}

impl Match {
    /// The match from `start` on.
    #[inline(always)]
    fn at<S: Symbol>(symbols: &[S], start: usize, distance: usize) -> Match {
        let same =
            common_prefix(bytemuck::cast_slice(&symbols[start - distance..]), bytemuck::cast_slice(&symbols[start..]));
        Match { start, len: same / size_of::<S>(), distance }
    }

    /// The same, but it compares 32 bytes at once, so that a shorter match takes no branch on its length.
    #[inline(always)]
    fn in_vectors(cpu: Cpu, text: &[u8], start: usize, distance: usize) -> Match {
        let mut end = start;
        while let (Some(ours), Some(theirs)) = (chunk(text, end), chunk(text, end - distance)) {
            let mismatches = cpu.mismatches(ours, theirs);
            if mismatches != 0 {
                end += mismatches.trailing_zeros() as usize;
                break;
            }
            end += 32;
        }
        Match { start, len: end - start, distance }
    }

    /// The match extended backwards as far as it goes, but not past `covered`.
    #[inline(always)]
    fn grown<S: Symbol>(mut self, symbols: &[S], covered: usize) -> Match {
        while self.start > covered.max(self.distance)
            && symbols[self.start - 1].into() == symbols[self.start - 1 - self.distance].into()
        {
            (self.start, self.len) = (self.start - 1, self.len + 1);
        }
        self
    }
}

struct Table {
    places: Buffer<u32>,
}

impl Table {
    fn new(count: usize, most_bits: u32) -> Self {
        Table { places: Buffer::filled(count.next_power_of_two().clamp(256, 1 << most_bits), 0) }
    }

    /// Records that `key` is at `position`, and returns the distance to where it was last seen.
    #[inline(always)]
    fn exchange(&mut self, key: u64, position: usize) -> Option<usize> {
        let hash = hash(key);
        let slot = (hash >> 36) as usize & (self.places.len() - 1);
        let distance = exchange(&mut self.places[slot], (hash >> 56) as u8, position);
        (distance.wrapping_sub(1) < position.min(FARTHEST)).then_some(distance)
    }
}

#[inline(always)]
fn hash(key: u64) -> u64 {
    key.wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// Puts `position` into a table's `entry`, and returns the distance to the position that was there. If the old entry
/// had another `check`, the result is more than `position`, which no true distance is.
#[inline(always)]
fn exchange(entry: &mut u32, check: u8, position: usize) -> usize {
    let new = u32::from(check) << 24 | position as u32;
    new.wrapping_sub(std::mem::replace(entry, new)) as usize
}
