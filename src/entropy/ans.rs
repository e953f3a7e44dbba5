//! Tabled asymmetric numeral systems, with one table for each context.
//!
//! An event is a *symbol*, of which there are few kinds, and some raw bits. The context follows from the symbols
//! before, and it is folded into the state: a table entry leads straight into the next context's table. An event
//! then costs the decoder one load and one shift, as it would with no context at all.

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use super::bits::{peek, select_bit, top};
use super::range::{Model, RangeDecoder, RangeEncoder};
use crate::machine::buffer::{Buffer, Table, table};
use crate::machine::cpu::{dispatch, prefetch};
use crate::machine::scanning::ones;

const STATE_BITS: u32 = 9;
const STATES: usize = 1 << STATE_BITS;
const STRIDE: usize = STATES / 2 + STATES / 8 + 3;
/// Fewer events than this for each context are coded sooner than the table of next states is built.
const WORTH_A_TABLE: usize = 40;
/// The encoder fetches events this many before their turn: the processor does that poorly backwards.
const AHEAD: usize = 256;
/// All tables together fill a first-level cache.
pub(crate) const CONTEXTS: usize = 16;
/// There are at most this many kinds of symbol.
pub(crate) const MAX_SYMBOLS: usize = 64;

/// For each symbol of one context: how often it occurs, or how many states it has.
pub(crate) type Frequencies = [u32; MAX_SYMBOLS];

/// What the symbols of a stream are like.
pub(crate) struct Alphabet {
    /// By symbol, for all that may occur: how many raw bits follow it, at most 22.
    pub(crate) raw_bits: Vec<u32>,
    /// The frequencies of the symbols from this one on are of another sort, and are written under a model of their own.
    pub(crate) second_group: usize,
    /// The context that a context and a symbol lead to. The first is 0.
    pub(crate) context_after: fn(usize, usize) -> usize,
}

/// The symbol of each state: every symbol's frequency, spread evenly.
fn spread(frequencies: &Frequencies) -> [u8; STATES] {
    let (mut symbols, mut state) = ([0; STATES], 0);
    for (&frequency, symbol) in frequencies.iter().zip(0..) {
        for _ in 0..frequency {
            symbols[state] = symbol;
            state = (state + STRIDE) % STATES;
        }
    }
    symbols
}

/// As bits. A short block uses few symbols in each context, and would spend much of its time on the others.
#[inline(always)]
fn used_symbols(frequencies: &Frequencies) -> u64 {
    let bits = |eight: &[u32; 8]| (0..8).fold(0, |bits, symbol| bits | u8::from(eight[symbol] > 0) << symbol);
    u64::from_le_bytes(std::array::from_fn(|index| bits(&frequencies.as_chunks().0[index])))
}

/// Divides the states in proportion to `counts`, with at least one for each symbol that occurs.
fn normalize(counts: &Frequencies) -> Frequencies {
    let symbols = used_symbols(counts);
    if symbols == 0 {
        return [0; MAX_SYMBOLS];
    }
    let (used, mut frequencies, mut worths) = (|| ones(symbols), [0; MAX_SYMBOLS], [0; MAX_SYMBOLS]);
    let total: u64 = used().map(|symbol| u64::from(counts[symbol])).sum();
    used().for_each(|symbol| frequencies[symbol] = ((u64::from(counts[symbol]) * STATES as u64 / total) as u32).max(1));
    // What one state more than `frequency` is worth to a symbol.
    let worth = |symbol: usize, frequency: u32| (u64::from(counts[symbol]) << 16) / u64::from(2 * frequency + 1);
    let given = frequencies.iter().sum::<u32>() as usize;
    if given < STATES {
        used().for_each(|symbol| worths[symbol] = worth(symbol, frequencies[symbol]));
    }
    for _ in given..STATES {
        let symbol = used().max_by_key(|&symbol| worths[symbol]).expect("a step occurs");
        frequencies[symbol] += 1;
        worths[symbol] = worth(symbol, frequencies[symbol]);
    }
    for _ in STATES..given {
        let spare = used()
            .filter(|&symbol| frequencies[symbol] > 1)
            .min_by_key(|&symbol| worth(symbol, frequencies[symbol] - 1));
        frequencies[spare.expect("there are more states than steps")] -= 1;
    }
    frequencies
}

