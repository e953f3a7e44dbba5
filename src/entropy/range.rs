//! A range coder with adaptive models of 32 symbols, for the small and varied parts of a block.
//!
//! It needs no tables in the output, so it suits short sections. A model is 32 cumulative frequencies of
//! 16 bits: searching, blending and updating them are straight loops that compile to a few vector
//! instructions, with no branch on the symbol. `docs/wpk-format.md` has the arithmetic.

use bytemuck::{Pod, Zeroable};

use super::bits::bit_length;
use crate::machine::buffer::{Buffer, load, table};
use crate::machine::cpu::{count_not_above, first_above};

/// The size of every model's alphabet.
pub(crate) const SYMBOLS: usize = 32;
const TOTAL: u64 = 1 << 15;
/// The probability that a model shares out. Each symbol has one more unit, so that none is impossible.
const SHARED: i16 = (TOTAL as usize - SYMBOLS) as i16;
const INHERITED: u8 = 8;
const DEFAULT_MEMORY: u8 = 96;
/// Numbers below this have symbols of their own.
const SMALL_NUMBERS: u32 = 8;

type Starts = [i16; SYMBOLS];

/// For each symbol, the starts that would give it all that is shared.
static CERTAIN: [Starts; SYMBOLS] = {
    let mut certain = [[0; SYMBOLS]; SYMBOLS];
    let mut cell = 0;
    while cell < SYMBOLS * SYMBOLS {
        let (symbol, other) = (cell / SYMBOLS, cell % SYMBOLS);
        certain[symbol][other] = other as i16 + if other > symbol { SHARED } else { 0 };
        cell += 1;
    }
    certain
};

/// By symbols seen: how much of the way to certainty a model moves, in units of 2^-16.
static RATES: [i16; 256] = {
    let mut rates = [0; 256];
    let mut seen = 0;
    while seen < 256 {
        rates[seen] = (65535 / (seen + 2)) as i16;
        seen += 1;
    }
    rates
};

#[inline(always)]
pub(super) fn rate(seen: u8) -> i32 {
    RATES[usize::from(seen)].into()
}

/// Nothing wraps, but checks for that would keep a loop over the starts from becoming vector instructions.
#[inline(always)]
fn moved(start: i16, target: i16, seen: u8) -> i16 {
    start.wrapping_add((i32::from(target.wrapping_sub(start)).wrapping_mul(rate(seen)) >> 16) as i16)
}

#[inline(always)]
fn all_moved(mut starts: Starts, symbol: usize, seen: u8) -> Starts {
    for (start, &target) in starts.iter_mut().zip(&CERTAIN[symbol % SYMBOLS]) {
        *start = moved(*start, target, seen);
    }
    starts
}

/// What one context has learned.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
pub(crate) struct Model {
    /// Where each symbol's interval starts.
    starts: Starts,
    seen: u8,
    memory: u8,
    padding: [u8; 22],
    /// For a table to note the context in, where it is fetched with the rest.
    pub(crate) label: u64,
}

impl Default for Model {
    fn default() -> Self {
        Model::with_memory(DEFAULT_MEMORY)
    }
}

impl Model {
    /// A model that averages all it has seen until `memory` symbols, and then forgets at that rate.
    pub(crate) fn with_memory(memory: u8) -> Self {
        let starts = std::array::from_fn(|symbol| (symbol * TOTAL as usize / SYMBOLS) as i16);
        Model { starts, memory, ..Model::zeroed() }
    }

    /// A model whose odds are as the `weights`, and which trusts that as much as `seen` symbols.
    pub(crate) const fn weighted(weights: &[u32; SYMBOLS], seen: u8, memory: u8) -> Self {
        let (mut below, mut symbol) = ([0u64; SYMBOLS + 1], 0);
        while symbol < SYMBOLS {
            below[symbol + 1] = below[symbol] + weights[symbol] as u64;
            symbol += 1;
        }
        let mut starts = [0; SYMBOLS];
        while symbol > 0 {
            symbol -= 1;
            starts[symbol] = (symbol as u64 + below[symbol] * SHARED as u64 / below[SYMBOLS]) as i16;
        }
        Model { starts, seen, memory, padding: [0; 22], label: 0 }
    }

