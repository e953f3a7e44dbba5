//! Literals by symbol ranking: each is looked for among the last sixteen that came after the same symbol.
//!
//! One that misses there is an earlier miss, or a member of its class. Names in source code come in bursts and keep the
//! same company for a while, which this follows and block sorting cannot.

use std::hint::select_unpredictable;

use super::{Literals, Sequence};
use crate::entropy::ans::{self, Alphabet, CONTEXTS, Cursor, MAX_SYMBOLS};
use crate::entropy::range::{RangeDecoder, RangeEncoder};
use crate::format::transforms::bwt::{Counts, Symbol};
use crate::format::transforms::classes::{Classes, Members};
use crate::format::transforms::short_list::{self, ShortList};
use crate::machine::buffer::{Buffer, Table};
use crate::machine::cpu::{Cpu, dispatch, prefetch};

/// Codes below this are ranks. Then comes one for each power of two of the distance among the misses.
const MISS: usize = short_list::LEN;
/// A miss in class 1. The other classes follow.
const BY_CLASS: usize = MISS + REMEMBERED.ilog2() as usize;
const REMEMBERED: usize = 1 << 12;
/// The encoder fetches a symbol's list this many literals before its use.
const AHEAD: usize = 8;

/// By code: what it adds to the miss rate of the symbol before it, and the first context of the literal after it.
static EFFECTS: [[u8; 2]; MAX_SYMBOLS] = {
    let (mut effects, mut code) = ([[31, 12]; MAX_SYMBOLS], 0);
    while code < MISS {
        effects[code] = if code < 2 { [0, 4] } else { [12, 8] };
        code += 1;
    }
    effects
};

fn alphabet(classes: &Classes) -> Alphabet {
    let by_class = (1..=classes.count()).map(|class| classes.place_bits(class));
    let raw_bits = [0; MISS].into_iter().chain(0..REMEMBERED.ilog2()).chain(by_class).collect();
    Alphabet { raw_bits, second_group: MISS, context_after: |_, _| 0 }
}

/// What both directions know of each symbol: the literals that came after it, and how often they missed.
struct Followers {
    lists: Table<ShortList, { 1 << 16 }>,
    miss_rates: Table<u8, { 1 << 16 }>,
}

impl Followers {
    fn new(alphabet_len: usize) -> Self {
        let mut miss_rates = Table::zeroed_up_to(0);
        miss_rates[..alphabet_len].fill(u8::MAX);
        Followers { lists: Table::zeroed_up_to(alphabet_len), miss_rates }
    }
}

/// The context of a literal, from the first one that the code before it allows.
#[inline(always)]
fn context(first: u8, miss_rate: u8) -> usize {
    usize::from(first + miss_rate / 64)
}

/// Returns the first context of the next literal.
#[inline(always)]
fn learn(miss_rate: &mut u8, code: usize) -> u8 {
    let [addend, first] = EFFECTS[code % MAX_SYMBOLS];
    *miss_rate = (usize::from(*miss_rate) * 7 / 8) as u8 + addend;
    first
}

/// The literals on their way to being written. Each is a symbol, above its context and its code.
pub(crate) struct Ranked {
    events: Buffer<u32>,
    alphabet_len: usize,
}

impl Ranked {
    /// Ranks those of `symbols` that no match of `sequences` covers.
    pub(crate) fn new<S: Symbol>(symbols: &[S], sequences: &[Sequence], alphabet_len: usize) -> Self {
        let covered: usize = sequences.iter().map(|sequence| (sequence.literals + sequence.len) as usize).sum();
        let last = Sequence { literals: (symbols.len() - covered) as u32, len: 0, distance: 0 };
        let count = sequences.iter().chain([&last]).map(|sequence| sequence.literals as usize).sum();
        let (mut events, mut followers) = (Buffer::stale(count), Followers::new(alphabet_len));
        dispatch(
            #[inline(always)]
            |cpu| {
                let (lists, miss_rates) = (&mut *followers.lists, &mut *followers.miss_rates);
                let (mut position, mut events) = (0, &mut *events);
                for sequence in sequences.iter().chain([&last]) {
                    let (run, mut before, mut first) =
                        (sequence.literals as usize, symbol_before(symbols, position), 0);
                    for (event, place) in events.split_off_mut(..run).into_iter().flatten().zip(position..) {
                        prefetch(lists, symbols.get(place + AHEAD).map_or(0, |&later| usize::from(later.into())));
                        let (symbol, list): (u16, _) = (symbols[place].into(), &mut lists[before]);
                        let (code, context) = (list.find(cpu, symbol), context(first, miss_rates[before]));
                        list.promote(cpu, code, symbol);
                        *event = u32::from(symbol) << 16 | (context * MAX_SYMBOLS + code) as u32;
                        (first, before) = (learn(&mut miss_rates[before], code), symbol.into());
                    }
                    position += run + sequence.len as usize;
                }
            },
        );
        Ranked { events, alphabet_len }
    }

    /// By symbol: how often it is left to its class.
    pub(crate) fn misses(&self) -> Counts {
        let mut misses = Counts::zeroed_up_to(self.alphabet_len);
        let counts = &mut *misses;
        self.events.iter().for_each(|&event| counts[(event >> 16) as usize] += u32::from(code_of(event) == MISS));
        misses
    }

