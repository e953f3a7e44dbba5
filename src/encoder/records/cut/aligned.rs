//! Tables whose cells stand at the same places in every line: aligned with blanks, or of fixed width with no separator.
//! A field is a cell with its padding, so that all rows have one template.

use std::ops::Range;

use super::Syntax;
use super::columns::Scope;
use super::cutter::{Cutter, LONG_RECORD};
use super::looks::Looks;
use super::scan::{line_end, without_line_end};
use crate::machine::cpu::Cpu;

/// A few lines tell whether there is a table at all. The cells are then found from many, spread over what follows.
const GLANCE: usize = 16;
const JURY: usize = 512;
const WIDTHS: Range<usize> = 12..2048;
const FEWEST_CELLS: usize = 3;
/// After this many lines in a row that do not fit, the table has ended.
const MOST_STRAYS: u8 = 16;

#[derive(Default)]
pub(super) struct Aligned {
    looks: Looks,
    layout: Layout,
    table: u16,
    /// How many more stray lines may come. With none, no table is being cut.
    patience: u8,
}

#[derive(Default)]
struct Layout {
    cells: Vec<Range<usize>>,
    /// Places at which every row has a blank.
    gaps: Vec<usize>,
    /// The length of the rows, if all have the same.
    width: Option<usize>,
}

impl Layout {
    #[inline(always)]
    fn fits(&self, row: &[u8]) -> bool {
        match self.width {
            Some(width) => row.len() == width,
            None => row.len() > self.gaps[1] && self.gaps.iter().all(|&gap| row.get(gap).is_none_or(|&b| b == b' ')),
        }
    }
}

impl Syntax for Aligned {
    #[inline(always)]
    fn cut(&mut self, _: Cpu, cutter: &mut Cutter<'_>) -> bool {
        if self.patience == 0 && self.looks.is_due(cutter) {
            self.look(cutter);
        }
        if self.patience == 0 {
            return false;
        }
        let (start, end) = (cutter.start, line_end(cutter.text, cutter.start));
        let row = without_line_end(&cutter.text[start..end]);
        if !self.layout.fits(row) {
            self.patience -= 1;
            return false;
        }
        self.patience = MOST_STRAYS;
        let mut first = 0;
        for cell in self.layout.cells.iter().take_while(|cell| cell.start < row.len()) {
            if cutter.field_count() == LONG_RECORD {
                cutter.end_record(start + cell.start, Scope::Cells { table: self.table, first });
                first += LONG_RECORD as u16;
            }
            cutter.field(start + cell.start, start + cell.end.min(row.len()));
        }
        cutter.end_record(end, Scope::Cells { table: self.table, first });
        true
    }
}

impl Aligned {
    #[cold]
    fn look(&mut self, cutter: &mut Cutter<'_>) {
        // The first lines may be a title and a header.
        let ahead =
            &cutter.text[cutter.start + (0..2).fold(0, |position, _| line_end(Looks::window(cutter), position))..];
        let glance: Vec<&[u8]> = rows(ahead).take(GLANCE).collect();
        let mut reach = glance.iter().map(|row| row.len()).sum();
        let layout = Some(&glance).filter(|rows| rows.len() == GLANCE).and_then(|glance| {
            let first = outline(glance)?;
            let stretch = ahead.len().min(16 * JURY * glance[0].len()) / (JURY / GLANCE);
            let stretch = stretch.max((GLANCE + 2) * (glance[0].len() + 2));
            let spread = ahead.chunks(stretch).take(JURY / GLANCE).flat_map(|part| rows(part).skip(1).take(GLANCE));
            // The first lines may leave a cell empty, which then looks like a gap. So a row need not have all of their
            // gaps.
            let is_alike = |row: &&[u8]| match first.width {
                Some(_) => first.fits(row),
                None => {
                    4 * first.gaps.iter().filter(|&&gap| row.get(gap) == Some(&b' ')).count() > 3 * first.gaps.len()
                }
            };
            let (jury, others): (Vec<&[u8]>, Vec<_>) = spread.partition(is_alike);
            reach *= JURY / GLANCE;
            // In a log, a burst of like lines is no table.
            outline(Some(&jury).filter(|jury| jury.len() >= (2 * GLANCE).max(3 * others.len()))?)
        });
        self.looks.note(cutter, layout.is_some(), reach);
        if let Some(layout) = layout {
            let starts: Vec<u8> = layout.cells.iter().flat_map(|cell| (cell.start as u16).to_le_bytes()).collect();
            (self.table, self.patience) = (cutter.templates.columns.table(&starts, Vec::new), MOST_STRAYS);
            self.layout = layout;
        }
    }
}

