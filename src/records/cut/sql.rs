//! The tuples of `INSERT` statements, one to a statement or thousands. Each is a record, and its values are cells.

use super::Syntax;
use super::columns::Scope;
use super::cutter::{Cutter, LONG_RECORD};
use super::scan::{closing_quote, line_end};
use crate::machine::cpu::Cpu;

/// No head of a statement is searched further than this.
const LONGEST_HEAD: usize = 8 << 10;

#[derive(Default)]
pub(super) struct Sql {
    /// That of the open statement.
    table: Option<u16>,
}

impl Syntax for Sql {
    #[inline(always)]
    fn cut(&mut self, _: Cpu, cutter: &mut Cutter<'_>) -> bool {
        cut_tuple(cutter, &mut self.table)
    }
}

/// Cuts a record, if a statement starts here or the open one goes on. `table` is that of the open one.
#[inline(always)]
fn cut_tuple(cutter: &mut Cutter<'_>, table: &mut Option<u16>) -> bool {
    let (text, mut position) = (cutter.text, cutter.start);
    if table.is_none() {
        let Some(head) = head_of_statement(&text[position..]) else { return false };
        *table = Some(cutter.templates.columns.table(head, || column_names(head)));
        position += head.len();
    }
    position += text[position..].iter().take_while(|byte| byte.is_ascii_whitespace()).count();
    let (Some(b'('), Some(number)) = (text.get(position), table.take()) else { return false };

    let mut first = 0u16;
    while matches!(text.get(position), Some(b'(' | b',')) {
        if cutter.field_count() == LONG_RECORD {
            cutter.end_record(position, Scope::Cells { table: number, first });
            first = first.saturating_add(LONG_RECORD as u16);
        }
        let start = position + 1 + usize::from(text.get(position + 1) == Some(&b' '));
        position = value_end(text, start);
        match text[start..position] {
            [b'\'', .., b'\''] => cutter.field(start + 1, position - 1),
            [b'N' | b'E', b'\'', .., b'\''] => cutter.field(start + 2, position - 1),
            _ => cutter.field(start, position),
        }
    }
    if text[position..].starts_with(b"),") {
        (*table, position) = (Some(number), position + 2);
    } else {
        position = line_end(text, position);
    }
    cutter.end_record(position, Scope::Cells { table: number, first });
    true
}

/// The statement up to the end of its `VALUES`.
#[inline(always)]
fn head_of_statement(text: &[u8]) -> Option<&[u8]> {
    let keyword: &[u8] = match text.first_chunk::<7>()? {
        b"INSERT " | b"REPLACE" => b"VALUES",
        b"insert " => b"values",
        _ => return None,
    };
    let line = &text[..line_end(&text[..text.len().min(LONGEST_HEAD)], 0)];
    let start = memchr::memchr_iter(keyword[0], line).find(|&start| line[start..].starts_with(keyword))?;
    Some(&line[..start + keyword.len()])
}

fn column_names(head: &[u8]) -> Vec<String> {
    let head = String::from_utf8_lossy(head);
    let listed = head.split(['(', ')']).nth(1).into_iter().flat_map(|list| list.split(','));
    listed.map(|name| name.trim_matches([' ', '"', '`', '[', ']']).into()).collect()
}

/// Where a comma or the tuple's parenthesis ends the value, or else the line does.
fn value_end(text: &[u8], mut position: usize) -> usize {
    let mut depth = 0usize;
    while let Some(&byte) = text.get(position) {
        match byte {
            b',' | b')' if depth == 0 => break,
            b'\n' => break,
            b'(' => depth += 1,
            b')' => depth -= 1,
            // A doubled quote is two strings in a row, which comes to the same.
            b'\'' => match closing_quote(text, position) {
                Some(close) => position = close,
                None => position = line_end(text, position).max(position + 2) - 2,
            },
            _ => {}
        }
        position += 1;
    }
    position
}
