//! A range coder with adaptive models of 32 symbols, for the small and varied parts of a block.
//!
//! It needs no tables in the output, so it suits short sections. A model is 32 cumulative frequencies of
//! 16 bits: searching, blending and updating them are straight loops that compile to a few vector
//! instructions, with no branch on the symbol. `docs/formats.md` has the arithmetic.

use super::bits::bit_length;

/// The size of every model's alphabet.
pub(crate) const SYMBOLS: usize = 32;
const PRECISION: u32 = 15;
/// The probability that a model shares out. Each symbol has one more unit, so that none is impossible.
const SHARED: i16 = ((1 << PRECISION) - SYMBOLS) as i16;
/// A model averages all it has seen until this many symbols, and then forgets at that rate.
const MEMORY: usize = 96;
/// Numbers below this have symbols of their own.
const SMALL_NUMBERS: u32 = 8;

/// What one context has learned.
#[derive(Clone, Copy)]
pub(crate) struct Model {
    /// For each symbol, the share of all smaller symbols.
    below: [i16; SYMBOLS],
    seen: u16,
}

impl Default for Model {
    fn default() -> Self {
        Model { below: std::array::from_fn(|symbol| symbol as i16 * (SHARED / SYMBOLS as i16)), seen: 0 }
    }
}

impl Model {
    #[inline(always)]
    fn update(&mut self, symbol: usize) {
        const RATES: [i16; MEMORY] = {
            let mut rates = [0; MEMORY];
            let mut seen = 0;
            while seen < MEMORY {
                rates[seen] = (65535 / (seen + 2)) as i16;
                seen += 1;
            }
            rates
        };
        let seen = usize::from(self.seen).min(MEMORY - 1);
        self.seen = seen as u16 + 1;
        for (other, below) in self.below.iter_mut().enumerate() {
            let target = if other as i16 > symbol as i16 { SHARED } else { 0 };
            *below += ((i32::from(target - *below) * i32::from(RATES[seen])) >> 16) as i16;
        }
    }
}

/// Where each symbol's interval starts under the mean of two models, and where the last one ends.
#[inline(always)]
fn interval_starts(a: &Model, b: &Model) -> [u16; SYMBOLS + 1] {
    let mut starts = [1 << PRECISION; SYMBOLS + 1];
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
        self.narrow(starts[symbol].into(), (starts[symbol + 1] - starts[symbol]).into(), PRECISION);
        a.update(symbol);
        b.update(symbol);
    }

    pub(crate) fn put(&mut self, model: &mut Model, symbol: usize) {
        self.put_blended(model, &mut model.clone(), symbol);
    }

    /// Codes `value` in `count` bits, at most 27.
    pub(crate) fn put_bits(&mut self, value: u32, count: u32) {
        self.narrow(value.into(), 1, count);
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

    #[inline(always)]
    fn narrow(&mut self, start: u64, size: u64, precision: u32) {
        let unit = self.range >> precision;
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
        RangeDecoder { bytes, position: 8, offset: u64::from_be_bytes(super::buffer::load(bytes, 0)), range: u64::MAX }
    }

    #[inline(always)]
    pub(crate) fn get_blended(&mut self, a: &mut Model, b: &mut Model) -> usize {
        let starts = interval_starts(a, b);
        let point = self.point(PRECISION) as i16;
        let reached: u16 = starts[..SYMBOLS].iter().map(|&start| u16::from(start as i16 <= point)).sum();
        let symbol = usize::from(reached - 1) % SYMBOLS;
        self.narrow(starts[symbol].into(), (starts[symbol + 1] - starts[symbol]).into(), PRECISION);
        a.update(symbol);
        b.update(symbol);
        symbol
    }

    pub(crate) fn get(&mut self, model: &mut Model) -> usize {
        self.get_blended(model, &mut model.clone())
    }

    pub(crate) fn get_bits(&mut self, count: u32) -> u32 {
        let value = self.point(count);
        self.narrow(value, 1, count);
        value as u32
    }

    pub(crate) fn get_number(&mut self, model: &mut Model) -> usize {
        match self.get(model) as u32 {
            small @ ..SMALL_NUMBERS => small as usize,
            magnitude => (1 << (magnitude - 5)) + self.get_bits(magnitude - 5) as usize,
        }
    }

    #[inline(always)]
    fn point(&self, precision: u32) -> u64 {
        (self.offset / (self.range >> precision)).min((1 << precision) - 1)
    }

    #[inline(always)]
    fn narrow(&mut self, start: u64, size: u64, precision: u32) {
        let unit = self.range >> precision;
        self.offset -= unit * start;
        self.range = unit * size;
        if self.range >> 32 == 0 {
            let next = u32::from_be_bytes(super::buffer::load(self.bytes, self.position));
            self.position += 4;
            self.offset = self.offset << 32 | u64::from(next);
            self.range <<= 32;
        }
    }
}
