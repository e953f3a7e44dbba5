//! How a value that no guess had is given.

use super::coder::FieldCoder;
use super::digits::{MAX_DIGITS, Run, width_of};
use super::keys::{DISTANCE, GOES_ON, PADDED_NUMBER, RUNS, WIDTH, class_of};
use super::plan::{Listing, Source};
use super::state::{Column, State};
use crate::entropy::range::SYMBOLS;
use crate::format::context_map::mix;

/// A longer value cannot lend its shape.
pub(crate) const LONGEST_EXAMPLE: usize = 240;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Way {
    /// By its index in the column's list.
    Listed(usize),
    /// By how many shared values came after it. For a template: by its number.
    Shared(usize),
    /// As the base with this added to its digits.
    Delta(i64),
    /// As the example of this rank with other numbers, which follow.
    OtherNumbers(usize),
    /// As an identifier of this length, which follows.
    Identifier(usize),
    /// As the next string in the column's pool. For a template: as the next one that has not been used.
    Pooled,
}

/// How the encoder would have a run of digits given.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Manner {
    Same,
    ByDelta,
    Whole,
}

// The first symbol of a way.
const POOLED: usize = 0;
const IDENTIFIER: usize = 1;
const FIRST_EXAMPLE: usize = 2;
const OTHER_EXAMPLE: usize = 3;
const SHARED: usize = 4;
const UP: usize = 5;
const DOWN: usize = 6;
/// The delta that this column took last, and the one that any did.
const AGAIN: usize = 7;
const ALONG: usize = 8;
/// From here on: the classes of a place in the column's list or, if it has none, of a delta up.
const CLASSES: usize = 9;
const CLASS_COUNT: usize = SYMBOLS - CLASSES;
const DELTAS_WITH_A_CLASS: i64 = 1 << (CLASS_COUNT - 2);

/// Indexes below this have a group each.
pub(crate) const SMALL_INDEXES: usize = 14;
/// By group of indexes: the first index, and how many symbols of five bits follow.
const INDEX_GROUPS: [(usize, u32); CLASS_COUNT] = {
    let (mut classes, mut class, mut first) = ([(0, 0); _], 0, 0);
    while class < CLASS_COUNT {
        classes[class] = (
            first,
            match class {
                ..SMALL_INDEXES => 0,
                SMALL_INDEXES..19 => 1,
                19..21 => 2,
                21 => 3,
                _ => 4,
            },
        );
        first += 1 << (5 * classes[class].1);
        class += 1;
    }
    classes
};

/// The group of an index, and what is left of it.
#[inline(always)]
fn split_index(index: usize) -> (usize, usize) {
    let Some(beyond) = index.checked_sub(SMALL_INDEXES) else { return (index, 0) };
    let larger = INDEX_GROUPS[20..].iter().filter(|class| class.0 <= index).count();
    let class = SMALL_INDEXES + (beyond / 32).min(5) + larger;
    (class, index - INDEX_GROUPS[class].0)
}

