//! The adaptive coder for sorted symbols, for repetitive text, binary data and short blocks.
//!
//! There the statistics change from one stretch of rows to the next, and long runs are common. So a run is
//! one event, the list holds 64 symbols, and events go through the range coder. Each costs several times
//! what a tabled code does, but there are fewer of them.

use std::hint::select_unpredictable;

use super::Classify;
use crate::entropy::bits::{BitWriter, PartialByte, peek, top};
use crate::entropy::range::{Model, RangeDecoder, RangeEncoder, SYMBOLS};
use crate::entropy::varint;
use crate::format::transforms::bwt::{Counts, Symbol};
use crate::format::transforms::classes::Classes;
use crate::machine::buffer::{Buffer, Table};
use crate::machine::cpu::{Cpu, dispatch};

const WINDOW: usize = 64;

/// Events 0 to 5 are runs of the front symbol. This one is a run whose length follows as a number.
const LONG_RUN: usize = 6;
const FIRST_RANK: usize = 7;
/// The symbol after the last one. Sorted lists and counters are made of these.
const SUCCESSOR: usize = 16;
/// A miss in class 1. The other classes follow.
const MISS: usize = 17;

/// By event: the least length or rank that it stands for, and how many raw bits are added to that.
#[rustfmt::skip]
const RANGES: [(u32, u32); MISS] = [
    (1, 0), (2, 0), (3, 1), (5, 2), (9, 3), (17, 4), (33, 0),
    (1, 0), (2, 0), (3, 0), (4, 1), (6, 1), (8, 2), (12, 2), (16, 4), (32, 5),
    (0, 0),
];

/// The event for `value`, among those from `first` on, with its raw bits above it.
const fn events_by_value(first: usize, last: usize) -> [u16; WINDOW] {
    let (mut events, mut event, mut value) = ([0; WINDOW], first, 1);
    while value < WINDOW {
        event += (event < last && value as u32 >= RANGES[event + 1].0) as usize;
        events[value] = ((value as u32 - RANGES[event].0) << 8) as u16 | event as u16;
        value += 1;
    }
    events
}

/// The recent symbols. One that is used moves to second place, and only from there to the front, and not
/// straight after a run: so a stray symbol does not interrupt a run twice.
struct Recent {
    front: u16,
    /// By rank. The first place is where a symbol waits to be shifted in, and the last is padding.
    rest: [u16; WINDOW + 1],
    last: u16,
    after_run: bool,
}

impl Recent {
    fn new() -> Self {
        Recent { front: 0, rest: [0; WINDOW + 1], last: 0, after_run: false }
    }

    /// The symbol of a rank from 1 on.
    #[inline(always)]
    fn get(&self, rank: usize) -> u16 {
        self.rest[rank % WINDOW]
    }

    /// The rank of a symbol that is not the front one, or [`WINDOW`].
    #[inline(always)]
    fn find(&self, cpu: Cpu, symbol: u16) -> usize {
        let mut hits = [0; WINDOW];
        hits.iter_mut().zip(&self.rest[1..]).for_each(|(hit, &other)| *hit = if other == symbol { 0xFF } else { 0 });
        (cpu.mask(&hits, |hit| hit >= 0x80) << 1).trailing_zeros() as usize
    }

    #[inline(always)]
    fn run(&mut self) {
        (self.last, self.after_run) = (self.front, true);
    }

    /// Moves up `symbol`, which has `rank` of at least 1, or [`WINDOW`] if it is new.
    #[inline(always)]
    fn promote(&mut self, rank: usize, symbol: u16) {
        /// Any [`WINDOW`] of these in a row mark the places up to some rank.
        static MOVES: [u16; 2 * WINDOW] = {
            let (mut moves, mut place) = ([0; 2 * WINDOW], 0);
            while place < WINDOW {
                moves[place] = u16::MAX;
                place += 1;
            }
            moves
        };
        let takes_front = (rank == 1) & !self.after_run;
        self.rest[0] = select_unpredictable(takes_front, self.front, symbol);
        self.front = select_unpredictable(takes_front, symbol, self.front);
        let (moves, mut moved) = (&MOVES[WINDOW - rank.min(WINDOW)..][..WINDOW], [0; WINDOW]);
        for place in 0..WINDOW {
            moved[place] = self.rest[place] & moves[place] | self.rest[place + 1] & !moves[place];
        }
        self.rest[1..].copy_from_slice(&moved);
        (self.last, self.after_run) = (symbol, false);
    }
}

/// Events are coded under the mean of two models: one chosen by the kinds of the last two events, and one
/// that forgets quickly.
struct Models {
    by_history: Table<Model, 64>,
    recent: [Model; 2],
    history: usize,
}

impl Models {
    fn new() -> Self {
        let mut by_history = Table::zeroed_up_to(0);
        by_history.fill(Model::with_memory(128));
        Models { by_history, recent: [Model::with_memory(32); 2], history: 63 }
    }

    #[inline(always)]
    fn current(&mut self) -> (&mut Model, &mut Model) {
        let (by_history, recent) =
            (&mut self.by_history[self.history % 64], &mut self.recent[usize::from(self.history % 8 < 3)]);
        by_history.inherit(recent);
        (by_history, recent)
    }

    #[inline(always)]
    fn record(&mut self, event: usize) {
        const KINDS: [u8; SYMBOLS] =
            [0, 1, 1, 1, 2, 2, 2, 3, 4, 4, 4, 4, 5, 5, 5, 5, 4, 6, 6, 6, 6, 6, 6, 7, 7, 7, 7, 7, 7, 7, 7, 7];
        self.history = self.history % 8 * 8 + usize::from(KINDS[event % SYMBOLS]);
    }
}