    /// A model that starts as this one stands, and trusts that as much as `worth` symbols at most.
    #[inline(always)]
    pub(crate) fn heir(&self, worth: u8) -> Model {
        Model { seen: self.seen.min(worth), ..*self }
    }

    #[inline(always)]
    pub(crate) fn seen(&self) -> u8 {
        self.seen
    }

    /// Gives a model that has seen nothing a start from `other`, worth a few symbols.
    #[inline(always)]
    pub(crate) fn inherit(&mut self, other: &Model) {
        if self.seen == 0 {
            (self.starts, self.seen) = (other.starts, other.seen.min(INHERITED));
        }
    }

    /// The share of the symbols below `symbol`, which may be [`SYMBOLS`], in 2^-15.
    #[inline(always)]
    pub(crate) fn start(&self, symbol: usize) -> u32 {
        self.starts.get(symbol).map_or(TOTAL as u32, |&start| start as u32)
    }

    #[inline(always)]
    fn interval(&self, symbol: usize) -> (u64, u64) {
        let (start, end) = (self.starts[symbol % SYMBOLS], self.starts[(symbol + 1) % SYMBOLS]);
        (start as u64, (end - start) as u64 % TOTAL)
    }

    #[inline(always)]
    pub(crate) fn update(&mut self, symbol: usize) {
        let starts = all_moved(self.starts, symbol, self.seen);
        (self.starts, self.seen) = (starts, self.seen + u8::from(self.seen < self.memory));
    }
}

/// Where a symbol's interval starts under the mean of two models.
#[inline(always)]
fn blended_start(a: &Model, b: &Model, symbol: usize) -> u16 {
    (a.starts[symbol % SYMBOLS] as u16).wrapping_add(b.starts[symbol % SYMBOLS] as u16) / 2
}

/// The start and the size of a symbol's interval.
#[inline(always)]
fn interval(a: &Model, b: &Model, symbol: usize) -> (u64, u64) {
    // After the last symbol comes the first one's start of 0, which is the total in 15-bit arithmetic.
    let (start, end) = (blended_start(a, b, symbol), blended_start(a, b, symbol + 1));
    (start.into(), u64::from(end.wrapping_sub(start)) % TOTAL)
}

/// Models for `N` contexts, made on first use, since a block meets few of those that exist.
pub(crate) struct Contexts<const N: usize> {
    /// A model's index plus one, or zero.
    places: Box<[u16; N]>,
    models: Buffer<Model>,
}

impl<const N: usize> Contexts<N> {
    pub(crate) fn new() -> Self {
        Contexts { places: table(), models: Buffer::with_capacity(N.min(4096)) }
    }

    #[inline(always)]
    pub(crate) fn get(&mut self, context: usize) -> &mut Model {
        let mut index = usize::from(self.places[context % N]).wrapping_sub(1);
        if index >= self.models.len() {
            index = self.add(context);
        }
        &mut self.models[index]
    }

    #[cold]
    fn add(&mut self, context: usize) -> usize {
        self.models.push(Model::default());
        self.places[context] = self.models.len() as u16;
        self.models.len() - 1
    }
}

/// Writes symbols, numbers and raw bits.
pub(crate) struct RangeEncoder {
    bytes: Buffer,
    low: u64,
    range: u64,
}

impl RangeEncoder {
    pub(crate) fn new() -> Self {
        RangeEncoder::reusing(Buffer::default())
    }

    /// It writes into the memory of `bytes`.
    pub(crate) fn reusing(mut bytes: Buffer) -> Self {
        bytes.clear();
        RangeEncoder { bytes, low: 0, range: u64::MAX }
    }

    /// The bytes written so far, to within four.
    pub(crate) fn len(&self) -> usize {
        self.bytes.len()
    }