impl State {
    /// Writes `way`, or reads one. What is read may be out of range.
    #[inline(always)]
    pub(crate) fn way(&mut self, coder: &mut impl FieldCoder, column: &mut Column, way: Way) -> Way {
        let (mut key, listing) = (column.key, column.plan.listing);
        if column.plan.context[0] != Source::NONE {
            let [first, second] = column.plan.context;
            key.context = mix(mix(1, self.source(first).word()), self.source(second).word()) | 1;
        } else if listing == Listing::None {
            key.context = mix(1, class_of(self.last_delta.unsigned_abs()) as u64) | 1;
        }
        let with_class = |number: usize| (CLASSES + class_of(number as u64), number as u64);
        let (symbol, detail) = match way {
            Way::Listed(index) if listing == Listing::Indexed => {
                (CLASSES + split_index(index).0, split_index(index).1 as u64)
            }
            Way::Listed(index) => with_class(column.list.len() - 1 - index),
            Way::Shared(distance) => (SHARED, distance as u64),
            Way::Delta(delta) if delta == column.last_delta => (AGAIN, 0),
            Way::Delta(delta) if delta == self.last_delta => (ALONG, 0),
            Way::Delta(delta @ 0..DELTAS_WITH_A_CLASS) if listing == Listing::None => with_class(delta as usize),
            Way::Delta(delta) => (if delta < 0 { DOWN } else { UP }, delta.unsigned_abs()),
            Way::OtherNumbers(0) => (FIRST_EXAMPLE, 0),
            Way::OtherNumbers(rank) => (OTHER_EXAMPLE, rank as u64),
            Way::Identifier(len) => (IDENTIFIER, len as u64),
            Way::Pooled => (POOLED, 0),
        };
        let symbols = &mut self.symbols;
        let symbol = symbols.keyed(coder, key, symbol) % SYMBOLS;
        key = key.and(symbol);
        if symbol >= CLASSES && listing == Listing::Indexed {
            let ((first, mut levels), mut rest) = (INDEX_GROUPS[symbol - CLASSES], 0);
            while levels > 0 {
                levels -= 1;
                let digit = symbols.keyed(coder, key, (detail >> (5 * levels)) as usize % SYMBOLS);
                (key, rest) = (key.and(digit), SYMBOLS * rest + digit);
            }
            return Way::Listed(first + rest);
        }
        let number = match symbol {
            POOLED => return Way::Pooled,
            FIRST_EXAMPLE => return Way::OtherNumbers(0),
            AGAIN | ALONG => 0,
            CLASSES.. => symbols.member(coder, key, symbol - CLASSES, detail),
            _ => symbols.amount(coder, key, detail),
        };
        let small = number.min(u32::MAX.into()) as usize;
        let delta = match symbol {
            IDENTIFIER => return Way::Identifier(small),
            OTHER_EXAMPLE => return Way::OtherNumbers(small),
            SHARED => return Way::Shared(small),
            CLASSES.. if listing == Listing::Recent => return Way::Listed(column.list.len().wrapping_sub(small + 1)),
            AGAIN => column.last_delta,
            ALONG => self.last_delta,
            DOWN => -(number as i64),
            _ => number as i64,
        };
        (column.last_delta, self.last_delta) = (delta, delta);
        Way::Delta(delta)
    }

    /// Counts the index that the column's next value will have, as if it had been named.
    #[inline(always)]
    pub(crate) fn count_first_use(&mut self, coder: &mut impl FieldCoder, column: &Column) {
        let (class, rest) = split_index(column.list.len());
        let digits = (0..INDEX_GROUPS[class].1).rev().map(|level| (rest >> (5 * level)) % SYMBOLS);
        let mut key = column.key;
        for symbol in [CLASSES + class].into_iter().chain(digits) {
            self.symbols.teach(key, symbol);
            coder.teach(key.subject, symbol);
            key = key.and(symbol);
        }
    }

    /// Writes the number and the width of `run`, or reads them. `old` is the example's run, and `place` counts the
    /// runs.
    /// `unchanged` tells whether all before were as in the example.
    #[inline(always)]
    pub(crate) fn run(
        &mut self,
        coder: &mut impl FieldCoder,
        column: &Column,
        (place, unchanged): (usize, bool),
        old: Run,
        (run, manner): (Run, Manner),
    ) -> Run {
        const SAME: usize = 0;
        const ABOVE: usize = 1;
        const BELOW: usize = 2;
        const PADDED: usize = 3;
        const PLAIN: usize = 4;
        let key = column.key.and(RUNS + 2 * place.min(15) + usize::from(unchanged));
        // A number is as wide as the example's if that starts with a zero, or else as wide as it needs to be.
        let usual_width =
            |number: u64| width_of(number).max(if old.width > width_of(old.number) { old.width } else { 0 });
        let distance = run.number.abs_diff(old.number);
        let symbol = match () {
            () if run == old && manner == Manner::Same => SAME,
            () if run.width != usual_width(run.number) => PADDED,
            () if manner != Manner::ByDelta => PLAIN + class_of(run.number),
            () if run.number > old.number => ABOVE,
            () => BELOW,
        };
        let number = match self.symbols.large(coder, key, symbol) {
            SAME => return old,
            way @ (ABOVE | BELOW) => {
                let distance = self.symbols.amount(coder, key.and(DISTANCE + way), distance);
                if way == ABOVE { old.number + distance } else { old.number.wrapping_sub(distance) }
            }
            PADDED => {
                let width = self.symbols.keyed(coder, key.and(WIDTH), run.width).clamp(1, MAX_DIGITS);
                return Run { width, number: self.symbols.amount(coder, key.and(PADDED_NUMBER), run.number), ..old };
            }
            symbol => self.symbols.member(coder, key, symbol - PLAIN, run.number),
        };
        Run { width: usual_width(number), number, ..old }
    }

    /// Whether a pooled string goes on past an LF.
    #[inline(always)]
    pub(crate) fn goes_on(&mut self, coder: &mut impl FieldCoder, column: &Column, goes_on: bool) -> bool {
        self.symbols.keyed(coder, column.key.and(GOES_ON), goes_on.into()) == 1
    }
}
