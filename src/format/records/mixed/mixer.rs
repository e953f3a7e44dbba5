//! Weighs the witnesses and the model's own odds. The weights are the sum of three sets: one by how many witnesses
//! know anything, one by column, and one by the very decision.

use super::witnesses::WITNESSES;
use crate::entropy::channel::Channel;
use crate::entropy::logistic::{stretch, train, weigh};
use crate::machine::buffer::Buffer;

/// The model's odds, a constant, and the witnesses.
const INPUTS: usize = 2 + WITNESSES;
const CONSTANT: i32 = 128;
const KINDS: usize = 3;
const SHARED_SETS: usize = KINDS * (WITNESSES + 1);
/// How fast each of the three sets learns in the long run, in 64ths.
const LASTING_RATES: [i32; 3] = [8, 16, 32];
/// A smaller error is not worth the time to learn from.
const NEGLIGIBLE: i32 = 1024;

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Offer,
    Symbol,
    LowBit,
}

/// What is to be decided.
#[derive(Clone, Copy)]
pub(super) struct Decision {
    pub(super) kind: Kind,
    pub(super) column: usize,
    pub(super) hash: u64,
    /// The model's log odds.
    pub(super) odds: i32,
}

pub(super) struct Mixer {
    weights: Buffer<[i32; INPUTS]>,
    /// By set: what it adds to its lasting rate. It starts high, since some columns have few values to learn from.
    eagerness: Buffer<u16>,
    first_hashed: usize,
}

impl Mixer {
    pub(super) fn new(column_count: usize, text_len: usize) -> Self {
        let first_hashed = SHARED_SETS + KINDS * column_count;
        let count = first_hashed + 4096 + text_len / 2048;
        let (mut weights, mut first) = (Buffer::filled(count, [0; INPUTS]), [5000; INPUTS]);
        (first[0], first[1]) = (30_000, 0);
        weights[..SHARED_SETS].fill(first);
        Mixer { weights, eagerness: Buffer::filled(count, u16::MAX), first_hashed }
    }

    /// Writes `bit`, or reads one.
    #[inline(always)]
    pub(super) fn code<const N: usize>(
        &mut self,
        channel: &mut impl Channel,
        Decision { kind, column, hash, odds }: Decision,
        counters: [u16; N],
        bit: bool,
    ) -> bool {
        let (mut inputs, mut knowing) = ([0; INPUTS], 0);
        (inputs[0], inputs[1]) = (odds, CONSTANT);
        for (input, counter) in inputs[2..].iter_mut().zip(counters) {
            (*input, knowing) = (stretch(counter), knowing + usize::from(counter % 16 > 0));
        }
        let hashed = ((hash >> 32) * (self.weights.len() - self.first_hashed) as u64) >> 32;
        let kind = kind as usize;
        let sets = [KINDS * knowing + kind, SHARED_SETS + KINDS * column + kind, self.first_hashed + hashed as usize];

        let weights = [self.weights[sets[0]], self.weights[sets[1]], self.weights[sets[2]]];
        let chance = weigh(inputs, weights);
        let bit = channel.flag_at(chance.wrapping_neg(), bit);
        let error = (i32::from(bit) << 16) - i32::from(chance);
        if error.abs() < NEGLIGIBLE {
            return bit;
        }
        for (place, set) in sets.into_iter().enumerate() {
            let eagerness = &mut self.eagerness[set];
            let rate = LASTING_RATES[place] + i32::from(*eagerness >> 8);
            *eagerness -= *eagerness >> 10;
            self.weights[set] = train(weights[place], inputs, (error * rate) >> 6);
        }
        bit
    }
}