/// The whole lines of `text`, up to one that is too long.
fn rows(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let len = memchr::memchr(b'\n', &text[..text.len().min(WIDTHS.end)])?;
        text.split_off(..=len).map(without_line_end)
    })
}

/// For one column of characters: in how many rows its byte is of each sort.
struct Place {
    blanks: usize,
    digits: usize,
    letters: usize,
    /// It differs from the one in the row before.
    changes: usize,
    /// It starts a word, or is the first blank after one.
    starts: usize,
    ends: usize,
}

fn tally(rows: &[&[u8]], width: usize) -> Vec<Place> {
    /// One sort at a time, and in narrow numbers, so that it compiles to vector instructions.
    fn add(counts: &mut [u16], bytes: &[u8], others: &[u8], test: impl Fn(u8, u8) -> bool) {
        for ((count, &byte), &other) in counts.iter_mut().zip(bytes).zip(others) {
            *count += u16::from(test(byte, other));
        }
    }
    let mut counts = [(); 6].map(|()| vec![0; width]);
    let [blanks, digits, letters, changes, starts, ends] = &mut counts;
    // The row in hand and the one above it, padded with blanks. Each has one byte in front that is not a blank.
    let [mut padded, mut above] = [(); 2].map(|()| vec![0; width + 1]);
    for (index, row) in rows.iter().enumerate() {
        padded[1..].fill(b' ');
        padded[1..=row.len()].copy_from_slice(row);
        let (row, before) = (&padded[1..], &padded[..]);
        add(blanks, row, before, |byte, _| byte == b' ');
        add(digits, row, before, |byte, _| byte.is_ascii_digit());
        add(letters, row, before, |byte, _| byte.is_ascii_alphabetic());
        add(changes, row, if index == 0 { row } else { &above[1..] }, |byte, above| byte != above);
        add(starts, row, before, |byte, before| (before == b' ') & (byte != b' '));
        add(ends, row, before, |byte, before| (before != b' ') & (byte == b' '));
        std::mem::swap(&mut padded, &mut above);
    }
    let place = |index: usize| {
        let [blanks, digits, letters, changes, starts, ends] = counts.each_ref().map(|counts| counts[index].into());
        Place { blanks, digits, letters, changes, starts, ends }
    };
    (0..width).map(place).collect()
}

