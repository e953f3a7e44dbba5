//! The tuples of `INSERT` statements, in any spelling and layout. Each is a record, and its values are cells.

use super::Syntax;
use super::columns::Scope;
use super::cutter::{Cutter, LONG_RECORD};
use super::scan::{closing_quote, line_end, skip_space};
use crate::machine::cpu::Cpu;

/// No head of a statement is searched further than this.
const LONGEST_HEAD: usize = 8 << 10;

#[derive(Default)]
pub(super) struct Sql {
    /// The table of the statement that is being cut.
    table: Option<u16>,
    /// Where the last head lies, and its table. Most heads are the one before them again.
    last_head: (std::ops::Range<usize>, u16),
    /// No head is looked for before this place, which keeps the time linear.
    next_search: usize,
}

impl Syntax for Sql {
    #[inline(always)]
    fn cut(&mut self, _: Cpu, cutter: &mut Cutter<'_>) -> bool {
        let (text, mut position) = (cutter.text, cutter.after_indent());
        if self.table.is_none() {
            let is_verb =
                |verb: &[u8]| text[position..].get(..verb.len()).is_some_and(|w| w.eq_ignore_ascii_case(verb));
            let end_of_head = match text.get(position) {
                Some(b'I' | b'i' | b'R' | b'r') if is_verb(b"insert") || is_verb(b"replace") => {
                    self.open(cutter, position)
                }
                _ if cutter.start == 0 => self.join_in(cutter),
                _ => None,
            };
            let Some(end_of_head) = end_of_head else { return false };
            position = end_of_head;
        }
        position = skip_space(text, position);
        let (Some(b'('), Some(table)) = (text.get(position), self.table.take()) else { return false };
        self.cut_tuple(cutter, position, table);
        true
    }
}

impl Sql {
    /// Opens the statement at `start`, and returns where its `VALUES` ends.
    fn open(&mut self, cutter: &mut Cutter<'_>, start: usize) -> Option<usize> {
        let (text, (last, table)) = (cutter.text, self.last_head.clone());
        if !last.is_empty() && text[start..].starts_with(&text[last.clone()]) {
            self.table = Some(table);
            return Some(start + last.len());
        } else if start < self.next_search {
            return None;
        }
        let ahead = &text[start..text.len().min(start + LONGEST_HEAD)];
        let is_values = |&at: &usize| {
            let is_word = ahead[at..].get(..6).is_some_and(|word| word.eq_ignore_ascii_case(b"values"));
            ahead[at] == b';' || is_word && ahead.get(skip_space(ahead, at + 6)) == Some(&b'(')
        };
        let found = memchr::memchr3_iter(b'V', b'v', b';', ahead).find(is_values);
        self.next_search = start + found.unwrap_or(ahead.len());
        let head = &ahead[..found.filter(|&at| ahead[at] != b';')? + 6];
        self.last_head = (start..start + head.len(), cutter.templates.columns.table(head, || column_names(head)));
        self.table = Some(self.last_head.1);
        Some(start + head.len())
    }

    /// If the text starts among the tuples of a statement: makes a record of what comes before the first whole one.
    #[cold]
    fn join_in(&mut self, cutter: &mut Cutter<'_>) -> Option<usize> {
        let ahead = &cutter.text[..cutter.text.len().min(4 * LONGEST_HEAD)];
        let before_tuple = |&end: &usize| ahead.get(skip_space(ahead, end)) == Some(&b'(');
        let ends: Vec<usize> = memchr::memmem::find_iter(ahead, b"),").map(|at| at + 2).filter(before_tuple).collect();
        let first = *ends.first().filter(|_| ends.len() >= 8)?;
        let is_whole = |pair: &[usize]| {
            let mut position = skip_space(ahead, pair[0]);
            while position < pair[1] && ahead[position] != b')' {
                position = value_end(ahead, skip_space(ahead, position + 1));
            }
            position + 2 == pair[1]
        };
        if !ends.windows(2).take(4).all(is_whole) {
            return None;
        }
        cutter.field(0, first);
        cutter.end_record(first, Scope::LINE);
        self.table = Some(cutter.templates.columns.table(b"", Vec::new));
        Some(first)
    }

    #[inline(always)]
    fn cut_tuple(&mut self, cutter: &mut Cutter<'_>, mut position: usize, table: u16) {
        let (text, mut first) = (cutter.text, 0u16);
        while matches!(text.get(position), Some(b'(' | b',')) {
            if cutter.field_count() == LONG_RECORD {
                cutter.end_record(position, Scope::Cells { table, first });
                first = first.saturating_add(LONG_RECORD as u16).min(1 << 15);
            }
            let start = skip_space(text, position + 1);
            let end = value_end(text, start);
            match text[start..end] {
                [b'\'', .., b'\''] => cutter.field(start + 1, end - 1),
                [b'N' | b'E', b'\'', .., b'\''] => cutter.field(start + 2, end - 1),
                _ => cutter.field(start, end),
            }
            position =
                Some(skip_space(text, end)).filter(|&next| matches!(text.get(next), Some(b',' | b')'))).unwrap_or(end);
        }
        position = match text[position..] {
            [b')', b',', ..] => {
                self.table = Some(table);
                position + 2
            }
            [b')', b';', b'I' | b'i' | b' ', ..] => position + 2,
            _ => line_end(text, position),
        };
        cutter.end_record(position, Scope::Cells { table, first });
    }
}

fn column_names(head: &[u8]) -> Vec<String> {
    let head = String::from_utf8_lossy(head);
    let listed = head.split(['(', ')']).nth(1).into_iter().flat_map(|list| list.split(','));
    listed.map(|name| name.trim().trim_matches(['"', '`', '[', ']']).into()).collect()
}

/// Where a comma or the tuple's parenthesis ends the value, or else the line does.
fn value_end(text: &[u8], mut position: usize) -> usize {
    let mut depth = 0usize;
    while let Some(&byte) = text.get(position) {
        match byte {
            b',' | b')' if depth == 0 => break,
            b'\r' | b'\n' => break,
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
