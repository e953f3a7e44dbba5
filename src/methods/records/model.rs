//! What encoder and decoder both know while they go through the records.

use super::coder::FieldCoder;
use super::guesses::{Guessers, Guesses};
use super::plan::{Listing, Plan, Source};
use super::symbols::{Key, Symbols};
use super::ways::Way;
use crate::dictionary::context_map::mix;
use crate::machine::buffer::Buffer;
use crate::steps::fields::Value;

/// How many values a column keeps for their shapes.
const EXAMPLES: usize = 16;
/// How many of the values that any column has named or spelled can be named by all.
const SHARED: usize = 1 << 16;
/// A shorter value is not among those.
pub(super) const SHORTEST_SHARED: usize = 4;
/// No list grows longer, so that both kinds of index have a class for all of it.
const LONGEST_LIST: usize = 1 << 20;

pub(super) struct Column {
    pub(super) number: usize,
    pub(super) plan: Plan,
    guessers: Guessers,
    /// What its symbols are about.
    pub(super) key: Key,
    pub(super) list: Buffer<Value>,
    pub(super) last_step: i64,
    /// The latest first.
    pub(super) examples: [Value; EXAMPLES],
}

/// What all columns share.
pub(super) struct Model {
    /// By [`Source`].
    sources: Vec<Value>,
    pub(super) guesses: Guesses,
    pub(super) symbols: Symbols,
    /// A ring.
    shared: Buffer<Value>,
    pub(super) shared_count: usize,
    pub(super) last_step: i64,
    /// One more than the highest template that was given.
    pub(super) unused_template: u64,
    /// How many more values all lists together may take.
    list_room: usize,
}

impl Model {
    pub(super) fn new(plans: Vec<Plan>, text_len: usize) -> (Self, Vec<Column>) {
        let mut guesses = Guesses::new(text_len);
        let column = |(number, plan): (usize, Plan)| Column {
            number,
            guessers: guesses.add_column(number, &plan),
            plan,
            key: Key { subject: mix(0, number as u64 + 1), context: 0 },
            list: Buffer::default(),
            last_step: 0,
            examples: [Value::default(); EXAMPLES],
        };
        let columns: Vec<Column> = plans.into_iter().enumerate().map(column).collect();
        let model = Model {
            sources: vec![Value::default(); 2 * columns.len() + 2],
            guesses,
            symbols: Symbols::new(text_len),
            shared: Buffer::stale(SHARED),
            shared_count: 0,
            last_step: 0,
            unused_template: 0,
            list_room: text_len / 16 + 8192,
        };
        (model, columns)
    }

    /// The value, if one of the column's guesses has it.
    #[inline(always)]
    pub(super) fn guess(
        &mut self,
        coder: &mut impl FieldCoder,
        column: &mut Column,
        is_wanted: impl Fn(Value) -> bool,
    ) -> Option<Value> {
        coder.start_value(column.number, &column.plan, &self.sources);
        self.guesses.offer(coder, &mut column.guessers, &self.sources, is_wanted)
    }

    /// Makes `value` the latest of the column with that number.
    #[inline(always)]
    pub(super) fn settle(&mut self, column: usize, value: Value) {
        let [latest, earlier] = &mut self.sources.as_chunks_mut().0[column + 1];
        *earlier = std::mem::replace(latest, value);
    }

    #[inline(always)]
    pub(super) fn source(&self, source: Source) -> Value {
        self.sources[usize::from(source.0)]
    }

    /// The shared value that has `distance` others after it.
    #[inline(always)]
    pub(super) fn shared(&self, distance: usize) -> Option<Value> {
        (distance < self.shared_count.min(SHARED)).then(|| self.shared[(self.shared_count - 1 - distance) % SHARED])
    }

    /// Notes a value that no guess had, and the way that it was given.
    #[inline(always)]
    pub(super) fn learn(&mut self, coder: &mut impl FieldCoder, column: &mut Column, value: Value, way: Way) {
        let is_listed = matches!(way, Way::Listed(_));
        self.guesses.learn(value, !is_listed && column.number > 0);
        if is_listed && column.plan.listing == Listing::Indexed {
            return;
        }
        if column.plan.listing != Listing::None && self.list_room > 0 && column.list.len() < LONGEST_LIST {
            if column.plan.listing == Listing::Indexed {
                self.count_first_use(coder, column);
            }
            self.list_room -= 1;
            column.list.push(value);
        }
        if column.number == 0 {
            self.unused_template = self.unused_template.max(value.word() + 1);
        } else if let Way::Parts(_) | Way::Pooled = way {
            let displaced = if let Way::Parts(rank) = way { rank } else { EXAMPLES - 1 };
            if displaced > 0 {
                column.examples.copy_within(..displaced, 1);
            }
            column.examples[0] = value;
        }
        if value.len() >= SHORTEST_SHARED {
            self.shared[self.shared_count % SHARED] = value;
            self.shared_count += 1;
        }
    }
}
