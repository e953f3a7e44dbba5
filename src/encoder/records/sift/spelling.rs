//! Chooses how a column's new entries are spelled, and writes them.

use std::cmp::Reverse;

use super::binning;
use super::numbers::{self, LANES, Padded, Shape, common_factor};
use super::readings::{self, Verdict};
use crate::encoder::records::plan::spelling::alphabet;
use crate::format::methods::columns::Writer;
use crate::format::records::Value;
use crate::format::records::columns::entries::{
    Gauge, IDENTIFIER, LINE, LINE_AND_MORE, MOST_GAUGES, MOST_KIND_CONTEXTS, Spelling, zigzag,
};
use crate::format::records::columns::shapes::MOST_SHAPES;
use crate::machine::buffer::{Buffer, common_prefix};
use crate::machine::cpu::{Cpu, dispatch, prefetch};
use crate::machine::interner::Interner;

/// With fewer uses, a shape and its tables cost more than its values do as strings.
const FEWEST_USES: u32 = 6;
/// Outlines are counted until there are this many.
const MOST_OUTLINES: usize = 4096;
/// Stems, which are front coding, pay if a third of each string is a prefix of the one before, and there are this many.
const FEWEST_FOR_STEMS: usize = 64;
const STRETCH: usize = 32;
/// Each context for the kinds needs about this many entries to pay for its table.
const ENTRIES_PER_CONTEXT: usize = 256;
/// How many entries before its use a text is fetched.
const AHEAD: usize = 12;
const NO_SHAPE: u16 = u16::MAX;
/// A factor is written as a number of the range coder.
const LARGEST_FACTOR: u64 = (1 << 27) - 1;

/// The shapes that are worth having, the commonest first.
#[derive(Default)]
struct Shapes {
    shapes: Vec<Shape>,
    /// The index of the shape of each entry.
    numbers: Buffer<u16>,
    /// How many numbers their entries have in all.
    number_count: usize,
}

/// What is known of the values that have one outline.
struct Usage {
    count: u32,
    example: Padded,
    /// Bit `i` tells that byte `i` is not always the example's.
    changes: u64,
}

impl Shapes {
    #[inline(always)]
    fn find(cpu: Cpu, text: &[u8], values: impl ExactSizeIterator<Item = Value>, verdict: &Verdict) -> Shapes {
        let (mut outlines, mut usages) = (Interner::default(), Vec::<Usage>::new());
        let (mut numbers, mut last_outline, mut last) = (Buffer::filled(values.len(), NO_SHAPE), [0; _], NO_SHAPE);
        for (value, number) in values.zip(numbers.iter_mut()) {
            let Some(bytes) = numbers::padded(value, text) else { continue };
            let Some(outline) = numbers::outline(cpu, &bytes, value.len(), verdict.numerals) else { continue };
            if differences(cpu, outline, &last_outline) != 0 {
                let key = &outline[..value.len()];
                let found =
                    if outlines.len() < MOST_OUTLINES { Some(outlines.intern(key)) } else { outlines.find(key) };
                (last, last_outline) = (found.map_or(NO_SHAPE, |number| number as u16), outline);
                usages.resize_with(outlines.len(), || Usage { count: 0, example: bytes, changes: 0 });
            }
            if let Some(usage) = usages.get_mut(usize::from(last)) {
                (usage.count, usage.changes) =
                    (usage.count + 1, usage.changes | differences(cpu, bytes, &usage.example));
                *number = last;
            }
        }
        let mut kept: Vec<usize> = (0..usages.len()).filter(|&outline| usages[outline].count >= FEWEST_USES).collect();
        kept.sort_by_key(|&outline| Reverse(usages[outline].count));
        let (mut shapes, mut number_count) = (Vec::new(), 0);
        for &outline in kept.iter().take(MOST_SHAPES) {
            let (usage, mut shape) =
                (&usages[outline], Shape::new(outlines.vocabulary().get(outline), verdict.reading, verdict.numerals));
            shape.fold_constants(&usage.example, usage.changes);
            let more = usage.count as usize * shape.numbers().count();
            if numbers.len() + number_count + more > super::most_numbers(text) {
                break;
            }
            number_count += more;
            shapes.push(shape);
        }
        kept.truncate(shapes.len());
        let mut ranks = vec![NO_SHAPE; usages.len()];
        kept.iter().zip(0..).for_each(|(&outline, rank)| ranks[outline] = rank);
        numbers.iter_mut().for_each(|number| *number = ranks.get(usize::from(*number)).copied().unwrap_or(NO_SHAPE));
        Shapes { shapes, numbers, number_count }
    }

