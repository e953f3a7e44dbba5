//! Symbols and numbers under models that are found by hash.

use super::coder::FieldCoder;
use crate::entropy::channel::Channel;
use crate::entropy::range::Model;
use crate::format::context_map::{ContextMap, mix};

const MEMORY: u8 = 255;
/// How many symbols the start of a model with a context is worth.
const INHERITED: u8 = 4;
/// Until it has seen this many, it teaches them to the model without the context too.
const YOUTH: u8 = 16;
/// In a longer number, no bit after the leading one is worth a model of its own.
const MOST_MODELLED: u32 = 10;

// What is added to a key to make another.
/// For the rest of a large symbol.
const BEYOND_31: usize = 99;
/// With the symbol that says so added: for how far a run's number is above or below the example's.
pub(crate) const DISTANCE: usize = 100;
/// For a padded run.
pub(crate) const WIDTH: usize = 103;
pub(crate) const PADDED_NUMBER: usize = 104;
/// For whether a pooled string goes on past an LF.
pub(crate) const GOES_ON: usize = 255;
/// The first of those for the runs of an example, which have two each.
pub(crate) const RUNS: usize = 256;

/// What a symbol is about, and what else predicts it. A model for both starts as a copy of that for the first alone.
#[derive(Clone, Copy)]
pub(crate) struct Key {
    pub(crate) subject: u64,
    /// 0 for nothing.
    pub(crate) context: u64,
}

impl Key {
    #[inline(always)]
    pub(crate) fn and(self, detail: usize) -> Key {
        Key { subject: self.subject.rotate_left(9) ^ (detail as u64 + 1), ..self }
    }

    #[inline(always)]
    fn hash(self) -> u64 {
        mix(0, self.subject ^ self.context)
    }

    #[inline(always)]
    pub(crate) fn alone(self) -> Key {
        Key { context: 0, ..self }
    }
}

pub(crate) struct KeyedSymbols {
    models: ContextMap<Model>,
    max_models: usize,
}

/// A number's class is the number itself up to 3, and then its count of bits plus one.
#[inline(always)]
pub(crate) fn class_of(number: u64) -> usize {
    if number < 4 { number as usize } else { number.ilog2() as usize + 2 }
}

impl KeyedSymbols {
    pub(crate) fn new(text_len: usize) -> Self {
        let max_models = text_len / 128 + 8192;
        KeyedSymbols { models: ContextMap::with_capacity(max_models), max_models }
    }

    #[inline(always)]
    pub(crate) fn keyed(&mut self, coder: &mut impl FieldCoder, key: Key, symbol: usize) -> usize {
        let index = match self.models.get(key.hash()) {
            Some(index) => index,
            None => self.add(key),
        };
        let model = &mut self.models[index];
        let is_young = model.seen() < YOUTH && key.context != 0;
        let symbol = coder.keyed(model, key.subject, symbol);
        if is_young {
            self.teach(key, symbol);
        }
        symbol
    }

    #[inline(never)]
    fn add(&mut self, key: Key) -> usize {
        if self.models.len() >= self.max_models {
            self.models.clear();
        }
        let general = self.models.get(key.alone().hash()).map(|index| self.models[index].heir(INHERITED));
        self.models.add(key.hash(), general.unwrap_or_else(|| Model::with_memory(MEMORY)))
    }

    /// Counts a symbol for the subject alone, without coding it.
    #[inline(always)]
    pub(crate) fn teach(&mut self, key: Key, symbol: usize) {
        let general = self.models.get(key.alone().hash()).unwrap_or_else(|| self.add(key.alone()));
        self.models[general].update(symbol);
    }

    /// A number below 2^60, by its class.
    #[inline(always)]
    pub(crate) fn amount(&mut self, coder: &mut impl FieldCoder, key: Key, number: u64) -> u64 {
        let class = self.large(coder, key, class_of(number));
        self.member(coder, key, class, number)
    }

    /// A symbol below 70. The last symbol of a model stands for that many more than what follows.
    #[inline(always)]
    pub(crate) fn large(&mut self, coder: &mut impl FieldCoder, key: Key, symbol: usize) -> usize {
        match self.keyed(coder, key, symbol.min(31)) {
            31 => match self.keyed(coder, key.alone().and(BEYOND_31), symbol.saturating_sub(31).min(31)) {
                31 => 62 + coder.channel().below(8, symbol.saturating_sub(62)),
                more => 31 + more,
            },
            symbol => symbol,
        }
    }

    /// The bits of a number after its leading one: a few under a model, and the others as they are.
    #[inline(always)]
    pub(crate) fn member(&mut self, coder: &mut impl FieldCoder, key: Key, class: usize, number: u64) -> u64 {
        let Some(bits @ 2..) = (class.min(61) as u32).checked_sub(2) else { return class as u64 };
        if bits > MOST_MODELLED {
            return 1 << bits | coder.low_bits(key.and(class).subject, bits, number);
        }
        let (plain, mask) = (bits.saturating_sub(5), (1 << bits.min(5)) - 1);
        let high = self.keyed(coder, key.alone().and(class), (number >> plain & mask) as usize);
        1 << bits | (high as u64 & mask) << plain | coder.low_bits(key.and(class).and(high).subject, plain, number)
    }
}
