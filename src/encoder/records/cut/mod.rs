//! Cuts text into records. Any cut restores the text, so a poor one only costs size.
//!
//! Each [`Syntax`] in turn is asked for the next record. What is left around the fields is interned, and only a new
//! template is looked at again, to give each of its fields a [column](columns). At the end, fields that never changed
//! are folded into their [`templates`], and neighbours that change together are [glued](gluing).

mod aligned;
mod columns;
mod cutter;
mod gluing;
mod json;
mod json_maps;
mod lists;
mod log;
mod looks;
mod reads;
mod record_ends;
mod scan;
mod series;
mod sql;
mod stanzas;
mod table;
mod templates;
#[cfg(test)]
mod tests;
mod xml;

use crate::format::records::Records;
use crate::machine::cpu::{Cpu, dispatch};
use cutter::Cutter;
pub(crate) use gluing::Gluing;

/// One way in which programs print records. It is made anew for each text, and may remember what it has seen there.
trait Syntax: Default {
    /// Cuts one record or more, from [`Cutter::start`] on. If the text there is of another syntax, it returns false.
    /// Over a whole text, its time must be linear.
    fn cut(&mut self, cpu: Cpu, cutter: &mut Cutter<'_>) -> bool;
}

/// Makes one syntax of several, with no call through a pointer, so that all are compiled for the vector instructions.
macro_rules! syntaxes {
    ($($name:ident: $syntax:ty = $title:expr,)*) => {
        /// Each with how many bytes it has cut.
        #[derive(Default)]
        struct Syntaxes {
            $($name: ($syntax, usize),)*
        }

        impl Syntaxes {
            #[inline(always)]
            fn cut(&mut self, cpu: Cpu, cutter: &mut Cutter<'_>) {
                let start = cutter.start;
                $(if self.$name.0.cut(cpu, cutter) {
                    self.$name.1 += cutter.start - start;
                    return;
                })*
            }

            fn commonest(&self) -> &'static str {
                [$((self.$name.1, $title)),*].into_iter().max().map_or(LOG, |(_, title)| title)
            }
        }
    };
}

pub(crate) const JSON: &str = "JSON";
pub(crate) const XML: &str = "XML";
pub(crate) const READS: &str = "reads with scores";
pub(crate) const LOG: &str = "lines of a log";

// In the order in which they are asked. The last takes anything.
syntaxes! {
    sql: sql::Sql = "tuples of SQL",
    json: json::Json = JSON,
    xml: xml::Xml = XML,
    reads: reads::Reads = READS,
    table: table::Tables = "rows of a table",
    stanzas: stanzas::Stanzas = "keys and values",
    aligned: aligned::Aligned = "aligned columns",
    list: lists::Lists = "a sorted list",
    series: series::Series = "a list of numbers",
    log: log::Log = LOG,
}

/// Cuts `text`, with at most `max_columns` columns; `None` if the fields are too dense to keep. With `gluing`, there
/// are fewer fields, which are a little harder to predict.
pub(crate) fn cut(text: &[u8], max_columns: usize, gluing: Gluing) -> Option<Records> {
    let lines = record_ends::as_lines(text);
    let mut cutter = Cutter::new(text, lines.as_deref().unwrap_or(text), max_columns);
    let mut syntaxes = Syntaxes::default();
    dispatch(
        #[inline(always)]
        |cpu| {
            while !cutter.is_done() {
                syntaxes.cut(cpu, &mut cutter)
            }
        },
    );
    cutter.finish(gluing).map(|records| Records { syntax: syntaxes.commonest(), ..records })
}
