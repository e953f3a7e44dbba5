//! Rows of cells between commas, semicolons, tabs or bars. A table is known by its next few lines.

use super::Syntax;
use super::columns::Scope;
use super::cutter::{Cutter, LONG_RECORD};
use super::looks::Looks;
use super::scan::{first_of, line_end};
use crate::machine::buffer::load;
use crate::machine::cpu::Cpu;

const SEPARATORS: [u8; 4] = [b'\t', b'|', b';', b','];
/// How many rows are sampled, and within how many bytes.
const JURY: usize = 24;
const REACH: usize = 32 << 10;
/// In a sparse table, this many cells that are seldom filled make one field. With two, a row of empty cells just fits
/// the workspace.
const SPARSE_GROUP: usize = 2;
const FEWEST_IF_RAGGED: usize = 8;
/// A quote that is not closed within this is an ordinary byte.
const LONGEST_CELL: usize = 64 << 10;

#[derive(Clone, Copy, PartialEq)]
struct Table {
    separator: u8,
    cells: usize,
    /// Bit `i` tells that cell `i`, counted modulo 64, is always quoted. Its quotes then go to the template.
    quoted: u64,
    /// Bit `i` tells that cell `i` may start with a digit.
    numeric: u64,
    /// Whether most cells are empty. A field for each would take more memory than there is.
    is_sparse: bool,
    /// Whether rows go on past `cells` with any number of optional ones.
    is_ragged: bool,
}

#[derive(Default)]
pub(super) struct Tables {
    /// The table that is being cut, and its number.
    current: Option<(Table, u16)>,
    /// Whether the last row had a wrong count of cells.
    is_in_doubt: bool,
    looks: Looks,
    /// For each cell of a sparse table: whether a field ends with it.
    ends_field: Vec<bool>,
}

impl Syntax for Tables {
    #[inline(always)]
    fn cut(&mut self, cpu: Cpu, cutter: &mut Cutter<'_>) -> bool {
        // Zeros pad a file in an archive, and the next may be another table of the same width.
        if cutter.text[cutter.start] == 0 && self.current.take().is_some() {
            self.is_in_doubt = true;
        }
        let is_due =
            self.is_in_doubt && self.looks.is_allowed(cutter) || self.current.is_none() && self.looks.is_due(cutter);
        if is_due && self.look(cutter) {
            return true;
        }
        let Some((table, number)) = self.current else { return false };
        if table.is_sparse {
            return self.cut_sparse_row(cutter, table, number);
        }
        let (text, mut position, mut cell) = (cutter.text, cutter.start, 0);
        let scope =
            |cell: usize| Scope::Cells { table: number, first: (cell / LONG_RECORD * LONG_RECORD).min(1 << 15) as u16 };
        loop {
            // Cells with no quotes are read off a mask, all but the last of the row.
            let bytes = &load(text, position);
            let stops = cpu.mask(bytes, |byte| (byte == b'\n') | (byte == b'"'));
            let mut ends = cpu.mask(bytes, |byte| byte == table.separator) & stops.wrapping_sub(1) & !stops;
            if ends != 0 && cutter.field_count() + (ends.count_ones() as usize) < LONG_RECORD {
                let window = position;
                while ends != 0 {
                    let end = window + ends.trailing_zeros() as usize;
                    cutter.field(position, end);
                    (position, cell, ends) = (end + 1, cell + 1, ends & (ends - 1));
                }
            }
            let end = cell_end(text, position, table.separator);
            match text[position..end] {
                [b'"', .., b'"'] if table.quoted >> (cell % 64) & 1 == 1 => cutter.field(position + 1, end - 1),
                _ => cutter.field(position, end),
            }
            position = end;
            if text.get(end) != Some(&table.separator) {
                break;
            }
            if cutter.field_count() == LONG_RECORD {
                cutter.end_record(end, scope(cell));
            }
            (position, cell) = (end + 1, cell + 1);
        }
        self.is_in_doubt = cell + 1 < table.cells || cell + 1 > table.cells && !table.is_ragged;
        if cell == 0 || cell < table.cells / 2 && cell < LONG_RECORD {
            cutter.start_again();
            return false;
        }
        cutter.end_record(line_end(text, position), scope(cell));
        true
    }
}

