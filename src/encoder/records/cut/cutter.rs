//! The tool that every syntax cuts with. A syntax marks the fields and the ends of records, and all between the fields
//! becomes the template.

use super::columns::Scope;
use super::gluing::Gluing;
use super::templates::Templates;
use crate::format::records::{MARK, Records, Value};
use crate::machine::buffer::Buffer;
use crate::machine::cpu::prefetch;

/// A record ends soon after this many fields, so that endless lines have templates that repeat.
pub(super) const LONG_RECORD: usize = 128;
/// How many bytes ahead the text is fetched.
const AHEAD: usize = 2048;

/// The record that is being cut, and those before it.
pub(super) struct Cutter<'a> {
    /// What a syntax reads: the text, with LF for whatever ends its records.
    pub(super) text: &'a [u8],
    /// The text as it really is, from which fields and templates are taken.
    plain: &'a [u8],
    /// The scope of the open record, for a syntax that needs to remember it. It is reset after each record.
    pub(super) scope: Scope,
    pub(super) templates: Templates,
    values: Buffer<Value>,
    /// The scope in four bytes, and then the record so far with a [`MARK`] for each field.
    skeleton: Buffer,
    /// Where the record starts, in the text and in `values`.
    pub(super) start: usize,
    first_value: usize,
    /// How much of the text has been copied into the skeleton, or made fields.
    copied: usize,
    /// Whether there were too many values. From then on none is kept.
    is_full: bool,
}

/// Keeps the values within the workspace.
fn most_values(text: &[u8]) -> usize {
    text.len() / 2 + text.len() / 8 + 32
}

impl<'a> Cutter<'a> {
    pub(super) fn new(plain: &'a [u8], text: &'a [u8], max_columns: usize) -> Self {
        let (mut values, mut skeleton) =
            (Buffer::with_capacity(most_values(text) + 4 * LONG_RECORD), Buffer::with_capacity(4096));
        values.push(Value::NONE);
        skeleton.extend(&[0; 4]);
        let templates = Templates::new(text.len(), max_columns);
        Cutter {
            text,
            plain,
            scope: Scope::LINE,
            templates,
            values,
            skeleton,
            start: 0,
            first_value: 0,
            copied: 0,
            is_full: false,
        }
    }

    #[inline(always)]
    pub(super) fn is_done(&self) -> bool {
        self.start == self.text.len() || self.is_full
    }

    /// Where the record starts once its blanks and tabs are skipped.
    #[inline(always)]
    pub(super) fn after_indent(&self) -> usize {
        self.start + self.text[self.start..].iter().take_while(|&&byte| byte == b' ' || byte == b'\t').count()
    }

    /// `None` if there were too many values.
    pub(super) fn finish(mut self, gluing: Gluing) -> Option<Records> {
        if self.is_full {
            return None;
        }
        self.values.truncate(self.first_value);
        if gluing != Gluing::None {
            self.templates.glue(&self.values, self.plain, gluing);
        }
        Some(self.templates.finish(self.values, self.plain))
    }

    /// Makes a field of `start..end`, which comes after all others.
    #[inline(always)]
    pub(super) fn field(&mut self, start: usize, end: usize) {
        self.copy_up_to(start);
        self.skeleton.push(MARK);
        self.values.push(Value::at(self.plain, start, end - start));
        self.copied = end;
    }

    /// Makes one field of all between the last field and `end`, less a line end.
    pub(super) fn rest_as_field(&mut self, end: usize) {
        let line_end =
            self.text[self.copied..end].iter().rev().take(2).take_while(|byte| b"\r\n".contains(byte)).count();
        self.field(self.copied, end - line_end);
    }

    #[inline(always)]
    fn copy_up_to(&mut self, end: usize) {
        self.skeleton.extend_from(self.plain, self.copied, end - self.copied);
    }

    #[inline(always)]
    pub(super) fn field_count(&self) -> usize {
        self.values.len() - self.first_value - 1
    }

    /// Forgets the fields of this record.
    pub(super) fn start_again(&mut self) {
        self.skeleton.truncate(4);
        self.values.truncate(self.first_value + 1);
        self.copied = self.start;
    }

    /// Ends the record before `end`.
    pub(super) fn end_record(&mut self, end: usize, scope: Scope) {
        // A block is larger than the cache, and the branches of a syntax keep the processor from reading ahead.
        (self.start..end).step_by(64).for_each(|place| prefetch(self.text, place + AHEAD));
        self.copy_up_to(end);
        self.scope = Scope::LINE;
        self.is_full |= self.values.len() > most_values(self.text);
        if self.is_full {
            (self.start, self.first_value) = (end, 0);
            return self.start_again();
        }
        if !self.templates.assign(&mut self.skeleton, scope, &mut self.values, self.first_value, self.plain) {
            self.start_again();
            let line_end = usize::from(self.plain[end - 1] == b'\n');
            self.field(self.start, end - line_end);
            self.values[self.first_value] = self.templates.catch_all(line_end);
        }
        (self.start, self.first_value) = (end, self.values.len());
        self.values.push(Value::NONE);
        self.start_again();
    }
}
