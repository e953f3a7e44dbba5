//! Weighs predictions in the logistic domain, and learns which to trust. Its loops are one vector wide.

use crate::entropy::channel::Channel;
use crate::entropy::logistic::{train, weigh};
use crate::machine::buffer::table;

pub(super) const INPUTS: usize = 8;
/// The weights for a decision are the sum of three sets, each chosen by something else.
const SETS: usize = 3;
const CHOICES: usize = 128;

pub(super) struct Mixer {
    weights: Box<[[i32; INPUTS]; SETS * CHOICES]>,
}

impl Mixer {
    pub(super) fn new() -> Self {
        let mut weights: Box<[[i32; INPUTS]; SETS * CHOICES]> = table();
        let mut first = [6000; INPUTS];
        first[0] = 10_000;
        weights.fill(first);
        Mixer { weights }
    }

    /// Writes `bit` under the mix of `inputs`, which are log odds, or reads one.
    #[inline(always)]
    pub(super) fn code(
        &mut self,
        channel: &mut impl Channel,
        inputs: [i32; INPUTS],
        choices: [usize; SETS],
        bit: bool,
    ) -> bool {
        let sets: [usize; SETS] = std::array::from_fn(|set| set * CHOICES + choices[set] % CHOICES);
        let weights = sets.map(|set| self.weights[set]);
        let chance = weigh(inputs, weights);
        let bit = channel.flag_at(chance.wrapping_neg(), bit);
        let error = (i32::from(bit) << 16) - i32::from(chance);
        for (set, weights) in sets.into_iter().zip(weights) {
            self.weights[set] = train(weights, inputs, error);
        }
        bit
    }
}