impl Tables {
    /// Cells that are seldom filled share a field with their neighbours.
    #[inline(never)]
    fn cut_sparse_row(&mut self, cutter: &mut Cutter<'_>, table: Table, number: u16) -> bool {
        let (text, mut position, mut cell, mut first) = (cutter.text, cutter.start, 0, 0);
        let mut start = position;
        loop {
            let is_empty = text.get(position) == Some(&table.separator);
            let end = if is_empty { position } else { cell_end(text, position, table.separator) };
            let is_last = text.get(end) != Some(&table.separator);
            if is_last || self.ends_field.get(cell).copied().unwrap_or(cell % SPARSE_GROUP == 0) {
                cutter.field(std::mem::replace(&mut start, end + 1), end);
                if !is_last && cutter.field_count() == LONG_RECORD {
                    cutter.end_record(end, Scope::Cells { table: number, first });
                    first = (first + LONG_RECORD as u16).min(1 << 15);
                }
            }
            (position, cell) = (end + 1, cell + 1);
            if is_last {
                self.is_in_doubt = cell != table.cells;
                cutter.end_record(line_end(text, end), Scope::Cells { table: number, first });
                return true;
            }
        }
    }

    /// Decides anew which table this is. Returns whether it has cut a header, which is all template.
    fn look(&mut self, cutter: &mut Cutter<'_>) -> bool {
        let ahead = &cutter.text[cutter.start..];
        let ahead = &ahead[..ahead.len().min(REACH.max(4 * line_end(ahead, 0)))];
        let looked_at = (0..JURY).fold(0, |position, _| line_end(ahead, position));
        let occurs = |&separator: &u8| memchr::memchr_iter(separator, &ahead[..looked_at]).nth(1).is_some();
        let tables = SEPARATORS.into_iter().filter(occurs).filter_map(|separator| detect(ahead, separator));
        let found = tables.max_by_key(|table| table.cells);
        self.looks.note(cutter, found.is_some(), looked_at);
        self.is_in_doubt = false;
        if found.map(|table| (table.separator, table.cells))
            == self.current.map(|(table, _)| (table.separator, table.cells))
        {
            return false;
        }
        self.current = None;
        let Some(table) = found else { return false };
        if table.is_sparse {
            self.ends_field = group_sparse_cells(&ahead[line_end(ahead, 0)..], table);
        }

        let first: Vec<&[u8]> = cells(ahead, &mut 0, table.separator).collect();
        let is_name = |cell: &&[u8]| cell.len() < 64 && !starts_with_digit(cell);
        let second_is_names = cells(ahead, &mut line_end(ahead, 0), table.separator).all(|cell| is_name(&cell));
        let is_header = first.len() == table.cells && first.iter().all(is_name) && !second_is_names;
        let names = if is_header { &first[..] } else { &[] };
        let name = |cell: &&[u8]| String::from_utf8_lossy(cell).trim_matches([' ', '"', '\u{FEFF}']).into();
        let key = [&[table.separator][..], &(table.cells as u64).to_le_bytes(), &table.numeric.to_le_bytes()].concat();
        self.current =
            Some((table, cutter.templates.columns.table(&key, || names.iter().take(4096).map(name).collect())));
        if is_header {
            cutter.end_record(line_end(cutter.text, cutter.start), Scope::LINE);
        }
        is_header
    }
}

/// For each cell: whether a field ends with it. A cell that is often filled shares its field with the seldom filled
/// ones before it.
fn group_sparse_cells(text: &[u8], table: Table) -> Vec<bool> {
    let (mut filled, mut position, mut rows) = (vec![0usize; table.cells.min(1 << 15)], 0, 0);
    while position < text.len() {
        for (cell, index) in cells(text, &mut position, table.separator).zip(0..) {
            filled.get_mut(index).into_iter().for_each(|count| *count += usize::from(!cell.is_empty()));
        }
        rows += 1;
    }
    let mut group = 0;
    let ends_field = |&count: &usize| {
        group += usize::from(count > 0);
        let ends = 2 * count > rows || group == SPARSE_GROUP;
        group *= usize::from(!ends);
        ends
    };
    filled.iter().map(ends_field).collect()
}

