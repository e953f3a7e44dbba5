//! Streams of numbers under static codes. A number is a *bin*, in tabled ANS, and raw bits that tell it within that.
//!
//! Each stream has tables of its own, one for each context, which the caller names number by number. All streams of a
//! block follow each other in one string of bits. A number costs the decoder two loads and no branch, and two states
//! take turns, so that it waits for neither.

use super::bits::{BitWriter, LOG_UNIT, PartialByte, peek, top};
use super::channel::Channel;
use super::range::{Model, RangeDecoder, RangeEncoder};
use crate::machine::buffer::Buffer;
use crate::machine::cpu::dispatch;

pub(crate) const MOST_STATE_BITS: u32 = 11;
pub(crate) const MOST_CONTEXTS: usize = 128;

/// The most states in all tables of a block together, which bounds the time spent on building them.
fn max_states(text_len: usize) -> usize {
    (1 << 20) + 8 * text_len
}

/// How finely numbers are put into bins, from 0 to 3. Each bin of one grain lies within a bin of those below it.
#[derive(Clone, Copy)]
pub(crate) struct Grain(pub(crate) u32);

impl Grain {
    pub(crate) const FINEST: Grain = Grain(3);

    /// Numbers of up to this many bits are a bin each.
    pub(crate) const fn direct_bits(self) -> u32 {
        2 * self.0 + 2
    }

    const fn bin_count(self) -> usize {
        (1 << self.direct_bits()) + ((64 - self.direct_bits() as usize) << self.0)
    }

    #[inline(always)]
    pub(crate) const fn bin_of(self, number: u64) -> usize {
        let power = (number | 1 << self.direct_bits()).ilog2();
        let within = (number >> (power - self.0)) as usize % (1 << self.0);
        let bin = (1 << self.direct_bits()) + (((power - self.direct_bits()) as usize) << self.0) + within;
        if number >> self.direct_bits() == 0 { number as usize } else { bin }
    }

    /// The least number of a bin, and how many raw bits are added to that.
    #[inline(always)]
    pub(crate) const fn range_of(self, bin: usize) -> (u64, u32) {
        let Some(beyond) = bin.checked_sub(1 << self.direct_bits()) else { return (bin as u64, 0) };
        let raw_bits = (beyond >> self.0) as u32 + self.direct_bits() - self.0;
        (((1 << self.0) + beyond as u64 % (1 << self.0)) << raw_bits, raw_bits)
    }
}

/// More than any grain has.
pub(crate) const BINS: usize = 1024;

/// By grain and finest bin: 64 times the bin, plus its raw bits.
pub(crate) static COARSER: [[u16; BINS]; 4] = {
    let (mut table, mut index) = ([[0; BINS]; 4], 0);
    while index < 4 * Grain::FINEST.bin_count() {
        let (grain, finest) = (Grain(index as u32 % 4), index / 4);
        let bin = grain.bin_of(Grain::FINEST.range_of(finest).0);
        table[index % 4][finest] = 64 * bin as u16 + grain.range_of(bin).1 as u16;
        index += 1;
    }
    table
};

/// What the tables of a block teach about the next.
#[derive(Default)]
struct Models {
    grain: Model,
    state_bits: Model,
    /// By the size of the frequency before.
    frequencies: [Model; 6],
}

impl Models {
    fn frequency_after(&mut self, before: u32) -> &mut Model {
        &mut self.frequencies[(u32::BITS - before.leading_zeros()).min(5) as usize]
    }
}

/// Calls `place` with each state and its bin.
#[inline(always)]
fn spread(frequencies: &[u32], state_count: usize, mut place: impl FnMut(usize, usize)) {
    let (stride, mut state) = ((state_count / 2 + state_count / 8) | 1, 0);
    for (bin, &frequency) in frequencies.iter().enumerate() {
        for _ in 0..frequency {
            place(state, bin);
            state = (state + stride) & (state_count - 1);
        }
    }
}

