//! The search for a [`lazy`] parse of bytes, which suits binary data and short repeats. A match is taken only if it
//! costs less than its bytes would as literals.

use std::ops::Range;

use super::chains::Chains;
use super::close::{BIT, literal_price};
use super::lazy::{self, Search};
use super::{Match, Parsed};
use crate::format::transforms::lz77::sequences::RepeatOffsets;
use crate::machine::buffer::load_within;

const SHORTEST: usize = 3;
/// Chains this short stay in the cache.
const WINDOW_BITS: u32 = 17;
/// What a sequence costs: with a new distance, whose own bits are added, and with a repeat offset.
const SEQUENCE_PRICE: i32 = 8 * BIT;
const REPEAT_PRICE: i32 = 6 * BIT;

/// It tries `depth` positions of a hash chain.
pub(crate) fn parse_chained(text: &[u8], depth: usize) -> Parsed<u8> {
    let (chains, literal_price) = (Chains::new(text, WINDOW_BITS), literal_price(text, 8));
    lazy::parse(text, Finder { text, chains, depth, literal_price })
}

struct Finder<'a> {
    text: &'a [u8],
    chains: Chains<'a>,
    depth: usize,
    literal_price: i32,
}

impl Search for Finder<'_> {
    const NICE_LEN: usize = 64;
    const MARGIN: usize = 16;

    #[inline(always)]
    fn best(&mut self, position: usize, recent: RepeatOffsets) -> (Match, i32) {
        let (text, literal_price) = (self.text, self.literal_price);
        let mut best = (Match { start: position, len: SHORTEST - 1, distance: 0 }, 0);
        for distance in recent.0 {
            weigh(text, &mut best, distance as usize, literal_price, REPEAT_PRICE);
        }
        self.chains.search(
            position,
            self.depth,
            #[inline(always)]
            |distance| weigh(text, &mut best, distance, literal_price, SEQUENCE_PRICE + BIT * distance.ilog2() as i32),
        );
        best
    }

    /// Only the end of a long match goes into the chains. The rest can be found at the match's source.
    #[inline(always)]
    fn pass(&mut self, positions: Range<usize>) {
        let first = positions.start.max(positions.end.saturating_sub(Self::NICE_LEN));
        (first..positions.end).for_each(|position| _ = self.chains.note(position));
    }
}

/// Takes the match at `distance` if it saves more than the `best`. Returns whether to look further.
#[inline(always)]
fn weigh(text: &[u8], (best, gain): &mut (Match, i32), distance: usize, literal_price: i32, price: i32) -> bool {
    // Nearer candidates are cheaper and come first, so only a longer match can win. No match includes the text's last
    // byte, which leaves this comparison a byte to read.
    let last = best.start + best.len - 1;
    if load_within::<2>(text, last) == load_within(text, last - distance) {
        let found = Match::at(&text[..text.len() - 1], best.start, distance);
        let saved = literal_price * found.len as i32 - price;
        if found.len >= SHORTEST && saved > *gain {
            (*best, *gain) = (found, saved);
        }
    }
    best.len < Finder::NICE_LEN
}