fn starts_with_digit(cell: &[u8]) -> bool {
    cell.iter().find(|&&byte| byte != b'"').is_some_and(u8::is_ascii_digit)
}

/// Where the cell at `start` ends: at a separator, or before the line's CR or LF.
#[inline(always)]
fn cell_end(text: &[u8], start: usize, separator: u8) -> usize {
    let from = if text.get(start) == Some(&b'"') { after_quoted(text, start, separator) } else { start };
    let Some(end) = first_of(text, from, [separator, b'\n']) else { return text.len() };
    end - usize::from(end > start && text[end - 1] == b'\r' && text[end] == b'\n')
}

/// The place after the quote that closes the cell, or `open` if none does.
fn after_quoted(text: &[u8], open: usize, separator: u8) -> usize {
    let inside = &text[open + 1..text.len().min(open + LONGEST_CELL)];
    let mut quotes = memchr::memchr_iter(b'"', inside);
    while let Some(quote) = quotes.next() {
        match inside.get(quote + 1) {
            Some(b'"') => drop(quotes.next()),
            Some(&next) if next != separator && next != b'\r' && next != b'\n' => {
                if inside[..quote].last() != Some(&b'\\') {
                    break;
                }
            }
            _ => return open + quote + 2,
        }
    }
    open
}

/// The cells of the row at `position`, which moves on to the next row.
fn cells<'a>(text: &'a [u8], position: &mut usize, separator: u8) -> impl Iterator<Item = &'a [u8]> {
    let mut is_done = false;
    std::iter::from_fn(move || {
        let cell = (!is_done).then(|| &text[*position..cell_end(text, *position, separator)])?;
        *position += cell.len();
        is_done = text.get(*position) != Some(&separator);
        *position = if is_done { line_end(text, *position) } else { *position + 1 };
        Some(cell)
    })
}

/// The table that most rows at the start of `text` belong to, unless they look like a log that has that separator.
fn detect(text: &[u8], separator: u8) -> Option<Table> {
    let (mut rows, mut position) = (Vec::new(), 0);
    while rows.len() < JURY && position < text.len() {
        let (mut row, mut wordy) =
            (Table { separator, cells: 0, quoted: u64::MAX, numeric: 0, is_sparse: false, is_ragged: false }, 0);
        let is_object = matches!(text[position], b'{' | b'[');
        for cell in cells(text, &mut position, separator) {
            let cell = cell.trim_ascii();
            if cell.first() != Some(&b'"') {
                row.quoted &= !(1 << (row.cells % 64));
                wordy +=
                    cell.iter().map(|&byte| u32::from((byte == b' ') | (byte == b'=') | (byte == b'"'))).sum::<u32>()
                        as usize;
            }
            row.numeric |= u64::from(starts_with_digit(cell)) << (row.cells % 64);
            row.cells += 1;
        }
        let is_log = is_object || wordy > row.cells * if separator == b'\t' { row.cells / 2 } else { row.cells / 5 };
        rows.extend((row.cells > 1 || wordy > 0).then_some((row, is_log)));
    }
    let count_of = |cells: usize| rows.iter().filter(|(row, _)| row.cells == cells).count();
    let cells = rows.iter().map(|(row, _)| row.cells).max_by_key(|&cells| count_of(cells))?;
    // So many tabs are never chance.
    let is_ragged = separator == b'\t' && cells > FEWEST_IF_RAGGED && 4 * count_of(cells) < 3 * rows.len();
    let cells = if is_ragged { FEWEST_IF_RAGGED } else { cells };
    let alike = |cells: usize| rows.iter().filter(move |(row, _)| row.cells == cells || is_ragged && row.cells > cells);
    let (count, logs) = (alike(cells).count(), alike(cells).filter(|(_, is_log)| *is_log).count());
    let quoted = alike(cells).skip(1).fold(u64::MAX, |quoted, (row, _)| quoted & row.quoted);
    let numeric = alike(cells).fold(0, |numeric, (row, _)| numeric | row.numeric);
    (cells > 1 && count > 1 && 2 * count > rows.len() && 3 * logs < count).then_some(Table {
        separator,
        cells,
        quoted,
        numeric: if is_ragged { 0 } else { numeric },
        is_ragged,
        is_sparse: position < 7 * cells * rows.len() / 4,
    })
}