/// The layout of `rows`, unless they are better cut into words: prose, or a log whose lines only start alike.
fn outline(rows: &[&[u8]]) -> Option<Layout> {
    let (count, widest) = (rows.len(), rows.iter().map(|row| row.len()).max().filter(|len| WIDTHS.contains(len))?);
    let width = rows.iter().all(|row| row.len() == widest).then_some(widest);
    if width.is_none() && rows.iter().filter(|row| memchr::memmem::find(row, b"  ").is_some()).count() < count / 2 {
        return None;
    }
    let places = tally(rows, widest);
    let is_gap = |index: usize| places[index].blanks == count;
    let mut cells: Vec<Range<usize>> = Vec::new();
    for index in (0..widest).filter(|&index| !is_gap(index)) {
        match cells.last_mut() {
            Some(cell) if cell.end == index => cell.end += 1,
            _ => cells.push(index..index + 1),
        }
    }
    // A ragged side of a cell may reach into the gap, all but one blank of it.
    let mut gaps = Vec::new();
    for index in 1..cells.len() {
        let (end, start) = (cells[index - 1].end, cells[index].start);
        let is_flush = |place: usize| 8 * places[place].blanks < count;
        let gap = if is_flush(start) || places[start].starts > count / 2 { start - 1 } else { end };
        cells[index - 1].end = if is_flush(end - 1) { end } else { gap };
        cells[index].start = gap + 1;
        gaps.push(gap);
    }
    let is_padded = |cell: &&Range<usize>| places[(*cell).clone()].iter().any(|place| place.blanks % count > 0);
    let (padded, last) = (cells.iter().filter(is_padded).count(), cells.last()?.start);
    if width.is_none() {
        cells.last_mut()?.end = usize::MAX / 2;
        // The last cell may be long if it is a name or a remark, but not if it has fields of its own.
        let tails = || rows.iter().flat_map(|row| row.get(last..).unwrap_or_default());
        let (tail, digits) = (tails().count(), tails().filter(|byte| byte.is_ascii_digit()).count());
        let is_table =
            4 * tail <= last * count || padded > 2 * FEWEST_CELLS && 32 * digits < tail && tail <= 2 * last * count;
        return (padded >= FEWEST_CELLS && is_table).then_some(Layout { cells, gaps, width });
    }
    if padded == 0 && gaps.len() >= 2 {
        return None;
    }
    let numbers_touch = padded < FEWEST_CELLS || gaps.len() < widest / 24 || is_packed(&places, &cells, count);
    cells = cells.into_iter().flat_map(|cell| split(&places, cell, count, numbers_touch)).collect();
    (cells.len() >= FEWEST_CELLS).then_some(Layout { cells, gaps, width })
}

/// Whether some of the cells are several that touch: there are numbers with blanks between them.
fn is_packed(places: &[Place], cells: &[Range<usize>], count: usize) -> bool {
    let is_several = |cell: &&Range<usize>| {
        let places = &places[cell.start + 1..cell.end];
        let [starts, digits] =
            places.iter().fold([0; 2], |sums, place| [sums[0] + place.starts, sums[1] + place.digits]);
        starts > count + count / 4 && 3 * digits > count * places.len()
    };
    cells.iter().any(|cell| is_several(&cell))
}

/// Cuts where cells touch: where padding starts or ends, where digits meet letters, and where the last digit of one
/// number, which changes often, meets the first of the next.
fn split(places: &[Place], cell: Range<usize>, count: usize, numbers_touch: bool) -> Vec<Range<usize>> {
    let is_full = |place: &Place| 32 * place.blanks < count;
    let [starts, ends] = places.windows(2).fold([0; 2], |[starts, ends], pair| {
        [
            starts + pair[1].starts * usize::from(!is_full(&pair[1])),
            ends + pair[1].ends * usize::from(!is_full(&pair[0])),
        ]
    });
    let numbers_stand_left = starts < ends;
    let mostly = |rows: usize| 8 * rows > 7 * count;
    let is_boundary = |&index: &usize| {
        let (before, here) = (&places[index - 1], &places[index]);
        let starts_flush = is_full(here) && !is_full(before) && (numbers_stand_left || mostly(here.letters));
        let ends_flush = is_full(before) && !is_full(here) && !numbers_stand_left && 2 * before.digits > count;
        let changes_sort = mostly(before.letters) && here.letters < count / 8 && mostly(here.digits + here.blanks);
        let calms_down = mostly(before.digits) && mostly(here.digits) && 4 * here.changes < 3 * before.changes;
        let starts_word = mostly(before.digits)
            && places[index..].iter().take(2).all(|place| mostly(place.letters) && place.changes > 0);
        let ends_word = before.digits == 0 && before.letters > 0 && !is_full(before) && mostly(here.digits);
        starts_word || ends_word || numbers_touch && (starts_flush || ends_flush || changes_sort || calms_down)
    };
    let starts: Vec<usize> = [cell.start].into_iter().chain((cell.start + 1..cell.end).filter(is_boundary)).collect();
    starts.iter().zip(starts[1..].iter().chain([&cell.end])).map(|(&start, &end)| start..end).collect()
}
