//! The search for a [`lazy`] parse of tokens whose literals will be ranked. Ranked literals are cheap, so a match is
//! taken only if it costs less than they would.

use super::close::BIT;
use super::lazy::{self, Search};
use super::links::Links;
use super::tokens::prices;
use super::{Match, Parsed};
use crate::format::transforms::lz77::sequences::{FARTHEST, RepeatOffsets};
use crate::machine::buffer::load_within;

/// There are two hash chains, with keys of this many tokens. Without the second, source code is 0.3 to 1.3% larger.
const KEY_LENS: [usize; 2] = [3, 8];
const TABLE_BITS: u32 = 19;
/// What a sequence costs, not counting the bits of its distance.
const SEQUENCE_PRICE: i32 = 7 * BIT;
/// Ranking makes a literal cost five eighths of what its frequency says, and a rare one no more than this.
const DEAREST_LITERAL: u8 = 9 * BIT as u8;

/// It tries `depth` positions of each hash chain.
pub(crate) fn parse_for_ranking(symbols: &[u16], depth: usize) -> Parsed<u16> {
    let mut prices = prices(symbols);
    prices.iter_mut().for_each(|bits| *bits = (*bits * 5 / 2).min(DEAREST_LITERAL));
    let chains = KEY_LENS.map(|key_len| Links::new(symbols, key_len, TABLE_BITS, depth));
    lazy::parse(symbols, Finder { symbols, chains, depth, prices: &prices })
}

struct Finder<'a> {
    symbols: &'a [u16],
    chains: [Links<'a, u16>; 2],
    depth: usize,
    prices: &'a [u8; 1 << 16],
}

/// The state of the search at one position.
struct Best {
    found: Match,
    /// About what it saves, or 0 if there is no match.
    gain: i32,
    /// The longest match so far, and what its symbols would cost as literals.
    longest: usize,
    worth: i32,
}

impl Search for Finder<'_> {
    const NICE_LEN: usize = 32;
    const MARGIN: usize = 2;

    #[inline(always)]
    fn best(&mut self, position: usize, recent: RepeatOffsets) -> (Match, i32) {
        for chain in &mut self.chains {
            chain.reach(position);
        }
        let (found, worth) = (Match { start: position, len: 0, distance: 0 }, self.price(position, 1));
        let mut best = Best { found, gain: 0, longest: 1, worth };
        for distance in recent.0 {
            self.weigh(&mut best, distance as usize, SEQUENCE_PRICE);
        }
        for chain in &self.chains {
            let mut source = position;
            for _ in 0..self.depth {
                source = chain.earlier(source);
                if source == 0 || position - source > FARTHEST {
                    break;
                }
                self.weigh(&mut best, position - source, SEQUENCE_PRICE + BIT * (position - source).ilog2() as i32);
            }
        }
        (best.found, best.gain)
    }
}

impl Finder<'_> {
    /// Takes the match at `distance` if it saves more than the `best`. Nearer candidates are cheaper and come first, so
    /// only a longer match can win. No match includes the last symbol, which leaves one more to compare.
    #[inline(always)]
    fn weigh(&self, best: &mut Best, distance: usize, price: i32) {
        let (bytes, position) = (bytemuck::cast_slice::<u16, u8>(self.symbols), best.found.start);
        let last = position + best.longest - 1;
        if load_within::<4>(bytes, 2 * last) == load_within(bytes, 2 * (last - distance))
            && let found = Match::at(&self.symbols[..self.symbols.len() - 1], position, distance)
            && found.len > best.longest
        {
            best.worth += self.price(position + best.longest, found.len - best.longest);
            best.longest = found.len;
            if best.worth - price > best.gain {
                (best.found, best.gain) = (found, best.worth - price);
            }
        }
    }

    /// What these symbols would cost as literals. Only the first of a long match are looked up, and the rest count as
    /// cheap.
    #[inline(always)]
    fn price(&self, start: usize, len: usize) -> i32 {
        let first =
            self.symbols[start..][..len.min(Self::NICE_LEN)].iter().map(|&symbol| self.prices[usize::from(symbol)]);
        first.map(i32::from).sum::<i32>() + 3 * BIT * len.saturating_sub(Self::NICE_LEN) as i32
    }
}
