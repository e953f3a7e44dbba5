//! What literals and sequences cost, going by those that a parse has made so far.

use std::array::from_fn;

use crate::entropy::ans::{CONTEXTS, MAX_SYMBOLS};
use crate::entropy::bits::{LOG_UNIT, tabled_log2};
use crate::format::transforms::lz77::sequences::{code_of, context_after, raw_bits};

/// Prices are in sixteenths of a bit.
const BIT: i64 = 16;

pub(super) struct Prices {
    literals: Odds<256>,
    /// For the three numbers of a sequence, in the format's contexts.
    numbers: Vec<Odds<MAX_SYMBOLS>>,
    next_contexts: [[u8; MAX_SYMBOLS]; CONTEXTS],
}

impl Prices {
    pub(super) fn new(text: &[u8]) -> Self {
        let mut literals = Odds::new(|_| 1);
        text.iter().step_by(text.len() / 2048 + 1).for_each(|&byte| literals.counts[usize::from(byte)] += 1);
        Prices {
            literals,
            numbers: (0..CONTEXTS).map(|_| Odds::new(|code| 1 + 16 / (code as u32 + 1))).collect(),
            next_contexts: from_fn(|context| from_fn(|code| context_after(context, code) as u8)),
        }
    }

    /// Brings the prices up to the counts.
    pub(super) fn update(&mut self) {
        self.literals.update(|_| 0);
        self.numbers.iter_mut().for_each(|odds| odds.update(raw_bits));
    }

    #[inline(always)]
    pub(super) fn of_literal(&self, byte: u8) -> u32 {
        self.literals.prices[usize::from(byte)]
    }

    /// Returns the context of the next number too.
    #[inline(always)]
    pub(super) fn of_number(&self, context: u32, number: u32) -> (u32, u32) {
        let (context, code) = (context as usize % CONTEXTS, code_of(number));
        (self.numbers[context].prices[code], self.next_contexts[context][code].into())
    }

    /// Counts a sequence that starts in `context`, and returns the context after it.
    pub(super) fn count(&mut self, context: u32, literals: &[u8], offset: u32, len: u32) -> u32 {
        literals.iter().for_each(|&byte| self.literals.counts[usize::from(byte)] += 1);
        [literals.len() as u32, offset, len - 1].into_iter().fold(context, |context, number| {
            self.numbers[context as usize].counts[code_of(number)] += 1;
            self.of_number(context, number).1
        })
    }
}

struct Odds<const N: usize> {
    counts: [u32; N],
    prices: [u32; N],
}

impl<const N: usize> Odds<N> {
    fn new(count: impl FnMut(usize) -> u32) -> Self {
        Odds { counts: from_fn(count), prices: [0; N] }
    }

    fn update(&mut self, raw_bits: fn(usize) -> u32) {
        let total = tabled_log2(self.counts.iter().map(|&count| u64::from(count)).sum());
        let price = |symbol: usize| BIT * (total - tabled_log2(self.counts[symbol].into())) / LOG_UNIT;
        self.prices = from_fn(|symbol| price(symbol) as u32 + BIT as u32 * raw_bits(symbol));
    }
}
