//! What the Burrows-Wheeler transform yields, and its inverse.
//!
//! Undoing it is a walk in which every step is a cache miss that depends on the last. So the encoder notes
//! the rows of up to 32 evenly spaced places, and the decoder walks back from all of them at once. A row is
//! one word: the next row in 24 bits, and the low byte of its symbol. The high byte follows from the row,
//! since rows are in the order of their symbols.

use crate::entropy::range::{RangeDecoder, RangeEncoder};
use crate::machine::buffer::{Buffer, Table};
use crate::machine::cpu::prefetch;

const MAX_LANES: usize = 32;
const SHORTEST_LANE: usize = 4096;
/// Lanes are a power of two long. This many symbols between them keep them out of each other's cache sets.
const LANE_PADDING: usize = 32 * 5;

/// A byte, or the number of a token.
pub(crate) trait Symbol: bytemuck::Pod + Into<u16> {
    fn truncated(number: u16) -> Self;
}

impl Symbol for u8 {
    #[inline(always)]
    fn truncated(number: u16) -> u8 {
        number as u8
    }
}

impl Symbol for u16 {
    #[inline(always)]
    fn truncated(number: u16) -> u16 {
        number
    }
}

/// A number for each symbol.
pub(crate) type Counts = Table<u32, { 1 << 16 }>;

/// The rows at which the lanes start. Row 0 is that of the empty suffix.
pub(crate) struct Starts {
    pub(crate) symbol_count: usize,
    pub(crate) rows: Vec<u32>,
}

pub(crate) fn lane_len(symbol_count: usize) -> usize {
    symbol_count.div_ceil(MAX_LANES).next_power_of_two().max(SHORTEST_LANE)
}

impl Starts {
    pub(crate) fn write(&self, side: &mut RangeEncoder) {
        side.put_count(self.symbol_count);
        self.rows.iter().for_each(|&row| side.put_below(row as usize - 1, self.symbol_count));
    }

    pub(crate) fn read(side: &mut RangeDecoder<'_>, max_count: usize) -> Option<Self> {
        let symbol_count = side.get_count(max_count).filter(|&count| count > 0)?;
        let lanes = symbol_count.div_ceil(lane_len(symbol_count));
        Some(Starts { symbol_count, rows: (0..lanes).map(|_| side.get_below(symbol_count) as u32 + 1).collect() })
    }

    pub(crate) fn rows(&self) -> usize {
        self.symbol_count + 1
    }
}

/// The symbol before each suffix, in the order of the suffixes.
pub(crate) struct Transformed<S> {
    pub(crate) symbols: Buffer<S>,
    pub(crate) starts: Starts,
}

/// Sorted symbols as the decoder has them: in `rows[1..]`, and counted.
pub(crate) struct LastColumn<'a> {
    pub(crate) rows: &'a mut [u32],
    pub(crate) counts: Counts,
    pub(crate) starts: Starts,
}

/// Symbols in their first order.
pub(crate) struct Lanes {
    symbols: Buffer<u16>,
    lane_len: usize,
    symbol_count: usize,
}

impl Lanes {
    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u16]> {
        let lanes = self.symbols.chunks_exact(self.lane_len + LANE_PADDING).zip((0..).step_by(self.lane_len));
        lanes.map(|(lane, start)| &lane[..self.lane_len.min(self.symbol_count - start)])
    }
}

pub(crate) fn invert(LastColumn { rows, counts, starts }: LastColumn<'_>) -> Lanes {
    let first_symbols = link(rows, counts, &starts);
    let (lanes, lane_len) = (starts.rows.len(), lane_len(starts.symbol_count));
    let last_len = starts.symbol_count - (lanes - 1) * lane_len;
    let stride = lane_len + LANE_PADDING;
    let mut symbols: Buffer<u16> = Buffer::stale(lanes * stride);

    // Each lane ends where the next one starts, and the last at the empty suffix.
    let mut places: Vec<u32> = starts.rows[1..].iter().copied().chain([0]).collect();
    for step in (0..if lanes == 1 { last_len } else { lane_len }).rev() {
        let walking = &mut places[..lanes - usize::from(step >= last_len)];
        for (place, lane) in walking.iter_mut().zip(symbols.chunks_exact_mut(stride)) {
            let row = rows[*place as usize];
            let first = first_symbols[(row >> 16) as usize];
            lane[step] = first.wrapping_add((row as u8).wrapping_sub(first as u8).into());
            *place = (row >> 8) + 1;
            prefetch(rows, *place as usize);
        }
    }
    Lanes { symbols, lane_len, symbol_count: starts.symbol_count }
}

/// Turns each row's symbol into its link. Returns the first symbol of every 256 rows: as no symbol is unused,
/// the others there are less than 256 above it.
fn link(rows: &mut [u32], counts: Counts, starts: &Starts) -> Vec<u16> {
    let (mut next_links, mut first_symbols, mut total) = (counts, vec![0; rows.len().div_ceil(256)], 0);
    for (link, symbol) in next_links.iter_mut().zip(0..=u16::MAX) {
        if total == starts.symbol_count as u32 {
            break;
        }
        let count = std::mem::replace(link, total << 8 | u32::from(symbol as u8));
        first_symbols[total.div_ceil(256) as usize..(total + count).div_ceil(256) as usize].fill(symbol);
        total += count;
    }
    let next_links = &mut *next_links;
    let mut link_of = |symbol: u32| {
        let next = &mut next_links[usize::from(symbol as u16)];
        std::mem::replace(next, next.wrapping_add(1 << 8))
    };
    // The row of the whole text has no symbol before it. Those above it move up to make its place.
    let (above, below) = rows.split_at_mut(starts.rows[0] as usize + 1);
    for row in 1..above.len() {
        above[row - 1] = link_of(above[row]);
    }
    above[above.len() - 1] = 0;
    below.iter_mut().for_each(|row| *row = link_of(*row));
    first_symbols
}