    /// Gives each miss as the last one of its symbol, if that is within the symbol's `reach`.
    pub(crate) fn refer_back(mut self, reach: &Counts) -> Referred {
        let (mut last_misses, mut by_class) = [(); 2].map(|()| Counts::zeroed_up_to(self.alphabet_len)).into();
        let (mut count, reach, last_misses, counts) = (REMEMBERED as u32, &**reach, &mut *last_misses, &mut *by_class);
        for event in self.events.iter_mut() {
            let (symbol, is_miss) = ((*event >> 16) as usize, code_of(*event) == MISS);
            let distance = count - last_misses[symbol];
            let is_near = distance <= reach[symbol].min(REMEMBERED as u32 - 1);
            let bits = (distance | 1).ilog2();
            let missed = select_unpredictable(
                is_near,
                ((distance ^ 1 << bits) << 16) + bits + (*event & 0xFFFF),
                *event + (BY_CLASS - MISS) as u32,
            );
            *event = select_unpredictable(is_miss, missed, *event & 0xFFFF);
            last_misses[symbol] = select_unpredictable(is_miss, count, last_misses[symbol]);
            counts[symbol] += u32::from(is_miss & !is_near);
            count += u32::from(is_miss);
        }
        Referred { events: self.events, by_class }
    }
}

#[inline(always)]
fn symbol_before<S: Symbol>(symbols: &[S], position: usize) -> usize {
    symbols.get(position.wrapping_sub(1)).map_or(0, |&symbol| usize::from(symbol.into()))
}

#[inline(always)]
fn code_of(event: u32) -> usize {
    event as usize % MAX_SYMBOLS
}

/// Literals that wait only for their classes.
pub(crate) struct Referred {
    events: Buffer<u32>,
    /// By symbol: how often it is given by its class.
    pub(crate) by_class: Counts,
}

impl Referred {
    pub(crate) fn len(&self) -> usize {
        self.events.len()
    }

    /// The tables go to `side`, and the bits are returned.
    pub(crate) fn encode(mut self, classes: &Classes, side: &mut RangeEncoder) -> Buffer {
        let (places, mut counts) = (&*classes.places(), [[0; MAX_SYMBOLS]; CONTEXTS]);
        for event in self.events.iter_mut() {
            let member = places[(*event >> 16) as usize].wrapping_add(*event & 0xFFFF).wrapping_sub(1);
            *event = select_unpredictable(code_of(*event) == BY_CLASS, member, *event);
            counts.as_flattened_mut()[*event as usize % (CONTEXTS * MAX_SYMBOLS)] += 1;
        }
        ans::Encoder::new(&counts, &alphabet(classes), side).encode::<16>(&self.events)
    }
}

/// The decoder's tables.
pub(crate) struct Decoder {
    codes: ans::Decoder,
    followers: Followers,
    members: Members,
    /// The last misses, in a ring.
    misses: Table<u16, REMEMBERED>,
}

impl Decoder {
    pub(crate) fn read(side: &mut RangeDecoder<'_>, classes: &Classes) -> Option<Self> {
        Some(Decoder {
            codes: ans::Decoder::read(side, &alphabet(classes))?,
            followers: Followers::new(classes.tags().len()),
            members: classes.members(),
            misses: Table::zeroed_up_to(REMEMBERED),
        })
    }

    pub(crate) fn literals<'a, S: Symbol>(&'a mut self, bits: &'a [u8]) -> Option<impl Literals<S> + 'a> {
        let base = |code: usize| match code {
            MISS..BY_CLASS => 1 << (code - MISS),
            _ => self.members.first((code + 1).saturating_sub(BY_CLASS)),
        };
        Some(Reader {
            bases: std::array::from_fn(base),
            codes: &self.codes,
            cursor: Cursor::start(bits)?,
            lists: &mut self.followers.lists,
            miss_rates: &mut self.followers.miss_rates,
            member: self.members.getter(),
            misses: &mut self.misses,
            miss_count: 0,
        })
    }
}

/// The same as plain references, which can stay in registers.
struct Reader<'a, M> {
    /// By code: what its raw bits are added to.
    bases: [u32; MAX_SYMBOLS],
    codes: &'a ans::Decoder,
    cursor: Cursor<'a>,
    lists: &'a mut [ShortList; 1 << 16],
    miss_rates: &'a mut [u8; 1 << 16],
    member: M,
    misses: &'a mut [u16; REMEMBERED],
    miss_count: usize,
}

impl<S: Symbol, M: Fn(u32) -> u16> Literals<S> for Reader<'_, M> {
    #[inline(always)]
    fn put(&mut self, cpu: Cpu, room: &mut [S], written: usize, run: usize) -> Option<()> {
        let (mut before, mut first) = (symbol_before(room, written), 0);
        for slot in room.get_mut(written..written + run)? {
            let (list, miss_rate) = (&mut self.lists[before], &mut self.miss_rates[before]);
            let (code, raw_bits) = self.codes.next_in(context(first, *miss_rate), &mut self.cursor);
            let value = self.bases[code] + raw_bits;
            let earlier = self.misses[self.miss_count.wrapping_sub(value as usize) % REMEMBERED];
            let missed = select_unpredictable(code < BY_CLASS, earlier, (self.member)(value));
            let symbol = select_unpredictable(code < MISS, list.get(code), missed);
            list.promote(cpu, code, symbol);
            // No distance reaches this place, so a hit may spoil it.
            self.misses[self.miss_count % REMEMBERED] = symbol;
            self.miss_count += usize::from(code >= MISS);
            (*slot, first, before) = (S::truncated(symbol), learn(miss_rate, code), symbol.into());
        }
        Some(())
    }

    fn is_at_end(&self) -> bool {
        self.cursor.is_at_end()
    }
}
