//! The greedy parse of tokens. It tries one candidate at each position, found by a key of three tokens.

use super::links::Links;
use super::{Match, Parsed};
use crate::machine::buffer::table;
use crate::machine::cpu::dispatch;

const SHORTEST: usize = 3;
/// What a sequence costs, not counting the bits of its distance.
const SEQUENCE_BITS: u32 = 9;

/// If `THOROUGH`, the table is larger than the second-level cache, and the next position is tried for a longer match.
pub(crate) fn parse_tokens<const THOROUGH: bool>(symbols: &[u16]) -> Parsed<u16> {
    let (mut parsed, prices) = (Parsed::with_room(symbols.len(), SHORTEST), prices(symbols));
    let mut links = Links::new(symbols, SHORTEST, if THOROUGH { 18 } else { 16 }, 1);
    let price = |run: &[u16]| run.iter().map(|&symbol| u32::from(prices[usize::from(symbol)])).sum::<u32>();
    dispatch(
        #[inline(always)]
        move |_| {
            let (mut position, last) = (0, symbols.len().saturating_sub(SHORTEST + 1));
            while position < last {
                links.reach(position);
                let earlier = links.earlier(position);
                position += 1;
                if earlier == 0 {
                    continue;
                }
                let distance = position - 1 - earlier;
                let mut found = Match::at(symbols, position - 1, distance);
                let is_dear = price(&symbols[found.start..][..SHORTEST]) < distance.ilog2() + SEQUENCE_BITS;
                if found.len < SHORTEST + usize::from(is_dear) {
                    continue;
                }
                if THOROUGH && let earlier @ 1.. = links.earlier(position) {
                    let next = Match::at(symbols, position, position - earlier);
                    found = if next.len > found.len { next } else { found };
                }
                position = parsed.add(symbols, found);
            }
            parsed.finish(symbols)
        },
    )
}

/// About how many bits each symbol takes as a literal, by its frequency in a sample.
pub(super) fn prices(symbols: &[u16]) -> Box<[u8; 1 << 16]> {
    let (mut counts, mut prices): (Box<[u16; 1 << 16]>, Box<[u8; 1 << 16]>) = (table(), table());
    let step = symbols.len().div_ceil(1 << 15).max(1);
    symbols.iter().step_by(step).for_each(|&symbol| counts[usize::from(symbol)] += 1);
    let rarest = (symbols.len() / step + 1).ilog2() + 1;
    prices.iter_mut().zip(counts.iter()).for_each(|(price, &count)| *price = (rarest - (count | 1).ilog2()) as u8);
    prices
}
