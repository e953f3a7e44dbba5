//! The close parse of bytes, for text whose repeats are near and not exact: genomes, proteins, reads.
//!
//! A candidate is not judged by the length of its match alone, but by how many of the next bytes agree at its distance.
//! The format names a recent distance in a bit or two, so each later stretch of agreement is a cheap match too.

use std::hint::select_unpredictable;

use super::links::Links;
use super::{Match, Parsed};
use crate::entropy::bits::{LOG_UNIT, log2};
use crate::format::transforms::lz77::sequences::{FARTHEST, RepeatOffsets};
use crate::machine::buffer::load_within;
use crate::machine::cpu::{Cpu, dispatch};

/// Prices are in quarters of a bit.
pub(super) const BIT: i32 = 4;
const RECENT_PRICE: i32 = 7 * BIT;
const FAR_PRICE: i32 = 9 * BIT;
/// A key is long enough to carry about this much information. On proteins, 4 bits less makes the parse three times as
/// slow, and 12 more makes the result 2% larger.
const KEY_PRICE: i32 = 32 * BIT;
/// Sequences are at least this long on average, or their list would not fit the workspace.
const MEAN_LEN: usize = 4;

pub(crate) fn parse_closely(text: &[u8]) -> Parsed<u8> {
    let literal_price = literal_price(text, 5);
    let links = Links::new(text, (KEY_PRICE / literal_price).clamp(6, 16) as usize, 21, 1);
    let mut parsed = Parsed::with_room(text.len(), MEAN_LEN);
    let mut finder = Finder { text, links, literal_price, recent: RepeatOffsets::START };
    dispatch(
        #[inline(always)]
        move |cpu| {
            let mut position = 1;
            while position + 64 < text.len() {
                finder.links.reach(position);
                match finder.best(cpu, position, position - parsed.covered) {
                    Some(distance) if MEAN_LEN * parsed.sequences.len() < position => {
                        position = parsed.add(text, Match::at(text, position, distance));
                        finder.recent.offset_of(distance as u32);
                    }
                    _ => position += 1,
                }
            }
            parsed.finish(text)
        },
    )
}

/// What a literal costs: the order-0 entropy of a sample of the text, but at most `most_bits`. The cap is there since
/// literals are coded under a context, which brings those of prose down to about 5 bits.
pub(super) fn literal_price(text: &[u8], most_bits: i32) -> i32 {
    let mut counts = [0u64; 256];
    let sample = text.chunks(text.len() / 64 + 256).flat_map(|stretch| stretch.iter().take(256));
    sample.for_each(|&byte| counts[usize::from(byte)] += 1);
    let total: u64 = counts.iter().sum();
    let bits: i64 = counts.iter().filter(|&&n| n > 0).map(|&n| n as i64 * (log2(total) - log2(n))).sum();
    ((bits * i64::from(BIT) / LOG_UNIT / total.max(1) as i64) as i32).clamp(BIT, most_bits * BIT)
}

struct Finder<'a> {
    text: &'a [u8],
    links: Links<'a, u8>,
    literal_price: i32,
    recent: RepeatOffsets,
}

#[derive(Clone, Copy)]
struct Candidate {
    distance: usize,
    gain: i32,
    /// The length of the match at this very position, up to 64.
    len: i32,
}

impl Finder<'_> {
    /// The distance that gains the most over the next 64 bytes, if it also gives a match at `position` itself. `run` is
    /// the number of literals since the last match.
    #[inline(always)]
    fn best(&self, cpu: Cpu, position: usize, run: usize) -> Option<usize> {
        let (earlier, latest) = (self.links.earlier(position), self.recent.0[0] as usize);
        if (earlier == 0) & (load_within::<2>(self.text, position - latest) != load_within(self.text, position)) {
            return None;
        }
        // A long run of literals costs more bits to announce, so the match that ends it must save more.
        let recent_price = RECENT_PRICE + BIT * (run + 1).ilog2() as i32;
        let mut best = self.weigh(cpu, position, latest, recent_price);
        if earlier != 0 && position - earlier != latest && position - earlier <= FARTHEST {
            let is_recent = self.recent.0.contains(&((position - earlier) as u32));
            let price = FAR_PRICE + if is_recent { 0 } else { BIT * (position - earlier).ilog2() as i32 };
            let other = self.weigh(cpu, position, position - earlier, price);
            best = select_unpredictable(other.gain > best.gain, other, best);
        }
        (best.gain > 0 && best.len * self.literal_price > recent_price).then_some(best.distance)
    }

    #[inline(always)]
    fn weigh(&self, cpu: Cpu, position: usize, distance: usize, price: i32) -> Candidate {
        let mut differences = load_within::<64>(self.text, position);
        for (difference, byte) in differences.iter_mut().zip(&load_within::<64>(self.text, position - distance)) {
            *difference ^= byte;
        }
        let agreement = cpu.mask(&differences, |byte| byte == 0);
        let later = agreement & agreement.wrapping_add(1);
        let pairs = later & later >> 1;
        let (matches, len) = ((pairs & !(pairs << 1)).count_ones() as i32, agreement.trailing_ones() as i32);
        let later_gain =
            (pairs.count_ones() as i32 + matches) * self.literal_price - matches * (RECENT_PRICE + 2 * BIT);
        // Another distance may serve those bytes as well, so they count for less.
        Candidate { distance, gain: len * self.literal_price - price + later_gain.max(0) * 3 / 4, len }
    }
}
