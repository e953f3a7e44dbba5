//! Goes through the records, and finds for each value that no guess has the cheapest way to give it.
//!
//! The [`State`] does the writing. A way may be chosen here by any rule, once it is seen to give that very value.

use crate::entropy::range::RangeEncoder;
use crate::format::context_map::{ContextMap, mix};
use crate::format::records::coder::FieldCoder;
use crate::format::records::digits::{Run, have_same_shape};
use crate::format::records::keys::class_of;
use crate::format::records::learning::SHORTEST_SHARED;
use crate::format::records::plan::{Listing, Plan};
use crate::format::records::state::{Column, State};
use crate::format::records::ways::{LONGEST_EXAMPLE, Manner, Way};
use crate::format::records::{Records, Value};
use crate::machine::buffer::Buffer;
use crate::machine::cpu::{dispatch, prefetch};

/// The values and their texts are larger than the cache, and are fetched this many values before their turn.
const AHEAD: usize = 16;

pub(crate) trait Writer: FieldCoder<Channel = RangeEncoder> {}

impl<C: FieldCoder<Channel = RangeEncoder>> Writer for C {}

/// What the records came to.
pub(crate) struct Encoded {
    pub(crate) stream: Buffer,
    /// For each column: the strings that it leaves to another method, each with an LF after it.
    pub(crate) pools: Vec<Buffer>,
    /// For each column: the bytes of the stream that it took.
    pub(crate) costs: Vec<usize>,
}

struct Encoder<'a> {
    text: &'a [u8],
    state: State,
    /// For each column and text: its latest index in the list of that column.
    indexes: ContextMap<u32>,
    max_indexes: usize,
    /// A hash table of the shared values. An entry has the value of `shared_count` when the text was last shared, and
    /// in its low byte eight more bits of the hash. Those save two cache misses for each value that is new.
    shared_counts: Buffer<u32>,
    pools: Vec<Buffer>,
}