/// Turns `symbols` into events, each with its raw bits or its symbol above it. Returns how many there
/// are, and the classes that the misses among them need.
pub(super) fn rank<S: Symbol>(
    symbols: &[S],
    alphabet_len: usize,
    classify: Classify,
    events: &mut [u32],
) -> (usize, Classes) {
    const RUNS: [u16; WINDOW] = events_by_value(0, LONG_RUN);
    const RANKS: [u16; WINDOW] = events_by_value(FIRST_RANK, SUCCESSOR - 1);
    let misses = &mut *Counts::zeroed_up_to(alphabet_len);
    let count = dispatch(
        #[inline(always)]
        |cpu| {
            let (mut list, mut count, mut position) = (Recent::new(), 0, 0);
            while let Some(&symbol) = symbols.get(position) {
                let symbol: u16 = symbol.into();
                if symbol == list.front {
                    let len = symbols[position..].iter().take_while(|&&other| other.into() == symbol).count();
                    let long = || (len as u32 - RANGES[LONG_RUN].0) << 8 | LONG_RUN as u32;
                    events[count] = RUNS.get(len).map_or_else(long, |&event| event.into());
                    position += len;
                    list.run();
                } else {
                    let rank = list.find(cpu, symbol);
                    let is_successor = symbol == list.last.wrapping_add(1);
                    let new = if is_successor { SUCCESSOR as u32 } else { u32::from(symbol) << 8 | MISS as u32 };
                    events[count] = select_unpredictable(rank < WINDOW, RANKS[rank % WINDOW].into(), new);
                    misses[usize::from(symbol)] += u32::from(rank == WINDOW && !is_successor);
                    position += 1;
                    list.promote(rank, symbol);
                }
                count += 1;
            }
            count
        },
    );
    (count, classify(&misses[..alphabet_len], SYMBOLS - MISS))
}

/// How many raw bits follow each event.
fn raw_bits(classes: &Classes) -> [u32; SYMBOLS] {
    std::array::from_fn(|event| RANGES.get(event).map_or_else(|| classes.place_bits(event + 1 - MISS), |range| range.1))
}

/// Returns the range-coded events as a section, and then their raw bits.
pub(super) fn encode(events: &[u32], classes: &Classes) -> Buffer {
    let (places, raw_bits) = (&*classes.places(), raw_bits(classes));
    let (mut coder, mut models, mut long_runs) = (RangeEncoder::new(), Models::new(), Model::default());
    let mut storage = Buffer::default();
    let written = dispatch(
        #[inline(always)]
        |_| {
            let mut bits = BitWriter::new(storage.room(2 * events.len() + BitWriter::SLACK), PartialByte::default());
            for &packed in events {
                let (event, value) = (packed % 256, packed >> 8);
                let place = places[value as usize % places.len()];
                let miss = (place % 256 + MISS as u32 - 1, place >> 16);
                let (event, value) = select_unpredictable(event == MISS as u32, miss, (event, value));
                let event = event as usize % SYMBOLS;
                let (a, b) = models.current();
                coder.put_blended(a, b, event);
                models.record(event);
                if event == LONG_RUN {
                    coder.put_number(&mut long_runs, value as usize);
                } else {
                    bits.put(value.into(), raw_bits[event]);
                }
            }
            bits.finish()
        },
    );
    storage.advance(written);
    storage.release_spare();
    let section = coder.finish();
    let mut coded = Buffer::with_capacity(section.len() + storage.len() + 8);
    varint::put_section(&mut coded, &section);
    coded.extend(&storage);
    coded
}

/// Fills `symbols`, and returns how often each occurs.
pub(super) fn decode(mut coded: &[u8], classes: &Classes, symbols: &mut [u32]) -> Option<Counts> {
    let coder = RangeDecoder::new(varint::take_section(&mut coded)?);
    let members = classes.members();
    let (member, raw_bits) = (members.getter(), raw_bits(classes));
    let bases: [u32; SYMBOLS] =
        std::array::from_fn(|event| RANGES.get(event).map_or_else(|| members.first(event + 1 - MISS), |range| range.0));
    let (mut models, mut long_runs, mut list) = (Models::new(), Model::default(), Recent::new());
    // Damage can make successors of successors past the end of the alphabet.
    let mut counts = Counts::zeroed_up_to(classes.tags().len() + symbols.len());
    let used = dispatch(
        #[inline(always)]
        |_| {
            let (mut position, mut bit, counts, mut coder) = (0, 0, &mut *counts, coder);
            while position < symbols.len() {
                let (a, b) = models.current();
                let event = coder.get_blended(a, b);
                models.record(event);
                let value = bases[event] + top(peek(coded, bit), raw_bits[event]) as u32;
                bit += raw_bits[event] as usize;
                if event <= LONG_RUN {
                    let len = value as usize + if event == LONG_RUN { coder.get_number(&mut long_runs) } else { 0 };
                    list.run();
                    match symbols[position..].first_chunk_mut::<32>() {
                        Some(wide) if len <= 32 => wide.fill(list.last.into()),
                        _ => symbols.get_mut(position..position + len)?.fill(list.last.into()),
                    }
                    counts[usize::from(list.last)] += len as u32;
                    position += len;
                } else {
                    let new = select_unpredictable(event == SUCCESSOR, list.last.wrapping_add(1), member(value));
                    let hit = (value as usize, list.get(value as usize));
                    let (rank, symbol) = select_unpredictable(event < SUCCESSOR, hit, (WINDOW, new));
                    list.promote(rank, symbol);
                    symbols[position] = symbol.into();
                    counts[usize::from(symbol)] += 1;
                    position += 1;
                }
            }
            Some(bit.div_ceil(8))
        },
    )?;
    (used == coded.len()).then_some(counts)
}