#[inline(always)]
fn write_frequencies(all_frequencies: &[Frequencies; CONTEXTS], alphabet: &Alphabet, side: &mut RangeEncoder) {
    let (count, mut models) = (alphabet.raw_bits.len(), [Model::default(); 2]);
    let middle = alphabet.second_group.min(count);
    for frequencies in all_frequencies {
        let mut used = ones(used_symbols(frequencies)).peekable();
        for (model, [mut next, end]) in models.iter_mut().zip([[0, middle], [middle, count]]) {
            while let Some(symbol) = used.next_if(|&symbol| symbol < end) {
                side.put_zeros(model, symbol - next);
                side.put_number(model, frequencies[symbol] as usize);
                next = symbol + 1;
            }
            side.put_zeros(model, end - next);
        }
    }
}

/// For each count of states that have been [`spread`]: which they are, as bits.
static SPREAD: [[u64; STATES / 64]; STATES + 1] = {
    let (mut sets, mut count) = ([[0; STATES / 64]; STATES + 1], 0);
    while count < STATES {
        let state = count * STRIDE % STATES;
        sets[count + 1] = sets[count];
        sets[count + 1][state / 64] |= 1 << (state % 64);
        count += 1;
    }
    sets
};

/// The state that has `rank` lower ones among the `frequency` that were spread after the `first`.
#[inline(always)]
fn state_by_rank(first: usize, frequency: usize, mut rank: u32) -> u32 {
    let (before, after, mut word) = (&SPREAD[first], &SPREAD[first + frequency], 0);
    for half in [4, 2, 1] {
        let below: u32 = (word..word + half).map(|word| (before[word % 8] ^ after[word % 8]).count_ones()).sum();
        (word, rank) = select_unpredictable(rank >= below, (word + half, rank.wrapping_sub(below)), (word, rank));
    }
    (STATES + 64 * word) as u32 + select_bit(before[word % 8] ^ after[word % 8], rank)
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Transition {
    /// Added to the state, gives the number of bits to shed from bit 16 up.
    shed: u32,
    /// Added to what is left of the state, gives the index of the next.
    offset: u16,
    raw_bits: u16,
}

pub(crate) struct Encoder {
    /// By context and symbol.
    transitions: Table<Transition, { CONTEXTS * MAX_SYMBOLS }>,
    /// `None` if there are few events. Each symbol's states are then worked out from its frequency.
    next_states: Option<Table<u16, { CONTEXTS * STATES }>>,
    frequencies: Table<Frequencies, CONTEXTS>,
    /// For all the events that were counted.
    most_bits: usize,
}

impl Encoder {
    /// `counts` has how often each symbol occurs in each context. The tables go to `side`.
    pub(crate) fn new(counts: &[Frequencies; CONTEXTS], alphabet: &Alphabet, side: &mut RangeEncoder) -> Self {
        let mut all_frequencies = Table::<Frequencies, CONTEXTS>::zeroed_up_to(0);
        all_frequencies.iter_mut().zip(counts).for_each(|(frequencies, counts)| *frequencies = normalize(counts));
        let used_contexts = all_frequencies.iter().filter(|frequencies| **frequencies != [0; MAX_SYMBOLS]).count();
        let has_table = counts.as_flattened().iter().sum::<u32>() as usize >= WORTH_A_TABLE * used_contexts;
        let mut next_states = has_table.then(|| Table::zeroed_up_to(0));
        // Only the transitions of the symbols that occur are ever read.
        let (mut transitions, mut all_bits) = (Table::zeroed_up_to(0), 0);
        dispatch(
            #[inline(always)]
            |_| write_frequencies(&all_frequencies, alphabet, side),
        );
        for (context, frequencies) in
            all_frequencies.iter().enumerate().filter(|(_, frequencies)| **frequencies != [0; MAX_SYMBOLS])
        {
            let (mut next, mut first) = ([0; MAX_SYMBOLS], context * STATES);
            for symbol in ones(used_symbols(frequencies)) {
                let frequency = frequencies[symbol];
                let longest = STATE_BITS - frequency.ilog2() + alphabet.raw_bits[symbol];
                all_bits += counts[context][symbol] as usize * longest as usize;
                let most_bits = STATE_BITS - (frequency - 1).max(1).ilog2();
                transitions[context * MAX_SYMBOLS + symbol] = Transition {
                    shed: (most_bits << 16).wrapping_sub(frequency << most_bits),
                    offset: (first as u16).wrapping_sub(frequency as u16),
                    raw_bits: alphabet.raw_bits[symbol] as u16,
                };
                next[symbol] = first;
                first += frequency as usize;
            }
            let Some(next_states) = next_states.as_deref_mut() else { continue };
            for (symbol, state) in spread(frequencies).into_iter().zip(STATES as u16..) {
                next_states[next[usize::from(symbol)]] = state;
                next[usize::from(symbol)] += 1;
            }
        }
        Encoder { transitions, next_states, frequencies: all_frequencies, most_bits: all_bits }
    }

    /// An event has its raw bits from bit `SHIFT` up, and below them its context times [`MAX_SYMBOLS`] plus its symbol.
    pub(crate) fn encode<const SHIFT: u32>(&self, events: &[u32]) -> Buffer {
        let mut bits = Buffer::stale(self.most_bits.min(32 * events.len()) / 8 + 16);
        let start = dispatch(
            #[inline(always)]
            |_| self.fill::<SHIFT>(events, &mut bits),
        );
        bits.copy_within(start.., 0);
        bits.truncate(bits.len() - start);
        bits.release_spare();
        bits
    }

    /// Codes the events last to first, filling `room` from its end, and returns where the bits start.
    #[inline(always)]
    fn fill<const SHIFT: u32>(&self, events: &[u32], room: &mut [u8]) -> usize {
        let (mut end, mut pending, mut count) = (room.len(), 0u64, 0);
        let mut prepend = |value: u32, len: u32| {
            pending |= u64::from(value) << count;
            count += len;
            room[end - 8..end].copy_from_slice(&pending.to_be_bytes());
            (end, pending, count) = (end - count as usize / 8, pending >> (count & !7), count % 8);
        };
        let (mut state, next_states) = (STATES as u32, self.next_states.as_deref());
        let (transitions, frequencies) = (&*self.transitions, self.frequencies.as_flattened());
        for (place, &event) in events.iter().enumerate().rev() {
            prefetch(events, place.wrapping_sub(AHEAD));
            let transition = transitions[event as usize % transitions.len()];
            let (shed, raw_bits) = (state.wrapping_add(transition.shed) >> 16, u32::from(transition.raw_bits));
            prepend((state & ((1 << shed) - 1)) << raw_bits | event >> SHIFT, shed + raw_bits);
            let next = transition.offset.wrapping_add((state >> shed) as u16);
            state = match next_states {
                Some(next_states) => next_states[usize::from(next) % next_states.len()].into(),
                None => {
                    let frequency = frequencies[event as usize % transitions.len()];
                    let first = usize::from(transition.offset.wrapping_add(frequency as u16)) % STATES;
                    state_by_rank(first, frequency as usize, (state >> shed) - frequency)
                }
            };
        }
        // The state's leading one marks where the bits start in the first byte.
        prepend(state, STATE_BITS + 1);
        end - usize::from(count > 0)
    }
}

/// Reads the symbols back.
pub(crate) struct Decoder {
    /// By context and state, from the lowest bit up: in six bits, 63 less the count of bits that refill the state; in
    /// five, that count with the raw bits; in six, the symbol; and in the rest, what the refill is added to.
    entries: Box<[u32; CONTEXTS * STATES]>,
}

/// The progress through one stream of bits, apart from the decoder so that it can stay in registers.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    bits: &'a [u8],
    state: usize,
    position: usize,
    /// A zero, and then at least enough bits for a refill. They are there sooner than a load could bring them.
    ahead: u64,
}