    /// Gives each number of each shape its gauge. Deltas share one if they have the same lane and the same count of
    /// lanes. Whole numbers share one if they have the same lane and width.
    fn add_gauges(&self, verdict: &Verdict, spelling: &mut Spelling) {
        let mut keys = Vec::new();
        for shape in &self.shapes {
            let gauge_of = |[lane, lane_count, width]: [usize; 3]| {
                let deltas = verdict.deltas[lane.min(LANES - 1)];
                let key = (lane, deltas, if deltas { lane_count } else { width });
                keys.iter().position(|&known| known == key).unwrap_or_else(|| {
                    if keys.len() < MOST_GAUGES {
                        keys.push(key);
                        spelling.gauges.push(Gauge { takes_deltas: deltas, factor: 0 });
                    }
                    keys.len() - 1
                }) as u8
            };
            let gauges = shape.numbers().map(gauge_of).collect();
            spelling.shapes.push(gauges);
        }
    }
}

#[inline(always)]
fn differences(cpu: Cpu, mut bytes: Padded, others: &Padded) -> u64 {
    bytes.iter_mut().zip(others).for_each(|(byte, other)| *byte ^= other);
    !cpu.mask(&bytes, |byte| byte == 0)
}

/// The numbers of a column's stream of entries, each with its context.
struct Events {
    numbers: Buffer<u64>,
    contexts: Buffer,
}

impl Events {
    #[inline(always)]
    fn push(&mut self, number: u64, context: usize) {
        self.numbers.push(number);
        self.contexts.push(context as u8);
    }

    /// Turns the signed numbers of each gauge into units of their common factor.
    fn measure(&mut self, spelling: &mut Spelling) {
        let first = spelling.gauge_context(0);
        let mut states = vec![(0i64, 0u64); spelling.gauges.len()];
        for (number, &context) in self.numbers.iter_mut().zip(self.contexts.iter()) {
            let Some((last, factor)) = states.get_mut(usize::from(context).wrapping_sub(first)) else { continue };
            let (value, deltas) = (*number as i64, spelling.gauges[usize::from(context) - first].takes_deltas);
            let amount = if deltas { value - std::mem::replace(last, value) } else { value.abs() };
            (*number, *factor) = (amount as u64, common_factor(*factor, amount));
        }
        for (gauge, (_, factor)) in spelling.gauges.iter_mut().zip(states) {
            gauge.factor = if (1..=LARGEST_FACTOR).contains(&factor) { factor as u32 } else { 1 };
        }
        for (number, &context) in self.numbers.iter_mut().zip(self.contexts.iter()) {
            let Some(gauge) = spelling.gauges.get(usize::from(context).wrapping_sub(first)) else { continue };
            let units = if gauge.factor == 1 { *number as i64 } else { *number as i64 / i64::from(gauge.factor) };
            *number = if gauge.takes_deltas { zigzag(units) } else { units as u64 };
        }
    }
}

