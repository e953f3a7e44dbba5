//! Frequency classes: the static code for a symbol that is not among the recent ones.
//!
//! Symbols that miss about equally often share a class. A miss is coded as its class, which the context
//! predicts, and its place in the class as raw bits. So classes are made a power of two large.

use crate::entropy::bits::bit_length;
use crate::entropy::range::{Model, RangeDecoder, RangeEncoder};
use crate::machine::buffer::Table;
use crate::machine::cpu::dispatch;

/// A symbol's tag is its class, from 1, or 0 if it never misses.
pub(crate) const MAX_CLASSES: usize = 30;
/// The tag of a token that has no symbol of its own.
pub(crate) const RARE_TAG: u8 = 31;

pub(crate) struct Classes {
    tags: Vec<u8>,
    /// By tag.
    sizes: [u32; MAX_CLASSES + 1],
}

/// A zero, and then the symbols of each class in turn.
pub(crate) struct Members {
    symbols: Table<u16, { 1 << 17 }>,
    firsts: [u32; MAX_CLASSES + 1],
}

impl Members {
    /// Where the members of `class` start. That of class 0, and of any that cannot exist, is the zero.
    pub(crate) fn first(&self, class: usize) -> u32 {
        self.firsts.get(class).copied().unwrap_or(0)
    }

    /// A function from an index to its symbol. It keeps the table's address in a register.
    #[inline(always)]
    pub(crate) fn getter(&self) -> impl Fn(u32) -> u16 {
        let symbols = &*self.symbols;
        #[inline(always)]
        move |index| symbols[index as usize % symbols.len()]
    }
}

impl Classes {
    pub(crate) fn from_tags(tags: Vec<u8>) -> Option<Self> {
        let mut sizes = [0; MAX_CLASSES + 1];
        for &tag in &tags {
            *sizes.get_mut(usize::from(tag))? += 1;
        }
        Some(Classes { tags, sizes })
    }

    /// Classes of bytes that cost nothing to write down: controls, digits and punctuation, capitals, small
    /// letters, and the rest.
    pub(crate) fn of_plain_bytes() -> Self {
        Classes::from_tags((0..=u8::MAX).map(|byte| 1 + (byte / 32).min(4)).collect()).expect("five classes")
    }

    pub(crate) fn tags(&self) -> &[u8] {
        &self.tags
    }

    /// The highest class in use.
    pub(crate) fn count(&self) -> usize {
        self.sizes.iter().rposition(|&size| size > 0).unwrap_or(0)
    }

    /// How many bits give a place in `class`.
    pub(crate) fn place_bits(&self, class: usize) -> u32 {
        bit_length(self.sizes[class].saturating_sub(1))
    }

    /// For each symbol: its place among the members of its class in the high half, and the class in the low.
    pub(crate) fn places(&self) -> Table<u32, { 1 << 16 }> {
        let (mut places, mut filled) = (Table::zeroed_up_to(0), [0; MAX_CLASSES + 1]);
        for (place, &tag) in places.iter_mut().zip(&self.tags) {
            *place = filled[usize::from(tag)] << 16 | u32::from(tag);
            filled[usize::from(tag)] += 1;
        }
        places
    }

    pub(crate) fn members(&self) -> Members {
        // A damaged place may lie up to a class past the last.
        let mut members =
            Members { symbols: Table::zeroed_up_to(2 * self.tags.len() + 2), firsts: [0; MAX_CLASSES + 1] };
        let mut next = 1;
        for (first, size) in members.firsts.iter_mut().zip(self.sizes).skip(1) {
            (*first, next) = (next, next + size);
        }
        let mut filled = members.firsts;
        for (&tag, symbol) in self.tags.iter().zip(0..=u16::MAX).filter(|(tag, _)| **tag > 0) {
            members.symbols[filled[usize::from(tag)] as usize] = symbol;
            filled[usize::from(tag)] += 1;
        }
        members
    }

    /// The tags of words go with the vocabulary. Those of bytes go here, each predicted by the one before.
    pub(crate) fn write_for_bytes(&self, side: &mut RangeEncoder) {
        let is_listed = self.tags != Classes::of_plain_bytes().tags;
        side.put_bits(is_listed.into(), 1);
        let (mut models, mut last) = ([Model::default(); 2], 0);
        dispatch(
            #[inline(always)]
            |_| {
                for &tag in self.tags.iter().filter(|_| is_listed) {
                    side.put(&mut models[usize::from(std::mem::replace(&mut last, tag) > 0)], tag.into());
                }
            },
        );
    }

    pub(crate) fn read_for_bytes(side: &mut RangeDecoder<'_>) -> Option<Self> {
        if side.get_bits(1) == 0 {
            return Some(Classes::of_plain_bytes());
        }
        let (mut models, mut last) = ([Model::default(); 2], 0);
        let next_tag = |_| {
            last = side.get(&mut models[usize::from(last > 0)]) as u8;
            last
        };
        Classes::from_tags((0..256).map(next_tag).collect())
    }
}