impl<'a> Cursor<'a> {
    pub(crate) fn start(bits: &'a [u8]) -> Option<Self> {
        let position = bits.first().filter(|&&first| first != 0)?.leading_zeros() as usize + 1;
        let state = top(peek(bits, position), STATE_BITS) as usize;
        let position = position + STATE_BITS as usize;
        Some(Cursor { bits, state, position, ahead: peek(bits, position) >> 1 })
    }

    #[inline(always)]
    pub(crate) fn is_at_end(self) -> bool {
        self.position == 8 * self.bits.len()
    }
}

impl Decoder {
    pub(crate) fn read(side: &mut RangeDecoder<'_>, alphabet: &Alphabet) -> Option<Self> {
        let (mut entries, mut models): (Box<[u32; CONTEXTS * STATES]>, _) = (table(), [Model::default(); 2]);
        for (context, entries) in entries.chunks_exact_mut(STATES).enumerate() {
            let mut frequencies = [0; MAX_SYMBOLS];
            for (symbol, frequency) in frequencies[..alphabet.raw_bits.len()].iter_mut().enumerate() {
                *frequency = side.get_number(&mut models[usize::from(symbol >= alphabet.second_group)]) as u32;
            }
            match frequencies.iter().map(|&frequency| u64::from(frequency)).sum::<u64>() {
                // Only damage leads here. It gets the first symbol, with no bits.
                0 => {
                    entries.fill(63);
                    continue;
                }
                sum if sum == STATES as u64 => {}
                _ => return None,
            }
            for (entry, symbol) in entries.iter_mut().zip(spread(&frequencies).map(usize::from)) {
                let (rank, raw_bits) = (frequencies[symbol], alphabet.raw_bits[symbol]);
                frequencies[symbol] += 1;
                let refill = STATE_BITS - rank.ilog2();
                let base =
                    ((alphabet.context_after)(context, symbol) * STATES) as u32 + (rank << refill) - STATES as u32;
                *entry = base << 17 | (symbol as u32) << 11 | (refill + raw_bits) << 6 | (63 - refill);
            }
        }
        Some(Decoder { entries })
    }