/// A stream of numbers, with all that the encoder has chosen for it.
pub(crate) struct Binned<'a, N> {
    pub(crate) numbers: &'a [N],
    /// If it is empty, all numbers are in the first context.
    pub(crate) contexts: &'a [u8],
    /// By number, in the finest grain.
    pub(crate) bins: Buffer<u16>,
    pub(crate) tally: Tally,
    pub(crate) state_bits: u32,
}

/// How often each bin occurs in each context.
pub(crate) struct Tally {
    pub(crate) grain: Grain,
    pub(crate) counts: Vec<u32>,
    /// One more than the highest bin.
    pub(crate) width: usize,
    /// In units of [`LOG_UNIT`], with the tables.
    pub(crate) cost: i64,
}

#[inline(always)]
pub(crate) fn context_at(contexts: &[u8], index: usize) -> usize {
    contexts.get(index).copied().unwrap_or(0).into()
}

/// Turns counts into frequencies of the states, with at least one for each bin that occurs.
fn normalize(counts: &mut [u32], state_count: u32) {
    let (total, used) = (counts.iter().sum::<u32>(), counts.iter().filter(|&&count| count > 0).count() as u32);
    let is_rare = |count: u32| u64::from(count) * u64::from(state_count) < u64::from(total);
    let rare = || counts.iter().filter(|&&count| count > 0 && is_rare(count));
    // Each common bin takes its part of what is left, but leaves a state for each that follows.
    let (mut weight, mut states) = (total - rare().sum::<u32>(), state_count - rare().count() as u32);
    let mut waiting = used - rare().count() as u32;
    for count in counts.iter_mut().filter(|count| **count > 0) {
        if is_rare(*count) {
            *count = 1;
            continue;
        }
        waiting -= 1;
        let fair = (u64::from(*count) * u64::from(states) + u64::from(weight / 2)) / u64::from(weight);
        let frequency = (fair as u32).clamp(1, states - waiting);
        (weight, states, *count) = (weight - *count, states - frequency, frequency);
    }
}

#[derive(Default)]
pub(crate) struct Writer {
    bits: Buffer,
    partial: PartialByte,
    models: Models,
    state_count: usize,
}

impl Writer {
    /// In bytes.
    pub(crate) fn len(&self) -> usize {
        self.bits.len()
    }

    /// `None` if the tables were more than a decoder builds.
    pub(crate) fn finish(mut self, text_len: usize) -> Option<Buffer> {
        self.bits.extend(self.partial.padded().as_slice());
        (self.state_count <= max_states(text_len)).then_some(self.bits)
    }

    /// Appends a stream. Its tables go to `side`.
    pub(crate) fn put<N: Copy + Into<u64>>(&mut self, stream: Binned<'_, N>, side: &mut RangeEncoder) {
        let Binned { numbers, contexts, bins, tally, state_bits } = stream;
        if !numbers.is_empty() {
            let most_bytes = (tally.cost / LOG_UNIT) as usize / 8 + 2 * numbers.len() + 16;
            let tables = self.write_tables(tally, state_bits, side);
            dispatch(
                #[inline(always)]
                |_| self.write_bits(&tables, numbers, bins, contexts, most_bytes),
            );
        }
    }

