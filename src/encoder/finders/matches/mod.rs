//! Finds the matches of LZ77.
//!
//! A table has one place for each hash, with eight more bits of the hash beside it, so that a false candidate is
//! refused without a look at the text.

mod bytes;
mod chained;
mod chains;
mod close;
mod links;
mod optimal;
mod priced_tokens;
mod prices;
mod quick;
#[cfg(test)]
mod tests;
mod tokens;

pub(crate) use bytes::parse_bytes;
pub(crate) use chained::parse_chained;
pub(crate) use close::parse_closely;
pub(crate) use optimal::parse_optimally;
pub(crate) use priced_tokens::parse_for_ranking;
pub(crate) use quick::parse_quickly;
pub(crate) use tokens::parse_tokens;

use std::hint::select_unpredictable;

use crate::format::transforms::bwt::Symbol;
use crate::format::transforms::lz77::sequences::{FARTHEST, RepeatOffsets};
use crate::format::transforms::lz77::{Sequence, WIDE};
use crate::machine::buffer::{Buffer, chunk, common_prefix, load_within};
use crate::machine::cpu::Cpu;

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

    /// For `count` symbols, in matches of at least `shortest` on average.
    fn with_room(count: usize, shortest: usize) -> Self {
        let (literals, sequences) = (Buffer::with_capacity(count + WIDE), Buffer::with_capacity(count / shortest + 1));
        Parsed { literals, sequences, covered: 0 }
    }

    /// Adds `found`, grown backwards, and the literals before it. Returns where it ends.
    #[inline(always)]
    fn add(&mut self, symbols: &[S], found: Match) -> usize {
        let Match { start, len, distance } = self.absorb(symbols, found);
        let run = start - self.covered;
        append(&mut self.literals, &symbols[self.covered..], run);
        self.sequences.push(Sequence { literals: run as u32, len: len as u32, distance: distance as u32 });
        self.covered = start + len;
        self.covered
    }

    /// Grows `found` backwards, over literals and over whole matches. In a log, the line that has the right ending
    /// often has the right start too.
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

/// The next place to look at. It goes faster through what does not repeat, but in bursts, which find the matches once
/// there are some.
#[inline(always)]
fn after_literal(position: usize, covered: usize) -> usize {
    position + 1 + if position.is_multiple_of(BURST) { leap(position - covered) } else { 0 }
}

/// How many places are passed between two bursts, after a `run` of literals.
#[inline(always)]
fn leap(run: usize) -> usize {
    (run / 16).min(16 * BURST) & !(BURST - 1)
}

/// The latest of the `recent` distances at which the four bytes at `position` came before, or 0.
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

    /// The same, with no turn that depends on a length below 32.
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

    /// With all that matches before it, back to `covered`.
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

    /// Notes `position` for `key`, and returns how far back the key was last.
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

/// Puts `position` into a table's `entry`, and returns how far back the one there was. If that had another `check`,
/// the result is more than `position`.
#[inline(always)]
fn exchange(entry: &mut u32, check: u8, position: usize) -> usize {
    let new = u32::from(check) << 24 | position as u32;
    new.wrapping_sub(std::mem::replace(entry, new)) as usize
}
