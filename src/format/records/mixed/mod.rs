//! Context mixing for the decisions of a record.
//!
//! A plan gives a column one context for its odds. Here those odds are one prediction among fifteen: each of the
//! [`witnesses`] keeps [`counters`] of what came with it, and a [`mixer`] learns for each column whom to trust.
//! A symbol is five decisions, whose counters share a cache line.

mod counters;
mod mixer;
mod witnesses;

use super::Value;
use super::coder::FieldCoder;
use super::plan::Plan;
use crate::entropy::channel::{Channel, Odds};
use crate::entropy::logistic::{log, squash};
use crate::entropy::range::{Model, SYMBOLS};
use crate::format::context_map::mix;
use crate::machine::cpu::dispatch;
use counters::Counters;
use mixer::{Decision, Kind, Mixer};
use witnesses::{FIRST_OF_BITS, FIRST_OF_VALUES, FIRST_TAUGHT, WITNESSES, Witnesses};

const SYMBOL_BITS: u32 = SYMBOLS.ilog2();
/// With log odds beyond this, the model is left to itself. Such decisions are many, and cost next to no bits.
const SURE: i32 = 7 * 128;

pub(crate) struct Mixed<C> {
    channel: C,
    witnesses: Witnesses,
    /// A check, and one counter.
    offers: Counters<2>,
    /// A check, and a counter for each node of a symbol's tree.
    trees: Counters<SYMBOLS>,
    mixer: Mixer,
}

impl<C: Channel> Mixed<C> {
    pub(crate) fn new(channel: C, column_count: usize, text_len: usize) -> Self {
        Mixed {
            channel,
            witnesses: Witnesses::new(column_count),
            offers: Counters::new(65_536 + text_len / 32),
            trees: Counters::new(16_384 + text_len / 96),
            mixer: Mixer::new(column_count, text_len),
        }
    }

    #[inline(never)]
    fn mix_offer(&mut self, odds: i32, offer: u64, candidate: Value, is_taken: bool) -> bool {
        let mut hashes = self.witnesses.hashes::<WITNESSES>(0, offer);
        hashes[FIRST_OF_VALUES..].iter_mut().for_each(|hash| *hash = mix(*hash, candidate.word()));
        let decision = Decision { kind: Kind::Offer, column: self.witnesses.column, hash: mix(0, offer), odds };
        dispatch(
            #[inline(always)]
            |_| {
                let rows = self.offers.find(hashes);
                let counters = self.offers.read(&rows, 1);
                let is_taken = self.mixer.code(&mut self.channel, decision, counters, is_taken);
                self.offers.count(&rows, 1, counters, is_taken);
                is_taken
            },
        )
    }

    /// Codes the low `depth` bits of `digit`, the highest first, as a way down a tree whose root is node 1.
    #[inline(always)]
    fn descend<const N: usize>(
        &mut self,
        hashes: [u64; N],
        depth: u32,
        digit: usize,
        decision_at: impl Fn(usize) -> Decision,
    ) -> usize {
        dispatch(
            #[inline(always)]
            |_| {
                let (mut found, mut node) = (None, 1);
                for place in (0..depth).rev() {
                    let (decision, mut bit) = (decision_at(node), digit >> place & 1 == 1);
                    if decision.odds.abs() > SURE {
                        bit = self.channel.flag_at(squash(-decision.odds), bit);
                    } else {
                        let rows = match &found {
                            Some(rows) => rows,
                            None => found.insert(self.trees.find(hashes)),
                        };
                        let counters = self.trees.read(rows, node);
                        bit = self.mixer.code(&mut self.channel, decision, counters, bit);
                        self.trees.count(rows, node, counters, bit);
                    }
                    node = 2 * node + usize::from(bit);
                }
                node - (1 << depth)
            },
        )
    }
}

// The loops over records have these at dozens of places, so the larger ones stay out of line.
impl<C: Channel> FieldCoder for Mixed<C> {
    type Channel = C;

    #[inline(always)]
    fn channel(&mut self) -> &mut C {
        &mut self.channel
    }

    fn into_channel(self) -> C {
        self.channel
    }

    fn start_value(&mut self, column: usize, plan: &Plan, sources: &[Value]) {
        self.witnesses.start_value(column, plan, sources);
    }

    #[inline(always)]
    fn offer(&mut self, model: &mut Odds, offer: u64, candidate: Value, is_taken: bool) -> bool {
        let refusal = model.chance();
        let is_taken = match log(65_536 - u32::from(refusal)) - log(refusal.into()) {
            odds if odds.abs() > SURE => self.channel.flag_at(refusal, is_taken),
            odds => self.mix_offer(odds, offer, candidate, is_taken),
        };
        model.learn(is_taken);
        self.witnesses.hear_offer(offer, is_taken);
        is_taken
    }

    #[inline(never)]
    fn keyed(&mut self, model: &mut Model, subject: u64, symbol: usize) -> usize {
        let (hashes, column) = (self.witnesses.hashes::<WITNESSES>(0, subject), self.witnesses.column);
        let symbol = self.descend(
            hashes,
            SYMBOL_BITS,
            symbol,
            #[inline(always)]
            |node| {
                let width = SYMBOLS >> node.ilog2();
                let start = |offset: usize| model.start(node * width % SYMBOLS + offset);
                let odds = log(start(width) - start(width / 2)) - log(start(width / 2) - start(0));
                Decision { kind: Kind::Symbol, column, hash: mix(subject, node as u64), odds }
            },
        );
        model.update(symbol);
        self.witnesses.hear_symbol(symbol);
        symbol
    }

    #[inline(never)]
    fn teach(&mut self, subject: u64, symbol: usize) {
        let rows = self.trees.find(self.witnesses.hashes::<{ WITNESSES - FIRST_TAUGHT }>(FIRST_TAUGHT, subject));
        for place in (0..SYMBOL_BITS).rev() {
            let node = (SYMBOLS + symbol) >> (place + 1);
            self.trees.count(&rows, node, self.trees.read(&rows, node), symbol >> place & 1 == 1);
        }
    }

    #[inline(never)]
    fn low_bits(&mut self, mut subject: u64, count: u32, number: u64) -> u64 {
        let (column, mut coded, mut done) = (self.witnesses.column, 0, 0);
        while done < count {
            let (hashes, depth) = (self.witnesses.hashes::<4>(FIRST_OF_BITS, subject), (count - done).min(SYMBOL_BITS));
            let decision_at = |node: usize| {
                let hash = mix(mix(1, column as u64), (done + node.ilog2()).into());
                Decision { kind: Kind::LowBit, column, hash, odds: 0 }
            };
            let digit = self.descend(hashes, depth, (number >> (count - done - depth)) as usize, decision_at) as u64;
            (coded, subject, done) = (coded << depth | digit, mix(subject, digit), done + depth);
        }
        coded
    }
}
