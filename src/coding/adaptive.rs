//! A range coder with adaptive models of 32 symbols, for the small and varied parts of a block.
//!
//! It needs no tables in the output, so it suits short sections. A model is 32 cumulative frequencies of
//! 16 bits: searching, blending and updating them are straight loops that compile to a few vector
//! instructions, with no branch on the symbol. `docs/formats.md` has the arithmetic.

use super::bits::bit_length;
use super::buffer::load;

/// The size of every model's alphabet.
pub(crate) const SYMBOLS: usize = 32;
const TOTAL: u64 = 1 << 15;
/// The probability that a model shares out. Each symbol has one more unit, so that none is impossible.
const SHARED: i16 = (TOTAL as usize - SYMBOLS) as i16;
const DEFAULT_MEMORY: u8 = 96;
/// Numbers below this have symbols of their own.
const SMALL_NUMBERS: u32 = 8;

/// What one context has learned.
#[derive(Clone, Copy)]
pub(crate) struct Model {
    /// For each symbol, the share of all smaller symbols.
    below: [i16; SYMBOLS],
    seen: u8,
    memory: u8,
}

impl Default for Model {
    fn default() -> Self {
        Model::with_memory(DEFAULT_MEMORY)
    }
}

impl Model {
    /// A model that averages all it has seen until `memory` symbols, and then forgets at that rate.
    pub(crate) fn with_memory(memory: u8) -> Self {
        Model { below: std::array::from_fn(|symbol| symbol as i16 * (SHARED / SYMBOLS as i16)), seen: 0, memory }
    }

    #[inline(always)]
    fn update(&mut self, symbol: usize) {
        const RATES: [i16; 256] = {
            let mut rates = [0; 256];
            let mut seen = 0;
            while seen < 256 {
                rates[seen] = (65535 / (seen + 2)) as i16;
                seen += 1;
            }
            rates
        };
        let rate = i32::from(RATES[usize::from(self.seen)]);
        self.seen += u8::from(self.seen < self.memory);
        for (other, below) in self.below.iter_mut().enumerate() {
            let target = if other as i16 > symbol as i16 { SHARED } else { 0 };
            *below += ((i32::from(target - *below) * rate) >> 16) as i16;
        }
    }
}

/// Where each symbol's interval starts under the mean of two models, and where the last one ends.
#[inline(always)]
fn interval_starts(a: &Model, b: &Model) -> [u16; SYMBOLS + 1] {
    let mut starts = [TOTAL as u16; SYMBOLS + 1];
    for (symbol, start) in starts[..SYMBOLS].iter_mut().enumerate() {
        *start = (a.below[symbol] as u16 + b.below[symbol] as u16) / 2 + symbol as u16;
    }
    starts
}

/// Models by context number, made on first use, since a block meets few of the contexts that exist.
pub(crate) struct Contexts {
    places: Vec<u16>,
    models: Vec<Model>,
}

impl Contexts {
    /// Up to 65,535 contexts.
    pub(crate) fn new(count: usize) -> Self {
        Contexts { places: vec![u16::MAX; count], models: Vec::new() }
    }

    #[inline(always)]
    pub(crate) fn get(&mut self, context: usize) -> &mut Model {
        if self.places[context] == u16::MAX {
            self.places[context] = self.models.len() as u16;
            self.models.push(Model::default());
        }
        &mut self.models[usize::from(self.places[context])]
    }
}

/// Writes symbols, numbers and plain bits.
pub(crate) struct RangeEncoder {
    bytes: Vec<u8>,
    low: u64,
    range: u64,
}

impl RangeEncoder {
    pub(crate) fn new() -> Self {
        RangeEncoder { bytes: Vec::new(), low: 0, range: u64::MAX }
    }

    /// The bytes written so far, to within four.
    pub(crate) fn len(&self) -> usize {
        self.bytes.len()
    }

    /// Codes `symbol` under the mean of two models, and teaches it to both.
    #[inline(always)]
    pub(crate) fn put_blended(&mut self, a: &mut Model, b: &mut Model, symbol: usize) {
        let starts = interval_starts(a, b);
        self.narrow(starts[symbol].into(), (starts[symbol + 1] - starts[symbol]).into(), TOTAL);
        a.update(symbol);
        b.update(symbol);
    }

    #[inline(always)]
    pub(crate) fn put(&mut self, model: &mut Model, symbol: usize) {
        self.put_blended(model, &mut model.clone(), symbol);
    }

    /// Codes one of `count` equally likely values, at most 2^27.
    pub(crate) fn put_below(&mut self, value: usize, count: usize) {
        self.narrow(value as u64, 1, count as u64);
    }

    pub(crate) fn put_bits(&mut self, value: u32, count: u32) {
        self.put_below(value as usize, 1 << count);
    }

    /// Codes a number below 2^27: its magnitude under `model`, and the bits after its leading one as they are.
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
            self.bytes.extend_from_slice(&self.low.to_be_bytes()[..4]);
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
    pub(crate) fn finish(mut self) -> Vec<u8> {
        let step = 1u64 << self.range.ilog2();
        self.raise_low(self.low.wrapping_neg() & (step - 1));
        self.bytes.extend_from_slice(&self.low.to_be_bytes());
        while self.bytes.pop_if(|byte| *byte == 0).is_some() {}
        self.bytes
    }
}

/// Reads what a [`RangeEncoder`] wrote. Any bytes decode to something; callers check what they read.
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
        let starts = interval_starts(a, b);
        let point = self.point(TOTAL) as i16;
        let reached: u16 = starts[..SYMBOLS].iter().map(|&start| u16::from(start as i16 <= point)).sum();
        let symbol = usize::from(reached - 1) % SYMBOLS;
        self.narrow(starts[symbol].into(), (starts[symbol + 1] - starts[symbol]).into(), TOTAL);
        a.update(symbol);
        b.update(symbol);
        symbol
    }

    #[inline(always)]
    pub(crate) fn get(&mut self, model: &mut Model) -> usize {
        self.get_blended(model, &mut model.clone())
    }

    pub(crate) fn get_below(&mut self, count: usize) -> usize {
        let value = self.point(count as u64);
        self.narrow(value, 1, count as u64);
        value as usize
    }

    pub(crate) fn get_bits(&mut self, count: u32) -> u32 {
        self.get_below(1 << count) as u32
    }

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
