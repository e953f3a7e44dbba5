//! One description for both directions of a range coder.
//!
//! Each call takes what is to be written and returns what was coded. An encoder returns what it was given, and a
//! decoder ignores that and returns what it read. So a model is written once, over [`Channel`], and the compiler
//! drops the half that each direction does not need.

use bytemuck::{Pod, Zeroable};

use super::range::{Model, RangeDecoder, RangeEncoder};

/// The most raw bits in one step of the coder.
const RAW_BITS: u32 = 24;

pub(crate) trait Channel {
    /// Whether what is passed in is the truth, so that a model may look ahead in it.
    const WRITES: bool;

    /// A flag whose chance of being false is `odds` in 2^16.
    fn flag_at(&mut self, odds: u16, flag: bool) -> bool;
    fn symbol(&mut self, model: &mut Model, symbol: usize) -> usize;
    /// One of `count` equally likely values, at most 2^27.
    fn below(&mut self, count: usize, value: usize) -> usize;

    #[inline(always)]
    fn flag(&mut self, odds: &mut Odds, flag: bool) -> bool {
        let flag = self.flag_at(odds.chance, flag);
        odds.learn(flag);
        flag
    }

    /// The low `count` bits of `value`, the highest first.
    #[inline(always)]
    fn bits(&mut self, mut count: u32, value: u64) -> u64 {
        let mut coded = 0;
        while count > 0 {
            let piece = count.min(RAW_BITS);
            count -= piece;
            coded = coded << piece | self.below(1 << piece, (value >> count) as usize & ((1 << piece) - 1)) as u64;
        }
        coded
    }
}

impl Channel for RangeEncoder {
    const WRITES: bool = true;

    #[inline(always)]
    fn flag_at(&mut self, odds: u16, flag: bool) -> bool {
        self.put_flag(odds, flag);
        flag
    }

    #[inline(always)]
    fn symbol(&mut self, model: &mut Model, symbol: usize) -> usize {
        self.put(model, symbol);
        symbol
    }

    #[inline(always)]
    fn below(&mut self, count: usize, value: usize) -> usize {
        self.put_below(value, count);
        value
    }
}

impl Channel for RangeDecoder<'_> {
    const WRITES: bool = false;

    #[inline(always)]
    fn flag_at(&mut self, odds: u16, _: bool) -> bool {
        self.get_flag(odds)
    }

    #[inline(always)]
    fn symbol(&mut self, model: &mut Model, _: usize) -> usize {
        self.get(model)
    }

    #[inline(always)]
    fn below(&mut self, count: usize, _: usize) -> usize {
        self.get_below(count)
    }
}

/// A channel that can also use a model without teaching it.
pub(crate) trait FixedChannel: Channel {
    fn symbol_under(&mut self, model: &Model, symbol: usize) -> usize;
}

impl FixedChannel for RangeEncoder {
    #[inline(always)]
    fn symbol_under(&mut self, model: &Model, symbol: usize) -> usize {
        self.put_under(model, symbol);
        symbol
    }
}

impl FixedChannel for RangeDecoder<'_> {
    #[inline(always)]
    fn symbol_under(&mut self, model: &Model, _: usize) -> usize {
        self.get_under(model)
    }
}

/// What one context has learned of a flag.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Odds {
    /// That the flag is false, in 2^16.
    chance: u16,
    seen: u16,
}

impl Default for Odds {
    fn default() -> Self {
        Odds { chance: 1 << 15, seen: 0 }
    }
}

impl Odds {
    const LEAST: i32 = 16;
    const MEMORY: u16 = 127;

    #[inline(always)]
    pub(crate) fn chance(self) -> u16 {
        self.chance
    }

    #[inline(always)]
    pub(crate) fn is_young(self) -> bool {
        self.seen < 8
    }

    /// Gives odds that have seen nothing a start from `other`, worth two flags.
    #[inline(always)]
    pub(crate) fn inherit(&mut self, other: Odds) {
        if self.seen == 0 {
            *self = Odds { chance: other.chance, seen: other.seen.min(2) };
        }
    }

    #[inline(always)]
    pub(crate) fn learn(&mut self, flag: bool) {
        let target = if flag { Self::LEAST } else { (1 << 16) - Self::LEAST };
        let step = ((target - i32::from(self.chance)) * super::range::rate(self.seen as u8)) >> 16;
        *self = Odds {
            chance: (i32::from(self.chance) + step) as u16,
            seen: self.seen + u16::from(self.seen < Self::MEMORY),
        };
    }
}