    /// Codes `symbol` under the mean of two models, and teaches it to both.
    #[inline(always)]
    pub(crate) fn put_blended(&mut self, a: &mut Model, b: &mut Model, symbol: usize) {
        let (start, size) = interval(a, b, symbol);
        self.narrow(start, size, TOTAL);
        a.update(symbol);
        b.update(symbol);
    }

    #[inline(always)]
    pub(crate) fn put(&mut self, model: &mut Model, symbol: usize) {
        self.put_under(model, symbol);
        model.update(symbol);
    }

    /// The model learns nothing.
    #[inline(always)]
    pub(crate) fn put_under(&mut self, model: &Model, symbol: usize) {
        let (start, size) = model.interval(symbol);
        self.narrow(start, size, TOTAL);
    }

    /// Codes symbol 0 that many times. Its share is followed apart from the others, so that all stay in registers.
    #[inline(always)]
    pub(crate) fn put_zeros(&mut self, model: &mut Model, count: usize) {
        let (mut starts, mut seen, mut share) = (model.starts, model.seen, model.start(1) as i16);
        for _ in 0..count {
            self.narrow(0, share as u64, TOTAL);
            (share, starts) = (moved(share, CERTAIN[0][1], seen), all_moved(starts, 0, seen));
            seen += u8::from(seen < model.memory);
        }
        (model.starts, model.seen) = (starts, seen);
    }

    /// Codes a flag whose chance of being false is `odds` in 2^16.
    #[inline(always)]
    pub(crate) fn put_flag(&mut self, odds: u16, flag: bool) {
        let odds = u64::from(odds);
        self.narrow(if flag { odds } else { 0 }, if flag { (1 << 16) - odds } else { odds }, 1 << 16);
    }

    /// Codes one of `count` equally likely values, at most 2^27.
    #[inline(always)]
    pub(crate) fn put_below(&mut self, value: usize, count: usize) {
        self.narrow(value as u64, 1, count as u64);
    }

    pub(crate) fn put_bits(&mut self, value: u32, count: u32) {
        self.put_below(value as usize, 1 << count);
    }

    /// Codes a number below 2^27: its magnitude under `model`, and the bits after its leading one as they are.
    #[inline(always)]
    pub(crate) fn put_number(&mut self, model: &mut Model, number: usize) {
        let number = number as u32;
        if number < SMALL_NUMBERS {
            return self.put(model, number as usize);
        }
        let extra = bit_length(number) - 1;
        self.put(model, extra as usize + 5);
        self.put_bits(number - (1 << extra), extra);
    }

    /// Codes a number that has no others like it to learn from.
    pub(crate) fn put_count(&mut self, count: usize) {
        self.put_number(&mut Model::default(), count);
    }

    #[inline(always)]
    fn narrow(&mut self, start: u64, size: u64, total: u64) {
        let unit = self.range / total;
        self.raise_low(unit * start);
        self.range = unit * size;
        if self.range >> 32 == 0 {
            self.bytes.extend(&self.low.to_be_bytes()[..4]);
            self.low <<= 32;
            self.range <<= 32;
        }
    }

    #[inline(always)]
    fn raise_low(&mut self, amount: u64) {
        let mut carry;
        (self.low, carry) = self.low.overflowing_add(amount);
        let mut written = self.bytes.iter_mut().rev();
        while carry && let Some(byte) = written.next() {
            (*byte, carry) = byte.overflowing_add(1);
        }
    }

    /// The shortest bytes that, followed by zeros, decode to what was written.
    pub(crate) fn finish(self) -> Buffer {
        let mut bytes = self.finish_for_reuse();
        bytes.release_spare();
        bytes
    }

    /// The same, in a buffer that keeps its spare room.
    pub(crate) fn finish_for_reuse(mut self) -> Buffer {
        let step = 1u64 << self.range.ilog2();
        self.raise_low(self.low.wrapping_neg() & (step - 1));
        self.bytes.extend(&self.low.to_be_bytes());
        self.bytes.truncate(self.bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1));
        self.bytes
    }
}

