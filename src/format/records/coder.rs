//! How decisions reach the range coder: under the model's own odds, or [mixed](super::mixed) with others.

use super::Value;
use super::plan::Plan;
use crate::entropy::channel::{Channel, Odds};
use crate::entropy::range::Model;

/// Like a [`Channel`], but it is told what each decision is about. A `subject` is that of a key.
pub(crate) trait FieldCoder {
    type Channel: Channel;

    /// For what no model helps with.
    fn channel(&mut self) -> &mut Self::Channel;

    fn into_channel(self) -> Self::Channel;

    /// What follows is about the next value of `column`.
    fn start_value(&mut self, column: usize, plan: &Plan, sources: &[Value]);

    /// Whether `candidate` is taken. `offer` stands for the column, the guess and the rank.
    fn offer(&mut self, odds: &mut Odds, offer: u64, candidate: Value, is_taken: bool) -> bool;

    fn keyed(&mut self, model: &mut Model, subject: u64, symbol: usize) -> usize;

    /// Notes a symbol without coding it.
    fn teach(&mut self, subject: u64, symbol: usize);

    /// The low `count` bits of a number, for which the model has no odds.
    fn low_bits(&mut self, subject: u64, count: u32, number: u64) -> u64;
}

impl<C: Channel> FieldCoder for C {
    type Channel = C;

    #[inline(always)]
    fn channel(&mut self) -> &mut C {
        self
    }

    fn into_channel(self) -> C {
        self
    }

    #[inline(always)]
    fn start_value(&mut self, _: usize, _: &Plan, _: &[Value]) {}

    #[inline(always)]
    fn offer(&mut self, odds: &mut Odds, _: u64, _: Value, is_taken: bool) -> bool {
        self.flag(odds, is_taken)
    }

    #[inline(always)]
    fn keyed(&mut self, model: &mut Model, _: u64, symbol: usize) -> usize {
        self.symbol(model, symbol)
    }

    #[inline(always)]
    fn teach(&mut self, _: u64, _: usize) {}

    #[inline(always)]
    fn low_bits(&mut self, _: u64, count: u32, number: u64) -> u64 {
        self.bits(count, number)
    }
}