/// Writes the entries, and says in a word what most of them are.
pub(super) fn write(text: &[u8], texts: &[Value], new: &[u32], out: &mut Writer<'_>) -> &'static str {
    let value_at = |index: usize| {
        // A column's texts lie far apart.
        prefetch(texts, new.get(index + 2 * AHEAD).map_or(0, |&number| number as usize));
        new.get(index + AHEAD).inspect(|&&number| texts[number as usize].prefetch(text));
        texts[new[index] as usize]
    };
    let (count, values) = (new.len(), (0..new.len()).map(value_at));
    if count == 0 {
        return "copy";
    }
    let stretch = (count / 64).clamp(6, STRETCH).min(count.div_ceil(4));
    let quarters = new.chunks(count.div_ceil(4)).flat_map(|quarter| quarter.iter().take(stretch));
    let sample: Vec<Value> = quarters.map(|&number| texts[number as usize]).collect();
    let strings: Vec<&[u8]> = sample.iter().map(|value| value.bytes(text)).collect();
    let mut spelling = Spelling { alphabet: alphabet(&strings), ..Spelling::default() };
    let (shared, bytes) = strings
        .windows(2)
        .fold((0, 0), |sums, pair| (sums.0 + common_prefix(pair[0], pair[1]), sums.1 + pair[1].len()));
    let verdict = (spelling.alphabet.is_none() && count >= FEWEST_USES as usize)
        .then(|| readings::judge(text, &sample, stretch))
        .flatten();
    let shapes = verdict.as_ref().map_or_else(Shapes::default, |verdict| {
        dispatch(
            #[inline(always)]
            |cpu| Shapes::find(cpu, text, values.clone(), verdict),
        )
    });
    verdict.iter().for_each(|verdict| shapes.add_gauges(verdict, &mut spelling));
    let shape_count = shapes.shapes.len();
    spelling.kind_contexts = (count / ENTRIES_PER_CONTEXT).clamp(1, MOST_KIND_CONTEXTS.min(shape_count + 1));
    let unshaped = count - shapes.numbers.iter().filter(|&&number| number != NO_SHAPE).count();
    spelling.has_stems =
        spelling.alphabet.is_none() && unshaped >= FEWEST_FOR_STEMS && 3 * shared > bytes + 2 * sample.len();
    for shape in &shapes.shapes {
        out.pool.extend(&shape.text());
        out.pool.push(b'\n');
    }

    let most =
        count + shapes.number_count + if spelling.context_count() > spelling.length_context() { unshaped } else { 0 };
    let mut events = Events { numbers: Buffer::with_capacity(most), contexts: Buffer::with_capacity(most) };
    let (last_context, mut context, mut strings) = (spelling.kind_contexts - 1, 0, 0);
    for (index, value) in values.enumerate() {
        let value = value.bytes(text);
        let (number, before) =
            (shapes.numbers.get(index).map_or(usize::MAX, |&number| number.into()), events.numbers.len());
        if let Some(shape) = shapes.shapes.get(number) {
            events.push(number as u64, context);
            let mut gauges = spelling.shapes[number].iter().map(|&gauge| spelling.gauge_context(gauge.into()));
            if shape.read(value, |number| events.push(number.value as u64, gauges.next().unwrap_or(0))) {
                context = number.min(last_context);
                continue;
            }
            events.numbers.truncate(before);
            events.contexts.truncate(before);
        }
        let mut push_kind = |kind: usize, events: &mut Events| {
            events.push(
                (shape_count + kind) as u64,
                std::mem::replace(&mut context, (shape_count + kind).min(last_context)),
            );
        };
        if let Some(alphabet) = spelling.alphabet.as_ref().filter(|alphabet| alphabet.free_in(value).is_some()) {
            push_kind(IDENTIFIER, &mut events);
            events.push(value.len() as u64, spelling.length_context());
            alphabet.write(&mut out.identifiers, value);
        } else {
            let before = index.checked_sub(1).map_or(&[][..], |before| texts[new[before] as usize].bytes(text));
            let stem = if spelling.has_stems { common_prefix(before, value) } else { 0 };
            let value = &value[stem..];
            memchr::memchr_iter(b'\n', value).for_each(|_| push_kind(LINE_AND_MORE, &mut events));
            push_kind(LINE, &mut events);
            if spelling.has_stems {
                events.push((before.len() - stem) as u64, spelling.stem_context());
            }
            out.pool.extend(value);
            out.pool.push(b'\n');
            strings += 1;
        }
    }
    events.measure(&mut spelling);
    out.entries(&spelling, binning::cheapest(&events.numbers, &events.contexts, spelling.context_count()));
    match spelling.alphabet {
        _ if 2 * strings > count && spelling.has_stems => "stems",
        _ if 2 * strings > count => "text",
        Some(_) => "random id",
        None if spelling.gauges.iter().any(|gauge| gauge.takes_deltas) => "steps",
        None => "number",
    }
}
