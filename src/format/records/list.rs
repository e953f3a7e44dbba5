//! A text as records: what a cutter gives, and a method writes.

use super::Value;
use crate::machine::buffer::Buffer;

/// Stands for a field in a template's text.
pub(crate) const MARK: u8 = 0x7F;

/// A text as records.
#[derive(Clone, Default)]
pub(crate) struct Records {
    /// For each record in turn: the number of its template, and then the value of each field.
    pub(crate) values: Buffer<Value>,
    /// The texts of the templates, numbered by first use, one after the other.
    pub(crate) texts: Buffer,
    /// The column of each field of each template. Columns are numbered by first use, from 1: column 0 is the templates.
    pub(crate) columns: Buffer<u16>,
    /// For each template, and once more for the end: where its text and its columns start.
    pub(crate) starts: Buffer<[u32; 2]>,
    /// What most of the text was taken for. Like the names, it is only for people.
    pub(crate) syntax: &'static str,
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