/// Reads what a [`RangeEncoder`] wrote. Any bytes decode to something; callers check what they read.
#[derive(Clone, Copy)]
pub(crate) struct RangeDecoder<'a> {
    bytes: &'a [u8],
    position: usize,
    /// How far the coded value lies above the low end of the range.
    offset: u64,
    range: u64,
}

impl<'a> RangeDecoder<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        RangeDecoder { bytes, position: 8, offset: u64::from_be_bytes(load(bytes, 0)), range: u64::MAX }
    }

    #[inline(always)]
    pub(crate) fn get_blended(&mut self, a: &mut Model, b: &mut Model) -> usize {
        let symbol = self.find(a, b);
        a.update(symbol);
        b.update(symbol);
        symbol
    }

    #[inline(always)]
    fn find(&mut self, a: &Model, b: &Model) -> usize {
        let point = self.point(TOTAL) as i16;
        let mut starts = [0; SYMBOLS];
        for (symbol, start) in starts.iter_mut().enumerate() {
            *start = blended_start(a, b, symbol) as i16;
        }
        let symbol = first_above(&starts, point).wrapping_sub(1) % SYMBOLS;
        let (start, size) = interval(a, b, symbol);
        self.narrow(start, size, TOTAL);
        symbol
    }

    #[inline(always)]
    pub(crate) fn get(&mut self, model: &mut Model) -> usize {
        let symbol = first_above(&model.starts, self.point(TOTAL) as i16).wrapping_sub(1) % SYMBOLS;
        let (start, size) = model.interval(symbol);
        self.narrow(start, size, TOTAL);
        model.update(symbol);
        symbol
    }

    /// The model learns nothing.
    #[inline(always)]
    pub(crate) fn get_under(&mut self, model: &Model) -> usize {
        let symbol = count_not_above(&model.starts, self.point(TOTAL) as i16).wrapping_sub(1) % SYMBOLS;
        let (start, size) = model.interval(symbol);
        self.narrow(start, size, TOTAL);
        symbol
    }

    #[inline(always)]
    pub(crate) fn get_flag(&mut self, odds: u16) -> bool {
        let odds = u64::from(odds);
        let flag = self.offset >= (self.range >> 16) * odds;
        self.narrow(if flag { odds } else { 0 }, if flag { (1 << 16) - odds } else { odds }, 1 << 16);
        flag
    }

    #[inline(always)]
    pub(crate) fn get_below(&mut self, count: usize) -> usize {
        let value = self.point(count as u64);
        self.narrow(value, 1, count as u64);
        value as usize
    }

    #[inline(always)]
    pub(crate) fn get_bits(&mut self, count: u32) -> u32 {
        self.get_below(1 << count) as u32
    }

    #[inline(always)]
    pub(crate) fn get_number(&mut self, model: &mut Model) -> usize {
        match self.get(model) as u32 {
            small @ ..SMALL_NUMBERS => small as usize,
            magnitude => (1 << (magnitude - 5)) + self.get_bits(magnitude - 5) as usize,
        }
    }

    /// Reads what [`RangeEncoder::put_count`] wrote; `None` if that is above `limit`.
    pub(crate) fn get_count(&mut self, limit: usize) -> Option<usize> {
        Some(self.get_number(&mut Model::default())).filter(|&count| count <= limit)
    }

    #[inline(always)]
    fn point(&self, total: u64) -> u64 {
        (self.offset / (self.range / total)).min(total - 1)
    }

    #[inline(always)]
    fn narrow(&mut self, start: u64, size: u64, total: u64) {
        let unit = self.range / total;
        self.offset -= unit * start;
        self.range = unit * size;
        if self.range >> 32 == 0 {
            let next = u32::from_be_bytes(load(self.bytes, self.position));
            self.position += 4;
            self.offset = self.offset << 32 | u64::from(next);
            self.range <<= 32;
        }
    }
}
