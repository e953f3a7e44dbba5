//! Frequency classes: the static code for a symbol that is not among the recent ones.
//!
//! Symbols that miss about equally often share a class. A miss is coded as its class, which the context
//! predicts, and its place in the class as plain bits. So classes are made a power of two large.

use std::collections::BinaryHeap;

use crate::entropy::bits::{LOG_UNIT, bit_length, log2};
use crate::entropy::range::{Model, RangeDecoder, RangeEncoder};
use crate::machine::buffer::table;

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
    symbols: Box<[u16; 1 << 17]>,
    firsts: [u32; MAX_CLASSES + 1],
}

impl Members {
    /// Where the members of `class` start. That of class 0, and of any that cannot exist, is the zero.
    pub(crate) fn first(&self, class: usize) -> u32 {
        self.firsts.get(class).copied().unwrap_or(0)
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: u32) -> u16 {
        self.symbols[index as usize % self.symbols.len()]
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
    fn of_plain_bytes() -> Self {
        Classes::from_tags((0..=u8::MAX).map(|byte| 1 + (byte / 32).min(4)).collect()).expect("five classes")
    }

    /// Groups the symbols by how often each misses.
    pub(crate) fn from_misses(misses: &[u32], max_classes: usize) -> Self {
        Classes::with_singles(misses, max_classes, 0)
    }

    /// The same, but that many of the commonest symbols get a class each.
    pub(crate) fn with_singles(misses: &[u32], max_classes: usize, singles: usize) -> Self {
        let mut ranked: Vec<u32> = (0..misses.len() as u32).filter(|&symbol| misses[symbol as usize] > 0).collect();
        ranked.sort_by_key(|&symbol| std::cmp::Reverse(misses[symbol as usize]));
        let counts: Vec<u32> = ranked.iter().map(|&symbol| misses[symbol as usize]).collect();

        // In a short text a byte misses about once, and listing it would cost more than that miss.
        if misses.len() == 256 && counts.iter().sum::<u32>() as usize <= 4 * counts.len() {
            return Classes::of_plain_bytes();
        }
        let mut tags = vec![0; misses.len()];
        let mut members = ranked.iter();
        let singles = singles.min(counts.len().saturating_sub(1));
        let sizes = std::iter::repeat_n(1, singles).chain(cheapest_sizes(&counts[singles..], max_classes - singles));
        for (size, tag) in sizes.zip(1..) {
            members.by_ref().take(size).for_each(|&symbol| tags[symbol as usize] = tag);
        }
        Classes::from_tags(tags).expect("no more classes than allowed")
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
    pub(crate) fn places(&self) -> Box<[u32; 1 << 16]> {
        let (mut places, mut filled): (Box<[u32; 1 << 16]>, _) = (table(), [0; MAX_CLASSES + 1]);
        for (place, &tag) in places.iter_mut().zip(&self.tags) {
            *place = filled[usize::from(tag)] << 16 | u32::from(tag);
            filled[usize::from(tag)] += 1;
        }
        places
    }

    pub(crate) fn members(&self) -> Members {
        let mut members = Members { symbols: table(), firsts: [0; MAX_CLASSES + 1] };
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
        for &tag in self.tags.iter().filter(|_| is_listed) {
            side.put(&mut models[usize::from(std::mem::replace(&mut last, tag) > 0)], tag.into());
        }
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

/// Cuts falling `counts` into classes. Starting from one class for all, it makes the cut that saves the most
/// bits, at a power of two from either end of a class, until none is worth a class more.
fn cheapest_sizes(counts: &[u32], max_classes: usize) -> Vec<usize> {
    let sums: Vec<u64> = std::iter::once(0)
        .chain(counts.iter().scan(0, |sum, &count| {
            *sum += u64::from(count);
            Some(*sum)
        }))
        .collect();
    let total = sums[counts.len()];
    // Naming the class and the place for each miss, and the class for each member.
    let cost = |start: usize, end: usize| {
        let (misses, size) = (sums[end] - sums[start], (end - start) as u64);
        let per_miss = log2(total) - log2(misses) + i64::from(bit_length(size as u32 - 1)) * LOG_UNIT;
        misses as i64 * per_miss + size as i64 * (log2(counts.len() as u64) - log2(size))
    };
    // The models must learn or list one more event in every context.
    let class_cost = 10 * LOG_UNIT * i64::from(bit_length(total as u32));

    let best_cut = |start: usize, end: usize| {
        let steps = (0..17).map(|bits| 1 << bits).take_while(|&step| step < end - start);
        let cuts = steps.flat_map(|step| [start + step, end - step]);
        cuts.map(|cut| (cost(start, end) - cost(start, cut) - cost(cut, end), cut, start, end)).max()
    };

    let mut cuts = vec![0, counts.len()];
    let mut candidates: BinaryHeap<_> = best_cut(0, counts.len()).into_iter().collect();
    while cuts.len() <= max_classes
        && let Some((_, cut, start, end)) = candidates.pop().filter(|best| best.0 > class_cost)
    {
        cuts.push(cut);
        candidates.extend([best_cut(start, cut), best_cut(cut, end)].into_iter().flatten());
    }
    cuts.sort_unstable();
    cuts.windows(2).map(|class| class[1] - class[0]).collect()
}
