//! Finds passages that a program has wrapped at some width, and joins their lines. The line breaks can be restored from
//! the width, and no longer disturb the contexts of the words.

use std::ops::Range;

use crate::format::transforms::lines::{Joined, LONGEST_BREAK, WIDEST, Wrapped, starts_character};
use crate::machine::buffer::{Buffer, load};
use crate::machine::cpu::{Cpu, dispatch};

/// Line ends vote on the width in groups of `JURY`. A width needs `QUORUM` votes, and must lead the width in use by
/// more than `CLOSE_VOTE` to replace it.
const JURY: usize = 96;
const QUORUM: i32 = 8;
const CLOSE_VOTE: i32 = 6;
/// A shorter line is not wrapped.
const NARROWEST: usize = 24;
/// A line that misses the width by this many characters is still joined.
const TOLERANCE: usize = 8;

/// A line end between two words.
struct LineEnd {
    /// Where the line's text starts, after its indentation or with it.
    line_start: usize,
    /// The white space that would become a blank.
    gap: Range<usize>,
    /// The gap's bytes, to compare in one step.
    gap_bytes: u128,
    /// The widths at which the line is full: it fits, and the next word does not.
    widths: Range<usize>,
    mid_sentence: bool,
}

/// How far the text has been joined in place.
struct Moved {
    read: usize,
    written: usize,
}

impl Moved {
    fn catch_up(&mut self, text: &mut [u8], end: usize) {
        if self.written < self.read {
            text.copy_within(self.read..end, self.written);
        }
        *self = Moved { read: end, written: self.written + end - self.read };
    }
}

pub(crate) fn join(mut text: Buffer) -> Joined {
    let mut joined = Joined { joins: Buffer::with_capacity(text.len() / NARROWEST), ..Joined::default() };
    let mut moved = Moved { read: 0, written: 0 };
    dispatch(
        #[inline(always)]
        |cpu| {
            let (mut jury, mut line_start, mut continues) = (Vec::with_capacity(JURY), 0, false);
            while line_start < text.len() {
                jury.clear();
                let (start, mut newlines) = (line_start, memchr::memchr_iter(b'\n', &text[line_start..]));
                while jury.len() < JURY && line_start < text.len() {
                    let newline = newlines.next().map_or(text.len(), |offset| start + offset);
                    jury.extend(LineEnd::at(cpu, &text, line_start, newline));
                    line_start = newline + 1;
                }
                continues = judge(&mut joined, &jury, continues, &mut text, &mut moved);
            }
        },
    );
    let len = text.len();
    moved.catch_up(&mut text, len);
    text.truncate(moved.written);
    joined.joins.release_spare();
    Joined { text, ..joined }
}

/// Joins the lines that look wrapped, if enough of them agree on how. Returns whether they did.
fn judge(joined: &mut Joined, jury: &[LineEnd], continues: bool, text: &mut [u8], moved: &mut Moved) -> bool {
    let Some(model) = commonest_gap(jury) else { return false };
    let line_break = &model.gap_bytes.to_le_bytes()[LONGEST_BREAK - model.gap.len()..];
    let alike = jury.iter().filter(|end| end.gap_bytes == model.gap_bytes);
    let current = joined.passages.last().filter(|passage| continues && passage.line_break() == line_break);
    let current_width = current.map(|passage| passage.width);
    let Some(width) = elect_width(alike.clone(), current_width) else { return false };

    let mut is_new = current_width != Some(width);
    for end in alike.filter(|end| end.widths.start <= width + TOLERANCE && width < end.widths.end + TOLERANCE) {
        if std::mem::take(&mut is_new) {
            let start = moved.written + end.line_start.saturating_sub(moved.read);
            let (break_bytes, break_len) = (model.gap_bytes.to_le_bytes(), line_break.len());
            let [first_join, end_join] = [joined.joins.len(); 2];
            joined.passages.push(Wrapped { start, width, break_bytes, break_len, first_join, end_join });
        }
        moved.catch_up(text, end.gap.start);
        joined.joins.push(moved.written as u32);
        text[moved.written] = b' ';
        *moved = Moved { read: end.gap.end, written: moved.written + 1 };
    }
    if let Some(passage) = joined.passages.last_mut() {
        passage.end_join = joined.joins.len();
    }
    true
}

impl LineEnd {
    #[inline(always)]
    fn at(cpu: Cpu, text: &[u8], line_start: usize, newline: usize) -> Option<LineEnd> {
        if !(NARROWEST..2 * WIDEST).contains(&(newline - line_start)) {
            return None;
        }
        let line = text[line_start..newline].trim_ascii_end();
        let next_line = load(text, newline + 1);
        let indent = cpu.mask(&next_line, |byte| byte == b' ').trailing_ones();
        let gap = line_start + line.len()..newline + 1 + indent as usize;
        let next = *text.get(gap.end).filter(|&&next| next > b' ' && gap.len() < LONGEST_BREAK && !line.is_empty())?;

        let word = (cpu.mask(&next_line, |byte| byte <= b' ') >> indent).trailing_zeros().min(32);
        let word_width = (cpu.mask(&next_line, starts_character) >> indent & ((1 << word) - 1)).count_ones() as usize;
        let mut width = 0;
        for chunk in (0..line.len()).step_by(64) {
            let characters = cpu.mask(&load(text, line_start + chunk), starts_character);
            width += (characters << 64usize.saturating_sub(line.len() - chunk)).count_ones() as usize;
        }
        let gap_bytes = u128::from_le_bytes(load(text, gap.start)) << (8 * (16 - gap.len()));
        let mid_sentence = next.is_ascii_lowercase() || !next.is_ascii();
        Some(LineEnd { line_start, gap, gap_bytes, widths: width..width + 1 + word_width, mid_sentence })
    }
}

/// A line end that has the usual line break and indentation. It is found by the majority vote of Boyer and Moore, among
/// the lines that end in mid-sentence.
fn commonest_gap(jury: &[LineEnd]) -> Option<&LineEnd> {
    let (mut leader, mut lead): (Option<&LineEnd>, _) = (None, 0);
    for end in jury.iter().filter(|end| end.mid_sentence) {
        if lead == 0 {
            leader = Some(end);
        }
        lead += if leader?.gap_bytes == end.gap_bytes { 1 } else { -1 };
    }
    leader
}

/// The width at which the most lines are full, if that is enough of them. The `current` one wins a close vote.
fn elect_width<'a>(ends: impl Iterator<Item = &'a LineEnd>, current: Option<usize>) -> Option<usize> {
    let (mut votes, mut voters) = ([0i32; WIDEST + 2], 0);
    for end in ends.filter(|end| end.mid_sentence) {
        votes[end.widths.start.min(WIDEST + 1)] += 1;
        votes[end.widths.end.min(WIDEST + 1)] -= 1;
        voters += 1;
    }
    (1..votes.len()).for_each(|width| votes[width] += votes[width - 1]);
    let best = (0..=WIDEST).max_by_key(|&width| votes[width])?;
    let width = current.filter(|&current| votes[current] + CLOSE_VOTE >= votes[best]).unwrap_or(best);
    (votes[width] >= QUORUM && 5 * votes[width] >= 2 * voters).then_some(width)
}
