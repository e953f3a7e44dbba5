//! Decodes each column whole, and then puts the records together.

use std::hint::select_unpredictable;

use super::entries::{Entries, Speller, SpellingModels};
use super::guesses::{self, OPEN, Rows};
use super::plan::{Listing, Plan, PlanModels};
use super::shapes::LONGEST_SHAPE;
use super::table::{Table, place_among};
use super::{max_column, max_values};
use crate::entropy::bins;
use crate::entropy::range::{Model, RangeDecoder};
use crate::format::records::output::{Output, WIDE};
use crate::format::records::templates::Templates;
use crate::machine::buffer::Buffer;
use crate::machine::cpu::{Cpu, dispatch, prefetch};

/// A value's entry is fetched this many values of its column before its turn.
const AHEAD: usize = 8;
/// And the output this many bytes before it is written.
const BYTES_AHEAD: usize = 1024;

/// The sections of a payload.
pub(crate) struct Sections<'a> {
    pub(crate) side: RangeDecoder<'a>,
    pub(crate) pool: &'a [u8],
    pub(crate) identifiers: &'a [u8],
    pub(crate) streams: &'a [u8],
}

struct Decoder<'a> {
    side: RangeDecoder<'a>,
    streams: bins::Reader<'a>,
    entries: Entries<'a>,
    max_entries: usize,
    plans: PlanModels,
    spellings: SpellingModels,
    miss_counts: Model,
}

/// Fills the empty `out` with `text_len` bytes.
pub(crate) fn decode(sections: Sections<'_>, text_len: usize, out: &mut Buffer) -> Option<()> {
    let Sections { mut side, pool, identifiers, streams } = sections;
    let templates = Templates::read(&mut side, pool, text_len)?;
    let record_count = side.get_count(max_column(text_len))?;
    let strings = &pool[templates.len..];
    let (max_len, identifiers) = (strings.len() + text_len, RangeDecoder::new(identifiers));
    let mut bytes = Buffer::with_capacity(max_len + LONGEST_SHAPE + WIDE);
    bytes.extend(strings);
    let spans = Buffer::with_capacity(max_column(text_len));
    let mut decoder = Decoder {
        side,
        streams: bins::Reader::new(streams, text_len),
        entries: Entries { bytes, spans, pool: 0..strings.len(), identifiers, max_len },
        max_entries: max_column(text_len),
        plans: PlanModels::default(),
        spellings: SpellingModels::default(),
        miss_counts: Model::default(),
    };

    let mut records = Table::new(&[record_count], Buffer::default(), 0, text_len);
    decoder.column(&mut records, 0)?;
    let mut table = make_table(records, &templates, text_len)?;
    (1..templates.column_count).try_for_each(|column| decoder.column(&mut table, column))?;
    if !decoder.streams.is_at_end() || !decoder.entries.pool.is_empty() {
        return None;
    }
    decoder.entries.bytes.extend(&[0; WIDE]);
    assemble(&table, &templates, &decoder.entries, text_len, out)
}

/// Makes room for all columns, once that of the templates has told how many values each has.
fn make_table(records: Table, templates: &Templates<'_>, text_len: usize) -> Option<Table> {
    let mut uses = Buffer::filled(templates.count(), 0u32);
    for &template in records.values.iter() {
        *uses.get_mut(template as usize)? += 1;
    }
    let (mut counts, mut fields) = (vec![0; templates.column_count], Buffer::default());
    for (template, &uses) in uses.iter().enumerate() {
        for piece in templates.pieces(template as u64)? {
            let count = &mut counts[piece.column as usize];
            *count = Some(*count + uses as usize).filter(|&count| count <= max_column(text_len))?;
            fields.extend(Some([template as u32, piece.column]).filter(|_| piece.column > 0).as_slice());
        }
    }
    counts.iter().try_fold(max_values(text_len), |left, &count| left.checked_sub(count))?;
    let mut table = Table::new(&counts, fields, templates.count(), text_len);
    table.values[..counts[0]].copy_from_slice(&records.values);
    table.first_entries = records.first_entries;
    Some(table)
}