pub(crate) fn encode(mut coder: impl Writer, text: &[u8], records: &Records, plans: Vec<Plan>) -> Encoded {
    dispatch(
        #[inline(always)]
        move |_| {
            let (mut costs, max_indexes) = (vec![0; plans.len()], text.len() / 32 + 8192);
            let (state, mut columns) = State::new(plans, text.len());
            let mut encoder = Encoder {
                text,
                state,
                indexes: ContextMap::with_capacity(max_indexes),
                max_indexes,
                shared_counts: Buffer::filled((text.len() / 64).next_power_of_two().clamp(1 << 10, 1 << 16), 0),
                pools: columns.iter().map(|_| Buffer::default()).collect(),
            };
            let mut ahead = AHEAD;
            for (template, numbers, values) in records.iter() {
                encoder.state.guesses.start_record();
                let (mut column, mut value, mut fields) = (0, template, numbers.iter().zip(values));
                loop {
                    prefetch(&records.values, ahead + 4 * AHEAD);
                    records.values.get(ahead).inspect(|later| later.prefetch(text));
                    ahead += 1;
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
        // Equal texts may lie at different places, and so be different `Value`s. The decoder knows only the occurrence
        // that was named, so the encoder must go on with that one too.
        let known = match self.state.guess(
            coder,
            column,
            #[inline(always)]
            |candidate| value.reads_as(candidate, text),
        ) {
            Some(known) => known,
            None => self.give(coder, column, value),
        };
        self.state.settle(column.number, known);
    }

    #[inline(always)]
    fn give(&mut self, coder: &mut impl Writer, column: &mut Column, value: Value) -> Value {
        let (text, fingerprint, list_len) = (self.text, value.fingerprint(self.text), column.list.len());
        let key = mix(fingerprint, column.number as u64);
        let shared_slot = (fingerprint >> 40) as usize & (self.shared_counts.len() - 1);
        let check = (fingerprint >> 56) as u8;
        prefetch(&self.shared_counts, shared_slot);
        let entry = if column.plan.listing == Listing::None { None } else { self.indexes.get(key) };
        let listed =
            entry.map(|entry| self.indexes[entry] as usize).and_then(|index| Some((index, *column.list.get(index)?)));
        let listed = listed.filter(
            #[inline(always)]
            |&(_, known)| value.reads_as(known, text),
        );
        if let (Some((index, known)), Listing::Indexed) = (listed, column.plan.listing) {
            self.state.way(coder, column, Way::Listed(index));
            self.state.learn(coder, column, known, Way::Listed(index));
            return known;
        }

        let shared_count = self.state.shared_count;
        let (way, known) = match column.number {
            0 if value.word() == self.state.unused_template => (Way::Pooled, value),
            0 => (Way::Shared(value.word() as usize), value),
            _ => self.choose(column, value, listed, (shared_slot, check)),
        };
        self.state.way(coder, column, way);
        self.spell(coder, column, way, value.bytes(text));
        self.state.learn(coder, column, known, way);
        if self.state.shared_count > shared_count {
            self.shared_counts[shared_slot] = (self.state.shared_count as u32) << 8 | u32::from(check);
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

    /// Chooses the way to give a value that no guess offered, by rough counts of bits.
    #[inline(always)]
    fn choose(
        &self,
        column: &Column,
        value: Value,
        listed: Option<(usize, Value)>,
        (shared_slot, check): (usize, u8),
    ) -> (Way, Value) {
        /// A place among the shared values is harder to predict than the other ways.
        const SHARED_BITS: usize = 4;
        let (text, bytes) = (self.text, value.bytes(self.text));
        let mut best = listed.map_or((usize::MAX, Way::Pooled, value), |(index, known)| {
            (class_of((column.list.len() - index) as u64), Way::Listed(index), known)
        });
        if let Some(delta_coding) = column.plan.delta_coding
            && let Some(delta) = delta_coding.difference(self.state.source(delta_coding.base).bytes(text), bytes)
            && class_of(delta.unsigned_abs()) < best.0
        {
            best = (class_of(delta.unsigned_abs()), Way::Delta(delta), value);
        }
        if bytes.len() >= SHORTEST_SHARED && best.0 > SHARED_BITS && self.shared_counts[shared_slot] as u8 == check {
            let distance = self.state.shared_count - (self.shared_counts[shared_slot] >> 8) as usize;
            if class_of(distance as u64) < (best.0 - SHARED_BITS).min(2 * bytes.len())
                && let Some(known) = self.state.shared(distance)
                && value.reads_as(known, text)
            {
                return (Way::Shared(distance), known);
            }
        }
        if best.1 != Way::Pooled {
            return (best.1, best.2);
        }
        let lends_its_shape =
            |example: &Value| example.len() <= LONGEST_EXAMPLE && have_same_shape(example.bytes(text), bytes);
        let way = match column.plan.alphabet.as_ref().and_then(|alphabet| alphabet.free_in(bytes)) {
            Some(_) => Way::Identifier(bytes.len()),
            None if bytes.len() > LONGEST_EXAMPLE || !bytes.iter().any(u8::is_ascii_digit) => Way::Pooled,
            None if is_bits(bytes) => Way::Pooled,
            None => column.examples.iter().position(lends_its_shape).map_or(Way::Pooled, Way::OtherNumbers),
        };
        (way, value)
    }

    /// Writes what follows `way`.
    #[inline(always)]
    fn spell(&mut self, coder: &mut impl Writer, column: &Column, way: Way, mut bytes: &[u8]) {
        match (way, &column.plan.alphabet) {
            (Way::OtherNumbers(rank), _) => {
                let (mut example, mut unchanged, mut place) = (column.examples[rank].bytes(self.text), true, 0);
                while let (old @ Run { width: 1.., .. }, run) = (Run::first(example), Run::first(bytes)) {
                    let manner = match class_of(run.number.abs_diff(old.number)) {
                        _ if run == old && (unchanged || run.number > 3) => Manner::Same,
                        class if class + 5 > class_of(run.number) => Manner::Whole,
                        _ => Manner::ByDelta,
                    };
                    self.state.run(coder, column, (place, unchanged), old, (run, manner));
                    (example, bytes) = (&example[old.len()..], &bytes[run.len()..]);
                    (place, unchanged) = (place + 1, unchanged && run == old);
                }
            }
            (Way::Identifier(_), Some(alphabet)) => alphabet.write(coder.channel(), bytes),
            (Way::Pooled, _) if column.number > 0 => {
                for goes_on in memchr::memchr_iter(b'\n', bytes).map(|_| true).chain([false]) {
                    self.state.goes_on(coder, column, goes_on);
                }
                self.pools[column.number].extend(bytes);
                self.pools[column.number].push(b'\n');
            }
            _ => {}
        }
    }
}

/// Whether it is a mask or a vector of flags. Read as a decimal number, each of its bits would cost more than three.
#[inline(always)]
fn is_bits(bytes: &[u8]) -> bool {
    let digits = || bytes.iter().filter(|byte| byte.is_ascii_digit());
    digits().all(|&digit| digit <= b'1') && digits().count() >= 8
}