    #[inline(never)]
    fn write_tables(&mut self, mut tally: Tally, state_bits: u32, side: &mut RangeEncoder) -> Tables {
        let (grain, width) = (tally.grain, tally.width);
        let (states, context_count) = (1 << state_bits, tally.counts.len() / width);
        side.put(&mut self.models.grain, grain.0 as usize);
        side.put(&mut self.models.state_bits, state_bits as usize);
        self.state_count += context_count * states.max(width);

        let (mut transitions, mut next_states) =
            (vec![[0; 2]; tally.counts.len()], Buffer::stale(context_count * states));
        let (mut bins, mut ends) = (vec![0; states], vec![0; width]);
        for (context, frequencies) in tally.counts.chunks_mut(width).enumerate() {
            let is_used = frequencies.iter().any(|&count| count > 0);
            if context_count > 1 && side.below(2, is_used.into()) == 0 {
                continue;
            }
            normalize(frequencies, states as u32);
            let (mut given, mut before) = (0, 0);
            for ((transition, end), &frequency) in
                transitions[context * width..].iter_mut().zip(&mut ends).zip(&*frequencies)
            {
                if given < states {
                    side.put_number(self.models.frequency_after(before), frequency as usize);
                }
                let (most, first) = (state_bits - frequency.max(1).ilog2(), context * states + given);
                *transition = [(most << 16).wrapping_sub(frequency << most), (first as u32).wrapping_sub(frequency)];
                (given, before, *end) = (given + frequency as usize, frequency, first + frequency as usize);
            }
            spread(frequencies, states, |state, bin| bins[state] = bin as u16);
            for (state, &bin) in bins.iter().enumerate().rev() {
                ends[usize::from(bin)] -= 1;
                next_states[ends[usize::from(bin)]] = (states + state) as u16;
            }
        }
        Tables { grain, width, state_bits, transitions, next_states }
    }

    /// The states run last to first. Each number's bits of state wait to be written in order.
    #[inline(always)]
    fn write_bits<N: Copy + Into<u64>>(
        &mut self,
        tables: &Tables,
        numbers: &[N],
        bins: Buffer<u16>,
        contexts: &[u8],
        most_bytes: usize,
    ) {
        let (coarser, transitions, next_states) =
            (&COARSER[tables.grain.0 as usize], &*tables.transitions, &*tables.next_states);
        let (mut states, mut waiting) = ([1u32 << tables.state_bits; 2], Buffer::<u32>::stale(numbers.len()));
        for (index, (&bin, waiting)) in bins.iter().zip(waiting.iter_mut()).enumerate().rev() {
            let (coarse, state) = (coarser[usize::from(bin) % BINS], states[1]);
            let [shed, offset] = transitions[context_at(contexts, index) * tables.width + usize::from(coarse / 64)];
            let count = state.wrapping_add(shed) >> 16;
            *waiting = (state & ((1 << count) - 1)) << 16 | count << 8 | u32::from(coarse % 64);
            states = [next_states[offset.wrapping_add(state >> count) as usize].into(), states[0]];
        }
        let mut bits = BitWriter::new(self.bits.room(most_bytes + BitWriter::SLACK), self.partial);
        states.into_iter().for_each(|state| bits.put(u64::from(state) - (1 << tables.state_bits), tables.state_bits));
        for (&number, &waiting) in numbers.iter().zip(waiting.iter()) {
            let (state, count, raw_bits) = (u64::from(waiting >> 16), (waiting >> 8) % 256, waiting % 64);
            let plain = number.into() & ((1 << raw_bits) - 1);
            if raw_bits <= WITH_THE_STATE {
                bits.put(state << raw_bits | plain, count + raw_bits);
            } else {
                bits.put_long(u128::from(state) << raw_bits | u128::from(plain), count + raw_bits);
            }
        }
        let written;
        (written, self.partial) = bits.pause();
        self.bits.advance(written);
    }
}

/// A stream's tables as the writer uses them.
struct Tables {
    grain: Grain,
    width: usize,
    state_bits: u32,
    /// By context and bin. Added to the state, the first gives the count of bits to shed from bit 16 up. Added to what
    /// is left of the state, the second gives the place of the next.
    transitions: Vec<[u32; 2]>,
    next_states: Buffer<u16>,
}

/// Up to this many raw bits fit in one word with those of the state.
const WITH_THE_STATE: u32 = BitWriter::MAX_BITS - MOST_STATE_BITS;

pub(crate) struct Reader<'a> {
    bits: &'a [u8],
    position: usize,
    models: Models,
    states_left: usize,
    /// By context and state, from the lowest bit up: in four bits, how many of state to read; in six, how many plain
    /// bits; in ten, the bin; and in the rest, what the bits of state are added to.
    entries: Buffer<u32>,
    /// By bin.
    least: Buffer<u64>,
}

