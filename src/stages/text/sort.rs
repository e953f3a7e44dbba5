//! The Burrows-Wheeler transform, and its inverse.
//!
//! Undoing it is a walk in which every step is a cache miss that depends on the last. So the encoder notes
//! the rows of up to 32 evenly spaced places, and the decoder walks back from all of them at once. A row is
//! one word: the next row in 24 bits, and the low byte of its symbol. The high byte follows from the row,
//! since rows are in the order of their symbols.

use libsais::bwt::AuxIndicesSamplingRate;
use libsais::{BwtConstruction, SmallAlphabet};

use crate::coding::adaptive::{RangeDecoder, RangeEncoder};
use crate::coding::buffer::{scratch, table};
use crate::coding::cpu::prefetch;

const MAX_LANES: usize = 32;
const SHORTEST_LANE: usize = 4096;
/// Lanes are a power of two long. This many symbols between them keep them out of each other's cache sets.
const LANE_PADDING: usize = 32 * 5;

/// A byte, or the number of a token.
pub(super) trait Symbol: SmallAlphabet + Into<u16> {}

impl Symbol for u8 {}
impl Symbol for u16 {}

/// A number for each symbol.
pub(super) type Counts = [u32; 1 << 16];

/// The rows at which the lanes start. Row 0 is that of the empty suffix.
pub(super) struct Starts {
    symbol_count: usize,
    rows: Vec<u32>,
}

fn lane_len(symbol_count: usize) -> usize {
    symbol_count.div_ceil(MAX_LANES).next_power_of_two().max(SHORTEST_LANE)
}

impl Starts {
    pub(super) fn write(&self, side: &mut RangeEncoder) {
        side.put_count(self.symbol_count);
        self.rows.iter().for_each(|&row| side.put_below(row as usize - 1, self.symbol_count));
    }

    pub(super) fn read(side: &mut RangeDecoder<'_>, max_count: usize) -> Option<Self> {
        let symbol_count = side.get_count(max_count).filter(|&count| count > 0)?;
        let lanes = symbol_count.div_ceil(lane_len(symbol_count));
        Some(Starts { symbol_count, rows: (0..lanes).map(|_| side.get_below(symbol_count) as u32 + 1).collect() })
    }

    pub(super) fn rows(&self) -> usize {
        self.symbol_count + 1
    }
}

/// Replaces `symbols` by the symbol before each suffix, in the order of the suffixes.
pub(super) fn transform<S: Symbol>(symbols: &mut [S], work: &mut [u32]) -> Starts {
    let symbol_count = symbols.len();
    let sorted = BwtConstruction::replace_text(symbols)
        .with_borrowed_temporary_array_buffer::<i32>(bytemuck::cast_slice_mut(work))
        .single_threaded()
        .with_aux_indices(AuxIndicesSamplingRate::new(lane_len(symbol_count) as i32))
        .run()
        .expect("the lengths are valid, so only allocation can fail");
    let rows = sorted.aux_indices().iter().take(symbol_count.div_ceil(lane_len(symbol_count)));
    Starts { symbol_count, rows: rows.map(|&row| row as u32).collect() }
}

/// Restores the order of the symbols in `rows[1..]`, which occur `counts` times each, and returns them lane by lane.
pub(super) fn invert<'a>(
    rows: &mut [u32],
    counts: &Counts,
    starts: &Starts,
    storage: &'a mut Vec<u16>,
) -> impl Iterator<Item = &'a [u16]> + use<'a> {
    let first_symbols = link(rows, counts, starts);
    let (lanes, lane_len) = (starts.rows.len(), lane_len(starts.symbol_count));
    let last_len = starts.symbol_count - (lanes - 1) * lane_len;
    let stride = lane_len + LANE_PADDING;
    let symbols = scratch(storage, lanes * stride);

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
    let lens = std::iter::repeat_n(lane_len, lanes - 1).chain([last_len]);
    symbols.chunks_exact(stride).zip(lens).map(|(lane, len)| &lane[..len])
}

/// Turns each row's symbol into its link. Returns the first symbol of every 256 rows: as no symbol is unused,
/// the others there are less than 256 above it.
fn link(rows: &mut [u32], counts: &Counts, starts: &Starts) -> Box<[u16; 1 << 16]> {
    let (mut next_links, mut first_symbols): (Box<[u32; 1 << 16]>, Box<[u16; 1 << 16]>) = (table(), table());
    let mut total = 0;
    for (&count, symbol) in counts.iter().zip(0..=u16::MAX) {
        if total == starts.symbol_count as u32 {
            break;
        }
        next_links[usize::from(symbol)] = total << 8 | u32::from(symbol as u8);
        first_symbols[total.div_ceil(256) as usize..(total + count).div_ceil(256) as usize].fill(symbol);
        total += count;
    }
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
