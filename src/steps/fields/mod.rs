//! Cuts text into *records*: each a template, which is its constant text, and the values of its fields.
//!
//! A record is mostly a line. It is cut as a row of a [`table`], as a tuple of [`sql`], or as a line of a [`log`], in
//! which [`json`] may occur. What is left around the fields is interned, and only a new template is looked at
//! again, to give each of its fields a [column](columns).
//!
//! None of this is part of a format. Any cut restores the text, and a poor one only costs size.

mod columns;
mod gluing;
mod json;
mod log;
mod sql;
mod table;
mod templates;
mod value;

pub(crate) use value::Value;

use crate::machine::buffer::{Buffer, flag_first, load};
use crate::machine::cpu::dispatch;
use templates::Templates;

/// Stands for a field in a template's text.
pub(crate) const MARK: u8 = 0x7F;
/// A record ends soon after this many fields, so that endless lines have templates that repeat.
const LONG_RECORD: usize = 128;

/// A text as records.
#[derive(Default)]
pub(crate) struct Records {
    /// For each record in turn: the number of its template, and then the value of each field.
    pub(crate) values: Buffer<Value>,
    /// The texts of the templates, numbered by first use, one after the other.
    pub(crate) texts: Buffer,
    /// The column of each field of each template. Columns are numbered by first use, from 1: column 0 is the templates.
    pub(crate) columns: Buffer<u16>,
    /// For each template, and once more for the end: where its text and its columns start.
    pub(crate) starts: Buffer<[u32; 2]>,
    /// By column.
    pub(crate) names: Vec<String>,
    /// By column: how many values it has.
    pub(crate) counts: Vec<usize>,
}

impl Records {
    pub(crate) fn template_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// Its text and its columns.
    #[inline(always)]
    pub(crate) fn template(&self, number: usize) -> (&[u8], &[u16]) {
        let [[text, columns], [text_end, columns_end]] =
            [number, number + 1].map(|n| self.starts[n].map(|i| i as usize));
        (&self.texts[text..text_end], &self.columns[columns..columns_end])
    }

    /// Each record's template number, columns and values.
    #[inline(always)]
    pub(crate) fn iter(&self) -> impl Iterator<Item = (Value, &[u16], &[Value])> {
        let mut rest = &*self.values;
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let template = *rest.split_off_first()?;
                let columns = self.template(template.word() as usize).1;
                Some((template, columns, rest.split_off(..columns.len())?))
            },
        )
    }
}

/// How the fields of a record are told apart. It is part of the template's identity.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    /// By the words before them.
    Words,
    /// By their places, counted from `first`, in the table of that number.
    Cells { table: u16, first: u16 },
}

/// The record that is being cut, and those before it.
struct Cutter<'a> {
    text: &'a [u8],
    templates: Templates,
    values: Buffer<Value>,
    /// The scope in four bytes, and then the record so far with a [`MARK`] for each field.
    skeleton: Buffer,
    /// Where the record starts, in the text and in `values`.
    start: usize,
    first_value: usize,
    /// How far the text is in the skeleton.
    copied: usize,
    /// Whether there were too many values. From then on none is kept.
    is_full: bool,
}

/// Cuts `text`, with at most `max_columns` columns; `None` if the fields are too dense to keep. If it `glues`, there are
/// fewer fields, which are a little harder to predict.
pub(crate) fn cut(text: &[u8], max_columns: usize, glues: bool) -> Option<Records> {
    let (mut values, mut skeleton) =
        (Buffer::with_capacity(most_values(text) + 4 * LONG_RECORD), Buffer::with_capacity(4096));
    values.push(Value::NONE);
    skeleton.extend(&[0; 4]);
    let templates = Templates::new(text.len(), max_columns);
    let mut cutter = Cutter { text, templates, values, skeleton, start: 0, first_value: 0, copied: 0, is_full: false };
    let (mut tables, mut statement) = (table::Tables::default(), None);
    dispatch(
        #[inline(always)]
        |cpu| {
            while cutter.start < text.len() && !cutter.is_full {
                if !sql::cut_tuple(&mut cutter, &mut statement) && !tables.cut_row(cpu, &mut cutter) {
                    log::cut_record(cpu, &mut cutter);
                }
            }
        },
    );
    if cutter.is_full {
        return None;
    }
    cutter.values.truncate(cutter.first_value);
    if glues {
        cutter.templates.glue(&cutter.values, text);
    }
    Some(cutter.templates.finish(cutter.values, text))
}

/// Keeps the values within the workspace.
fn most_values(text: &[u8]) -> usize {
    text.len() / 2 + 32
}

impl Cutter<'_> {
    /// Makes a field of `start..end`, which comes after all others.
    #[inline(always)]
    fn field(&mut self, start: usize, end: usize) {
        self.copy_up_to(start);
        self.skeleton.push(MARK);
        self.values.push(Value::at(self.text, start, end - start));
        self.copied = end;
    }

    #[inline(always)]
    fn copy_up_to(&mut self, end: usize) {
        self.skeleton.extend_from(self.text, self.copied, end - self.copied);
    }

    #[inline(always)]
    fn field_count(&self) -> usize {
        self.values.len() - self.first_value - 1
    }

    /// Forgets the fields of this record.
    fn start_again(&mut self) {
        self.skeleton.truncate(4);
        self.values.truncate(self.first_value + 1);
        self.copied = self.start;
    }

    /// Ends the record before `end`.
    fn end_record(&mut self, end: usize, scope: Scope) {
        self.copy_up_to(end);
        self.is_full |= self.values.len() > most_values(self.text);
        if self.is_full {
            (self.start, self.first_value) = (end, 0);
            return self.start_again();
        }
        if !self.templates.assign(&mut self.skeleton, scope, &mut self.values, self.first_value, self.text) {
            self.start_again();
            let line_end = usize::from(self.text[end - 1] == b'\n');
            self.field(self.start, end - line_end);
            self.values[self.first_value] = self.templates.catch_all(line_end);
        }
        (self.start, self.first_value) = (end, self.values.len());
        self.values.push(Value::NONE);
        self.start_again();
    }
}

/// Where the line that goes on at `position` ends, after its LF.
#[inline(always)]
fn line_end(text: &[u8], position: usize) -> usize {
    if text.get(position) == Some(&b'\n') {
        return position + 1;
    }
    memchr::memchr(b'\n', &text[position..]).map_or(text.len(), |len| position + len + 1)
}

/// Where the string that opens at `open` has its closing quote, if it has one on this line. A backslash escapes.
#[inline(always)]
fn closing_quote(text: &[u8], open: usize) -> Option<usize> {
    let quote = text[open];
    let mut position = open + 1;
    while position < text.len() {
        let found = flag_first(u64::from_le_bytes(load(text, position)), [quote, b'\\', b'\n']);
        position += found.trailing_zeros() as usize / 8;
        if found != 0 {
            match text[position] {
                b'\n' => return None,
                b'\\' => position += 1 + usize::from(text.get(position + 1) != Some(&b'\n')),
                _ => return Some(position),
            }
        }
    }
    None
}