impl Decoder<'_> {
    fn column(&mut self, table: &mut Table, own: usize) -> Option<()> {
        dispatch(
            #[inline(always)]
            |cpu| {
                let plan = Plan::default().code(&mut self.side, &mut self.plans, own)?;
                let (span, mut seen) = (table.span(own), Vec::new());
                let mut rows = Rows::All(span.len());
                for _ in &plan.guesses {
                    let missed = self.misses(&rows)?;
                    seen.push(std::mem::replace(&mut rows, missed));
                }
                table.values[span].fill(OPEN);
                let new = self.listed(&plan, &rows, table, own)?;
                self.spell(cpu, new, own)?;
                table.first_entries.push(self.entries.spans.len() as u32);
                plan.guesses
                    .iter()
                    .zip(&seen)
                    .rev()
                    .try_for_each(|(&guess, rows)| guesses::fill(guess, rows, table, own))
            },
        )
    }

    /// Which of `rows` a guess misses.
    #[inline(always)]
    fn misses(&mut self, rows: &Rows) -> Option<Rows> {
        let count = Some(self.side.get_number(&mut self.miss_counts)).filter(|&count| count <= rows.len())?;
        let (mut missed, len) = (Buffer::stale(count), rows.len() as u64);
        if count > 0 {
            self.streams.stream(
                1,
                &mut self.side,
                #[inline(always)]
                |hits| {
                    let mut next = 0u64;
                    for row in missed.iter_mut() {
                        let index = next.checked_add(hits.next(0)).filter(|&index| index < len)?;
                        (*row, next) = (rows.get(index as usize) as u32, index + 1);
                    }
                    Some(())
                },
            )?;
        }
        Some(Rows::Some(missed))
    }

    /// Gives each of `rows` its value, and returns how many of them are new entries.
    #[inline(always)]
    fn listed(&mut self, plan: &Plan, rows: &Rows, table: &mut Table, own: usize) -> Option<usize> {
        let (first, span) = (self.entries.spans.len() as u32, table.span(own));
        let mut next = first;
        if plan.listing == Listing::None || rows.len() == 0 {
            let values = &mut table.values[span];
            rows.each(|row| (values[row], next) = (next, next + 1));
            return Some(rows.len());
        }
        let (contexts, linked, values) = match plan.context {
            Some((link, count)) => {
                let entries = table.entries(link.column).start;
                let (linked, values) = table.linked(link, own)?;
                (entries..entries + count as u32 - 1, Some(linked), values)
            }
            None => (0..0, None, &mut table.values[span]),
        };
        let (linked, is_recent) = (linked.as_deref().unwrap_or_default(), plan.listing == Listing::Recent);
        self.streams.stream(
            contexts.len() + 1,
            &mut self.side,
            #[inline(always)]
            |places| {
                for index in 0..rows.len() {
                    let row = rows.get(index);
                    let place = places.next(linked.get(row).map_or(0, |&value| place_among(&contexts, value)));
                    let known = if is_recent {
                        values[rows.get((index as u64).checked_sub(place)? as usize)]
                    } else {
                        Some(first.wrapping_add(place as u32).wrapping_sub(1))
                            .filter(|_| place <= (next - first).into())?
                    };
                    values[row] = select_unpredictable(place == 0, next, known);
                    next += u32::from(place == 0);
                }
                Some((next - first) as usize)
            },
        )
    }

    /// Adds `count` entries. Those of column 0 are the templates, and have no text.
    #[inline(always)]
    fn spell(&mut self, cpu: Cpu, count: usize, own: usize) -> Option<()> {
        if self.entries.spans.len() + count > self.max_entries {
            return None;
        } else if own == 0 || count == 0 {
            self.entries.spans.room(count).fill([0; 2]);
            self.entries.spans.advance(count);
            return Some(());
        }
        let speller = Speller::read(&mut self.side, &mut self.spellings, &mut self.entries)?;
        self.streams.stream(
            speller.context_count(),
            &mut self.side,
            #[inline(always)]
            |stream| speller.spell(cpu, count, stream, &mut self.entries),
        )
    }
}

fn assemble(
    table: &Table,
    templates: &Templates<'_>,
    entries: &Entries<'_>,
    text_len: usize,
    out: &mut Buffer,
) -> Option<()> {
    let bytes = out.room(text_len + WIDE);
    let (values, spans, strings) = (&*table.values, &*entries.spans, &*entries.bytes);
    dispatch(
        #[inline(always)]
        move |_| {
            let (mut out, cursors) = (Output { bytes, len: 0 }, &mut *table.starts.clone());
            for &template in &values[table.span(0)] {
                let (end, fields) = templates.pieces(template.into())?.split_last()?;
                for piece in fields {
                    prefetch(out.bytes, out.len + BYTES_AHEAD);
                    templates.append(piece, &mut out)?;
                    let cursor = &mut cursors[piece.column as usize];
                    let [start, len] = *spans.get(values[*cursor] as usize)?;
                    // The processor follows only a few columns by itself.
                    prefetch(values, *cursor + 6 * AHEAD);
                    prefetch(spans, values.get(*cursor + AHEAD).map_or(0, |&later| later as usize));
                    *cursor += 1;
                    out.append(strings, start as usize, len as usize)?;
                }
                templates.append(end, &mut out)?;
            }
            (out.len == text_len).then_some(())
        },
    )?;
    out.advance(text_len);
    Some(())
}
