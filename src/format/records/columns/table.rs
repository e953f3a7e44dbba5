//! The values of all columns, one column after the other, and what a [`Link`] gives for each value of one.

use std::ops::{Deref, Range};

use super::plan::Link;
use crate::machine::buffer::Buffer;

/// The most work for all links of a block together, which bounds their time.
fn max_work(text_len: usize) -> usize {
    (1 << 20) + 16 * text_len
}

pub(crate) struct Table {
    pub(crate) values: Buffer<u32>,
    /// By column, and once more for the end: where its values start.
    pub(crate) starts: Vec<usize>,
    /// By column, as far as they are done, and once more: its first entry.
    pub(crate) first_entries: Vec<u32>,
    /// The template and the column of each field of each template, in the order of the columns.
    fields: Buffer<[u32; 2]>,
    template_count: usize,
    work_left: usize,
}

/// A link's value for each value of a column.
pub(crate) enum Linked<'a> {
    Aligned(&'a [u32]),
    Gathered(Buffer<u32>),
}

impl Deref for Linked<'_> {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        match self {
            Linked::Aligned(values) => values,
            Linked::Gathered(values) => values,
        }
    }
}

impl Table {
    /// It has room for `counts` values in each column. `fields` are the template and the column of every field.
    pub(crate) fn new(counts: &[usize], mut fields: Buffer<[u32; 2]>, template_count: usize, text_len: usize) -> Self {
        let ends = counts.iter().scan(0, |end, count| Some(*end + count).inspect(|&sum| *end = sum));
        let starts: Vec<usize> = [0].into_iter().chain(ends).collect();
        fields.sort_unstable_by_key(|&[_, column]| column);
        let (values, work_left) = (Buffer::stale(starts[counts.len()]), max_work(text_len));
        Table { values, starts, first_entries: vec![0], fields, template_count, work_left }
    }

    pub(crate) fn span(&self, column: usize) -> Range<usize> {
        self.starts[column]..self.starts[column + 1]
    }

    /// Those of a column that is done.
    pub(crate) fn entries(&self, column: usize) -> Range<u32> {
        self.first_entries[column]..self.first_entries[column + 1]
    }

    /// The link's values, and those of column `own` to work on; `None` if there can be no such link.
    pub(crate) fn linked(&mut self, link: Link, own: usize) -> Option<(Linked<'_>, &mut [u32])> {
        let (source, span) = (self.span(link.column), self.span(own));
        let gathering = if link.is_aligned { 0 } else { self.starts[1] + self.template_count };
        self.work_left = self.work_left.checked_sub(gathering + self.entries(link.column).len())?;
        let gathered = (!link.is_aligned).then(|| self.gather(link.column, own));
        let (done, rest) = self.values.split_at_mut(span.start);
        let linked = gathered.map_or(Linked::Aligned(&done[source]), Linked::Gathered);
        (linked.len() == span.len()).then(|| (linked, &mut rest[..span.len()]))
    }

    /// For each value of `own`: the latest of `source` at the end of its record, or entry 0 if there is none yet.
    fn gather(&self, source: usize, own: usize) -> Buffer<u32> {
        let mut counts = Buffer::filled(self.template_count, [u32::from(source == 0), 0]);
        for (side, column) in [source, own].into_iter().enumerate() {
            let fields = &self.fields[self.fields.partition_point(|field| (field[1] as usize) < column)..];
            fields
                .iter()
                .take_while(|field| field[1] as usize == column)
                .for_each(|field| counts[field[0] as usize][side] += 1);
        }
        let (values, len) = (&self.values[self.span(source)], self.span(own).len());
        let (mut gathered, mut seen, mut place) = (Buffer::stale(len + 1), 0usize, 0);
        for &template in &self.values[self.span(0)] {
            let [in_source, in_own] = counts[template as usize];
            seen += in_source as usize;
            let latest = values.get(seen.wrapping_sub(1)).copied().unwrap_or(0);
            // It is written over unless the record has the column.
            gathered[place] = latest;
            if in_own > 1 {
                gathered[place..][..in_own as usize].fill(latest);
            }
            place += in_own as usize;
        }
        gathered.truncate(len);
        gathered
    }
}

/// The place of `value` among `entries`. All other values share the place after those.
#[inline(always)]
pub(crate) fn place_among(entries: &Range<u32>, value: u32) -> usize {
    value.wrapping_sub(entries.start).min(entries.end - entries.start) as usize
}