    /// As [`next`](Self::next), in a context that the caller knows. The alphabet's contexts must all lead to 0.
    #[inline(always)]
    pub(crate) fn next_in(&self, context: usize, cursor: &mut Cursor<'_>) -> (usize, u32) {
        cursor.state += context * STATES;
        self.next(cursor)
    }

    /// The next symbol, and its raw bits.
    #[inline(always)]
    pub(crate) fn next(&self, cursor: &mut Cursor<'_>) -> (usize, u32) {
        let entry = self.entries[cursor.state % self.entries.len()];
        let (len, word) = ((entry >> 6) % 32, peek(cursor.bits, cursor.position));
        cursor.state = (entry >> 17) as usize + (cursor.ahead >> (entry % 64)) as usize;
        (cursor.position, cursor.ahead) = (cursor.position + len as usize, word << len >> 1);
        let raw_bits = (entry + len + 1) % 32;
        ((entry >> 11) as usize % MAX_SYMBOLS, word.rotate_left(len) as u32 & ((1 << raw_bits) - 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_context_without_a_table_gives_no_bits() {
        let alphabet = Alphabet { raw_bits: vec![0, 5], second_group: MAX_SYMBOLS, context_after: |_, _| 0 };
        let decoder = Decoder::read(&mut RangeDecoder::new(&[]), &alphabet).unwrap();
        let mut cursor = Cursor::start(&[0xFF; 16]).unwrap();
        assert_eq!([decoder.next(&mut cursor), decoder.next(&mut cursor)], [(0, 0); 2]);
    }
}
