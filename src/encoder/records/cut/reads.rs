//! A sequence of letters, a line with `+`, and a line of the same length that rates each letter, as in FASTQ.
//! The two strings have different alphabets, so each is one field with a column of its own.

use super::Syntax;
use super::columns::Scope;
use super::cutter::Cutter;
use super::scan::{line_end, without_line_end};
use crate::machine::cpu::Cpu;

#[derive(Default)]
pub(super) struct Reads {
    /// No read starts before this place, which keeps the time linear.
    next_search: usize,
}

impl Syntax for Reads {
    #[inline(always)]
    fn cut(&mut self, _: Cpu, cutter: &mut Cutter<'_>) -> bool {
        let start = cutter.text[cutter.start..].first_chunk::<16>();
        if !start.is_some_and(|start| start.iter().all(u8::is_ascii_uppercase)) || cutter.start < self.next_search {
            return false;
        }
        self.next_search = line_end(cutter.text, cutter.start);
        cut_read(cutter, self.next_search)
    }
}

/// `second` is where the second line starts.
fn cut_read(cutter: &mut Cutter<'_>, second: usize) -> bool {
    let (text, first) = (cutter.text, cutter.start);
    if text.get(second) != Some(&b'+') {
        return false;
    }
    let third = line_end(text, second);
    let end = line_end(text, third);
    if end - third != second - first {
        return false;
    }
    for (start, end) in [(first, second), (second + 1, third), (third, end)] {
        cutter.field(start, start + without_line_end(&text[start..end]).len());
    }
    cutter.end_record(end, Scope::Words { within: b'+'.into() });
    true
}
