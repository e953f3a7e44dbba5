//! The parse of tokens: one probe at each, keyed by three.

use super::{Match, Parsed, Table};
use crate::machine::buffer::{load_within, table};
use crate::machine::cpu::dispatch;

const SHORTEST: usize = 3;
/// What a sequence costs beside the bits of its distance.
const SEQUENCE_BITS: u32 = 9;
/// Of a longer match, only this many last places are noted.
const NOTED: usize = 16;

/// A `THOROUGH` one has a table that outgrows the second-level cache, and looks one place on for a longer match.
pub(crate) fn parse_tokens<const THOROUGH: bool>(symbols: &[u16]) -> Parsed<u16> {
    let (bytes, prices) = (bytemuck::cast_slice::<u16, u8>(symbols), prices(symbols));
    let (mut parsed, mut table) =
        (Parsed::with_room(symbols.len(), SHORTEST), Table::new(symbols.len(), if THOROUGH { 18 } else { 16 }));
    let key = |position: usize| u64::from_le_bytes(load_within(bytes, 2 * position)) << 16;
    let price = |run: &[u16]| run.iter().map(|&symbol| u32::from(prices[usize::from(symbol)])).sum::<u32>();
    dispatch(
        #[inline(always)]
        move |_| {
            // A key is read as four symbols.
            let (mut position, last) = (0, symbols.len().saturating_sub(SHORTEST + 1));
            while position < last {
                let candidate = table.exchange(key(position), position);
                position += 1;
                let Some(distance) = candidate else { continue };
                let mut found = Match::at(symbols, position - 1, distance);
                let is_dear = price(&symbols[found.start..][..SHORTEST]) < distance.ilog2() + SEQUENCE_BITS;
                if found.len < SHORTEST + usize::from(is_dear) {
                    continue;
                }
                if THOROUGH && let Some(distance) = table.exchange(key(position), position) {
                    let next = Match::at(symbols, position, distance);
                    found = if next.len > found.len { next } else { found };
                }
                let end = parsed.add(symbols, found);
                for inner in (position + usize::from(THOROUGH)).max(end.saturating_sub(NOTED))..end.min(last) {
                    table.exchange(key(inner), inner);
                }
                position = end;
            }
            parsed.finish(symbols)
        },
    )
}

/// By symbol: about how many bits it takes as a literal, from a sample.
pub(super) fn prices(symbols: &[u16]) -> Box<[u8; 1 << 16]> {
    let (mut counts, mut prices): (Box<[u16; 1 << 16]>, Box<[u8; 1 << 16]>) = (table(), table());
    let step = symbols.len().div_ceil(1 << 15).max(1);
    symbols.iter().step_by(step).for_each(|&symbol| counts[usize::from(symbol)] += 1);
    let rarest = (symbols.len() / step + 1).ilog2() + 1;
    prices.iter_mut().zip(counts.iter()).for_each(|(price, &count)| *price = (rarest - (count | 1).ilog2()) as u8);
    prices
}
