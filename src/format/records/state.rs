//! What encoder and decoder both know while they go through the records.

use super::Value;
use super::coder::FieldCoder;
use super::guesses::{Guessers, Guesses};
use super::keys::{Key, KeyedSymbols};
use super::plan::{Plan, Source};
use crate::format::context_map::mix;
use crate::machine::buffer::Buffer;

/// How many values a column keeps for their shapes.
pub(super) const EXAMPLES: usize = 16;
/// How many of the values that any column has named or spelled can be named by all.
pub(super) const SHARED: usize = 1 << 16;
pub(crate) struct Column {
    pub(crate) number: usize,
    pub(crate) plan: Plan,
    guessers: Guessers,
    /// What its symbols are about.
    pub(crate) key: Key,
    pub(crate) list: Buffer<Value>,
    pub(crate) last_delta: i64,
    /// The latest first.
    pub(crate) examples: [Value; EXAMPLES],
}

/// What all columns share.
pub(crate) struct State {
    /// By [`Source`].
    sources: Vec<Value>,
    pub(crate) guesses: Guesses,
    pub(crate) symbols: KeyedSymbols,
    /// A ring.
    pub(super) shared: Buffer<Value>,
    pub(crate) shared_count: usize,
    pub(crate) last_delta: i64,
    /// One more than the highest template that was given.
    pub(crate) unused_template: u64,
    /// How many more values all lists together may take.
    pub(super) list_room: usize,
}

impl State {
    pub(crate) fn new(plans: Vec<Plan>, text_len: usize) -> (Self, Vec<Column>) {
        let mut guesses = Guesses::new(text_len);
        let column = |(number, plan): (usize, Plan)| Column {
            number,
            guessers: guesses.add_column(number, &plan),
            plan,
            key: Key { subject: mix(0, number as u64 + 1), context: 0 },
            list: Buffer::default(),
            last_delta: 0,
            examples: [Value::default(); EXAMPLES],
        };
        let columns: Vec<Column> = plans.into_iter().enumerate().map(column).collect();
        let state = State {
            sources: vec![Value::default(); 2 * columns.len() + 2],
            guesses,
            symbols: KeyedSymbols::new(text_len),
            shared: Buffer::stale(SHARED),
            shared_count: 0,
            last_delta: 0,
            unused_template: 0,
            list_room: text_len / 16 + 8192,
        };
        (state, columns)
    }

    /// The value, if one of the column's guesses has it.
    #[inline(always)]
    pub(crate) fn guess(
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
    pub(crate) fn settle(&mut self, column: usize, value: Value) {
        let [latest, earlier] = &mut self.sources.as_chunks_mut().0[column + 1];
        *earlier = std::mem::replace(latest, value);
    }

    #[inline(always)]
    pub(crate) fn source(&self, source: Source) -> Value {
        self.sources[usize::from(source.0)]
    }

    /// The shared value that has `distance` others after it.
    #[inline(always)]
    pub(crate) fn shared(&self, distance: usize) -> Option<Value> {
        (distance < self.shared_count.min(SHARED)).then(|| self.shared[(self.shared_count - 1 - distance) % SHARED])
    }
}
