//! Goes through the records, and finds for each value that no guess has the cheapest way to give it.

use super::coder::FieldCoder;
use super::digits::{Run, have_same_shape};
use super::model::{Column, Model, SHORTEST_SHARED};
use super::plan::{Listing, Plan};
use super::symbols::class_of;
use super::ways::{LONGEST_EXAMPLE, Way};
use crate::dictionary::context_map::{ContextMap, mix};
use crate::entropy::range::RangeEncoder;
use crate::machine::buffer::Buffer;
use crate::machine::cpu::dispatch;
use crate::steps::fields::{Records, Value};

pub(super) trait Writer: FieldCoder<Channel = RangeEncoder> {}

impl<C: FieldCoder<Channel = RangeEncoder>> Writer for C {}

/// What the records came to.
pub(super) struct Encoded {
    pub(super) stream: Buffer,
    /// By column: the strings that it leaves to another method, each with an LF after it.
    pub(super) pools: Vec<Buffer>,
    /// By column: the bytes of the stream that it took.
    pub(super) costs: Vec<usize>,
}

struct Encoder<'a> {
    text: &'a [u8],
    model: Model,
    /// By column and text: the latest index in the column's list.
    indexes: ContextMap<u32>,
    max_indexes: usize,
    /// By text, losing collisions: how many values had been shared with the latest one.
    shared_counts: Buffer<u32>,
    pools: Vec<Buffer>,
}

pub(super) fn encode(mut coder: impl Writer, text: &[u8], records: &Records, plans: Vec<Plan>) -> Encoded {
    dispatch(
        #[inline(always)]
        move |_| {
            let (mut costs, max_indexes) = (vec![0; plans.len()], text.len() / 32 + 8192);
            let (model, mut columns) = Model::new(plans, text.len());
            let mut encoder = Encoder {
                text,
                model,
                indexes: ContextMap::with_capacity(max_indexes),
                max_indexes,
                shared_counts: Buffer::filled((text.len() / 64).next_power_of_two().clamp(1 << 10, 1 << 16), 0),
                pools: columns.iter().map(|_| Buffer::default()).collect(),
            };
            for (template, numbers, values) in records.iter() {
                encoder.model.guesses.start_record();
                let (mut column, mut value, mut fields) = (0, template, numbers.iter().zip(values));
                loop {
                    let before = coder.channel().len();
                    encoder.put(&mut coder, &mut columns[column], value);
                    if coder.channel().len() > before {
                        costs[column] += coder.channel().len() - before;
                    }
                    let Some((&next_column, &next_value)) = fields.next() else { break };
                    (column, value) = (next_column.into(), next_value);
                }
            }
            Encoded { stream: coder.into_channel().finish(), pools: encoder.pools, costs }
        },
    )
}

