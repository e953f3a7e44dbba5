//! Weighs predictions in the logistic domain, and learns which to trust. Its loops are one vector wide.

use super::logistic::squash;
use crate::entropy::channel::Channel;
use crate::machine::buffer::table;

pub(super) const INPUTS: usize = 8;
/// The weights for a decision are the sum of three sets, each chosen by something else.
const SETS: usize = 3;
const CHOICES: usize = 128;

pub(super) struct Mixer {
    /// In units of 2^-16.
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
        let (weights, mut sum) = (sets.map(|set| self.weights[set]), 0i32);
        for (lane, input) in inputs.into_iter().enumerate() {
            let weight = weights[0][lane].wrapping_add(weights[1][lane]).wrapping_add(weights[2][lane]);
            sum = sum.wrapping_add((weight >> 4).wrapping_mul(input));
        }
        let chance = squash(sum >> 12);
        let bit = channel.flag_at(chance.wrapping_neg(), bit);
        let error = (i32::from(bit) << 16) - i32::from(chance);
        for (set, mut weights) in sets.into_iter().zip(weights) {
            for (weight, input) in weights.iter_mut().zip(inputs) {
                *weight = weight.wrapping_add((input * error + (1 << 15)) >> 16);
            }
            self.weights[set] = weights;
        }
        bit
    }
}