/// One stream, apart from the reader so that it can stay in registers.
pub(crate) struct Stream<'a> {
    bits: &'a [u8],
    entries: &'a [u32],
    least: &'a [u64; BINS],
    state_bits: u32,
    /// The one whose turn it is comes first.
    states: [usize; 2],
    position: usize,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(bits: &'a [u8], text_len: usize) -> Self {
        let (entries, least) = (Buffer::default(), Buffer::filled(BINS, 0));
        Reader { bits, position: 0, models: Models::default(), states_left: max_states(text_len), entries, least }
    }

    pub(crate) fn is_at_end(&self) -> bool {
        self.position.div_ceil(8) == self.bits.len()
    }

    /// Lets `read` take the numbers of the next stream, of which there must be some.
    #[inline(always)]
    pub(crate) fn stream<R>(
        &mut self,
        context_count: usize,
        side: &mut RangeDecoder<'_>,
        read: impl FnOnce(&mut Stream<'_>) -> Option<R>,
    ) -> Option<R> {
        let state_bits = self.read_tables(context_count, side)?;
        let states =
            [0, state_bits as usize].map(|skipped| top(peek(self.bits, self.position + skipped), state_bits) as usize);
        let position = self.position + 2 * state_bits as usize;
        let (bits, entries, least) = (self.bits, &*self.entries, self.least.first_chunk()?);
        let mut stream = Stream { bits, entries, least, state_bits, states, position };
        let result = read(&mut stream)?;
        self.position = stream.position;
        (self.position <= 8 * bits.len()).then_some(result)
    }

    #[inline(never)]
    fn read_tables(&mut self, context_count: usize, side: &mut RangeDecoder<'_>) -> Option<u32> {
        let grain = Some(Grain(side.get(&mut self.models.grain) as u32)).filter(|grain| grain.0 <= Grain::FINEST.0)?;
        let state_bits = Some(side.get(&mut self.models.state_bits) as u32).filter(|&bits| bits <= MOST_STATE_BITS)?;
        let (states, mut frequencies) = (1 << state_bits, Vec::new());
        self.states_left = self.states_left.checked_sub(context_count * states)?;
        for entries in self.entries.scratch(context_count * states).chunks_exact_mut(states) {
            if context_count > 1 && side.get_below(2) == 0 {
                entries.fill(0);
                continue;
            }
            let (mut left, mut frequency) = (states, 0);
            frequencies.clear();
            while left > 0 {
                frequency = side.get_number(self.models.frequency_after(frequency as u32));
                left = left.checked_sub(frequency).filter(|_| frequencies.len() < grain.bin_count())?;
                self.least[frequencies.len()] = grain.range_of(frequencies.len()).0;
                frequencies.push(frequency as u32);
            }
            self.states_left = self.states_left.checked_sub(frequencies.len().saturating_sub(states))?;
            spread(&frequencies, states, |state, bin| entries[state] = (bin as u32) << 10 | grain.range_of(bin).1 << 4);
            for entry in entries {
                let rank = &mut frequencies[(*entry >> 10) as usize];
                let count = state_bits - rank.ilog2();
                *entry |= ((*rank << count) - states as u32) << 20 | count;
                *rank += 1;
            }
        }
        Some(state_bits)
    }
}

impl Stream<'_> {
    /// `context` is below the stream's count of them.
    #[inline(always)]
    pub(crate) fn next(&mut self, context: usize) -> u64 {
        let entry = self.entries[(context << self.state_bits) + self.states[0]];
        let (count, raw_bits, word) = (entry % 16, (entry >> 4) % 64, peek(self.bits, self.position));
        self.states = [self.states[1], (entry >> 20) as usize + top(word, count) as usize];
        let mut plain = top(word << count, raw_bits);
        self.position += (count + raw_bits) as usize;
        if raw_bits > WITH_THE_STATE {
            plain = plain >> 32 << 32 | top(peek(self.bits, self.position - 32), 32);
        }
        self.least[(entry >> 10) as usize % BINS] + plain
    }
}
