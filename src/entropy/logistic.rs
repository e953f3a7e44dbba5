//! The arithmetic of context mixing, all in integers. Chances are in units of 2^-16, log odds in units of 1/128 bit,
//! and weights in units of 2^-16.

use super::bits::log2;

/// Log odds are kept within this.
pub(crate) const LIMIT: i32 = 2047;

/// By the 8 bits after a number's leading one.
static FRACTIONS: [u8; 256] = {
    let (mut fractions, mut index) = ([0; 256], 0);
    while index < 256 {
        fractions[index] = (log2(256 + index as u64) >> 9) as u8 % 128;
        index += 1;
    }
    fractions
};

/// The logarithm of a number that is not 0.
#[inline(always)]
pub(crate) const fn log(number: u32) -> i32 {
    let whole = (number | 1).ilog2();
    (128 * whole + FRACTIONS[((number as u64) << 8 >> whole) as usize % 256] as u32) as i32
}

static STRETCHED: [i16; 4096] = {
    let (mut stretched, mut index) = ([0; 4096], 0);
    while index < 4096 {
        stretched[index as usize] = (log(2 * index + 1) - log(8191 - 2 * index)) as i16;
        index += 1;
    }
    stretched
};

/// For each log odds up to 0, the least chance that reaches them. The others mirror those.
static SQUASHED: [u16; 4096] = {
    let (mut squashed, mut index, mut chance) = ([1 << 15; 4096], 1, 1);
    while index < 2048 {
        while log(chance) - log(65_536 - chance) < index as i32 - 2048 {
            chance += 1;
        }
        (squashed[index], squashed[4096 - index]) = (chance as u16, (65_536 - chance) as u16);
        index += 1;
    }
    squashed
};

#[inline(always)]
pub(crate) fn stretch(chance: u16) -> i32 {
    STRETCHED[usize::from(chance >> 4)].into()
}

#[inline(always)]
pub(crate) fn squash(odds: i32) -> u16 {
    SQUASHED[(odds.clamp(-LIMIT, LIMIT) + 2048) as usize]
}

/// Moves `chance` by 2^-`shift` of the way to certainty.
#[inline(always)]
pub(crate) fn adapt(chance: &mut u16, bit: bool, shift: u32) {
    let target = if bit { 65_535 } else { (1 << shift) - 1 };
    *chance = (i32::from(*chance) + ((target - i32::from(*chance)) >> shift)) as u16;
}

/// A counter is a chance in its top twelve bits, over how many flags it has seen. This one is even, and has seen none.
pub(crate) const BLANK: u16 = 1 << 15;

/// The chance that `inputs`, which are log odds, come to under the sum of three sets of weights.
#[inline(always)]
pub(crate) fn weigh<const N: usize>(inputs: [i32; N], [a, b, c]: [[i32; N]; 3]) -> u16 {
    let mut sum = 0i32;
    for (lane, input) in inputs.into_iter().enumerate() {
        let weight = a[lane].wrapping_add(b[lane]).wrapping_add(c[lane]);
        sum = sum.wrapping_add((weight >> 4).wrapping_mul(input));
    }
    squash(sum >> 12)
}

/// What `weights` become after the chance for `inputs` was too low by `error`.
#[inline(always)]
pub(crate) fn train<const N: usize>(mut weights: [i32; N], inputs: [i32; N], error: i32) -> [i32; N] {
    for (weight, input) in weights.iter_mut().zip(inputs) {
        *weight = weight.wrapping_add(input.wrapping_mul(error).wrapping_add(1 << 15) >> 16);
    }
    weights
}