impl Encoder<'_> {
    #[inline(always)]
    fn put(&mut self, coder: &mut impl Writer, column: &mut Column, value: Value) {
        let text = self.text;
        // Both sides must go on with the same word for a text, which is that of the occurrence that was named.
        let known = match self.model.guess(
            coder,
            column,
            #[inline(always)]
            |candidate| value.reads_as(candidate, text),
        ) {
            Some(known) => known,
            None => self.give(coder, column, value),
        };
        self.model.settle(column.number, known);
    }

    #[inline(always)]
    fn give(&mut self, coder: &mut impl Writer, column: &mut Column, value: Value) -> Value {
        let (text, fingerprint, list_len) = (self.text, value.fingerprint(self.text), column.list.len());
        let key = mix(fingerprint, column.number as u64);
        let entry = if column.plan.listing == Listing::None { None } else { self.indexes.get(key) };
        let listed =
            entry.map(|entry| self.indexes[entry] as usize).and_then(|index| Some((index, *column.list.get(index)?)));
        let listed = listed.filter(
            #[inline(always)]
            |&(_, known)| value.reads_as(known, text),
        );
        if let (Some((index, known)), Listing::Indexed) = (listed, column.plan.listing) {
            self.model.way(coder, column, Way::Listed(index));
            self.model.learn(coder, column, known, Way::Listed(index));
            return known;
        }

        let (shared_slot, shared_count) =
            ((fingerprint >> 40) as usize & (self.shared_counts.len() - 1), self.model.shared_count);
        let (way, known) = match column.number {
            0 if value.word() == self.model.unused_template => (Way::Pooled, value),
            0 => (Way::Shared(value.word() as usize), value),
            _ => self.choose(column, value, listed, shared_slot),
        };
        self.model.way(coder, column, way);
        self.spell(coder, column, way, value.bytes(text));
        self.model.learn(coder, column, known, way);
        if self.model.shared_count > shared_count {
            self.shared_counts[shared_slot] = self.model.shared_count as u32;
        }
        match entry {
            _ if column.list.len() == list_len => {}
            Some(entry) => self.indexes[entry] = list_len as u32,
            None => {
                if self.indexes.len() == self.max_indexes {
                    self.indexes.clear();
                }
                self.indexes.add(key, list_len as u32);
            }
        }
        known
    }

    /// Compares rough counts of bits.
    #[inline(always)]
    fn choose(
        &self,
        column: &Column,
        value: Value,
        listed: Option<(usize, Value)>,
        shared_slot: usize,
    ) -> (Way, Value) {
        /// A place among the shared values is harder to predict than the other ways.
        const SHARED_BITS: usize = 4;
        let (text, bytes) = (self.text, value.bytes(self.text));
        let mut best = listed.map_or((usize::MAX, Way::Pooled, value), |(index, known)| {
            (class_of((column.list.len() - index) as u64), Way::Listed(index), known)
        });
        if let Some(stepping) = column.plan.stepping
            && let Some(step) = stepping.difference(self.model.source(stepping.base).bytes(text), bytes)
            && class_of(step.unsigned_abs()) < best.0
        {
            best = (class_of(step.unsigned_abs()), Way::Step(step), value);
        }
        if bytes.len() >= SHORTEST_SHARED && best.0 > SHARED_BITS {
            let distance = self.model.shared_count - self.shared_counts[shared_slot] as usize;
            if class_of(distance as u64) < (best.0 - SHARED_BITS).min(2 * bytes.len())
                && let Some(known) = self.model.shared(distance)
                && value.reads_as(known, text)
            {
                return (Way::Shared(distance), known);
            }
        }
        if best.1 != Way::Pooled {
            return (best.1, best.2);
        }
        let is_parted =
            |example: &Value| example.len() <= LONGEST_EXAMPLE && have_same_shape(example.bytes(text), bytes);
        let way = match column.plan.alphabet.as_ref().and_then(|alphabet| alphabet.free_in(bytes)) {
            Some(_) => Way::Random(bytes.len()),
            None if bytes.len() > LONGEST_EXAMPLE || !bytes.iter().any(u8::is_ascii_digit) => Way::Pooled,
            None => column.examples.iter().position(is_parted).map_or(Way::Pooled, Way::Parts),
        };
        (way, value)
    }

    /// Writes what follows `way`.
    #[inline(always)]
    fn spell(&mut self, coder: &mut impl Writer, column: &Column, way: Way, mut bytes: &[u8]) {
        match (way, &column.plan.alphabet) {
            (Way::Parts(rank), _) => {
                let (mut example, mut unchanged, mut place) = (column.examples[rank].bytes(self.text), true, 0);
                while let (old @ Run { width: 1.., .. }, run) = (Run::first(example), Run::first(bytes)) {
                    self.model.part(coder, column, (place, unchanged), old, run);
                    (example, bytes) = (&example[old.len()..], &bytes[run.len()..]);
                    (place, unchanged) = (place + 1, unchanged && run == old);
                }
            }
            (Way::Random(_), Some(alphabet)) => alphabet.write(coder.channel(), bytes),
            (Way::Pooled, _) if column.number > 0 => {
                for goes_on in memchr::memchr_iter(b'\n', bytes).map(|_| true).chain([false]) {
                    self.model.goes_on(coder, column, goes_on);
                }
                self.pools[column.number].extend(bytes);
                self.pools[column.number].push(b'\n');
            }
            _ => {}
        }
    }
}
