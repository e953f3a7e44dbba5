//! The lazy parse of tokens whose literals will be ranked. Those are cheap, so each match is priced against them.

use super::links::Links;
use super::tokens::prices;
use super::{Match, Parsed};
use crate::format::transforms::lz77::sequences::{FARTHEST, RepeatOffsets};
use crate::machine::buffer::load_within;
use crate::machine::cpu::dispatch;

/// Sequences are at least this long on average, or their list would not fit the workspace.
const MEAN_LEN: usize = 3;
/// Of the two hash chains. Without the second, source code is 0.3 to 1.3% larger.
const KEY_LENS: [usize; 2] = [3, 8];
const TABLE_BITS: u32 = 19;
/// Prices are in quarters of a bit.
const BIT: i32 = 4;
/// Of a sequence beside its distance.
const SEQUENCE_PRICE: i32 = 7 * BIT;
/// Ranking makes a literal cost five eighths of what its frequency says, and a rare one no more than this.
const DEAREST_LITERAL: u8 = 9 * BIT as u8;
/// No better match is looked for after one of this length.
const AMPLE: usize = 32;

/// It tries `depth` places of each chain.
pub(crate) fn parse_for_ranking(symbols: &[u16], depth: usize) -> Parsed<u16> {
    let (mut parsed, mut prices) = (Parsed::with_room(symbols.len(), MEAN_LEN), prices(symbols));
    prices.iter_mut().for_each(|bits| *bits = (*bits * 5 / 2).min(DEAREST_LITERAL));
    let chains = KEY_LENS.map(|key_len| Links::new(symbols, key_len, TABLE_BITS, depth));
    let mut finder = Finder { symbols, chains, depth, prices: &prices, recent: RepeatOffsets::START };
    dispatch(
        #[inline(always)]
        move |_| {
            let (mut position, end) = (1, symbols.len().saturating_sub(2));
            while position < end {
                let mut best = finder.best(position);
                position += 1;
                if best.gain == 0 || MEAN_LEN * parsed.sequences.len() >= position {
                    continue;
                }
                while best.found.len < AMPLE
                    && position < end
                    && let next = finder.best(position)
                    && next.gain > best.gain + BIT
                {
                    (best, position) = (next, position + 1);
                }
                position = parsed.add(symbols, best.found);
                finder.recent.offset_of(best.found.distance as u32);
            }
            parsed.finish(symbols)
        },
    )
}

struct Finder<'a> {
    symbols: &'a [u16],
    chains: [Links<'a, u16>; 2],
    depth: usize,
    prices: &'a [u8; 1 << 16],
    recent: RepeatOffsets,
}

/// The search at one place.
struct Best {
    found: Match,
    /// About what it saves, or 0 if there is no match.
    gain: i32,
    /// The longest match so far, and what its symbols would cost as literals.
    longest: usize,
    worth: i32,
}

impl Finder<'_> {
    #[inline(always)]
    fn best(&mut self, position: usize) -> Best {
        for chain in &mut self.chains {
            chain.reach(position);
        }
        let (found, worth) = (Match { start: position, len: 0, distance: 0 }, self.price(position, 1));
        let mut best = Best { found, gain: 0, longest: 1, worth };
        for distance in self.recent.0 {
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
        best
    }

    /// Candidates come from the cheapest on, so only a longer one can win. None takes in the last symbol, so that
    /// there is always one more to compare.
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

    /// Past the start of a long match, each symbol counts as a cheap one.
    #[inline(always)]
    fn price(&self, start: usize, len: usize) -> i32 {
        let first = self.symbols[start..][..len.min(AMPLE)].iter().map(|&symbol| self.prices[usize::from(symbol)]);
        first.map(i32::from).sum::<i32>() + 3 * BIT * len.saturating_sub(AMPLE) as i32
    }
}
