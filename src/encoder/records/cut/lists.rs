//! Sorted lists of words, names or paths. A line is one field, since most of it is in the line before.

use super::Syntax;
use super::columns::Scope;
use super::cutter::Cutter;
use super::looks::Looks;
use super::scan::{line_end, without_line_end};
use crate::machine::buffer::common_prefix;
use crate::machine::cpu::Cpu;

const JURY: usize = 48;
/// After this many more lines with blanks than without, the list has ended.
const MOST_STRAYS: u8 = 16;

#[derive(Default)]
pub(super) struct Lists {
    looks: Looks,
    /// How many more stray lines may come. With none, no list is being cut.
    patience: u8,
}

impl Syntax for Lists {
    #[inline(always)]
    fn cut(&mut self, _: Cpu, cutter: &mut Cutter<'_>) -> bool {
        if self.patience == 0 && self.looks.is_due(cutter) {
            let (is_list, reach) = look(Looks::window(cutter));
            self.looks.note(cutter, is_list, reach);
            self.patience = if is_list { MOST_STRAYS } else { 0 };
        }
        if self.patience == 0 {
            return false;
        }
        let (start, end) = (cutter.start, line_end(cutter.text, cutter.start));
        let line = without_line_end(&cutter.text[start..end]);
        self.patience = if line.contains(&b' ') { self.patience - 1 } else { MOST_STRAYS.min(self.patience + 1) };
        cutter.field(start, start + line.len());
        cutter.end_record(end, Scope::LINE);
        true
    }
}

/// Whether `text` starts with such a list, and how many bytes were read to tell. The lines of a log share prefixes too,
/// but those are numbers.
#[cold]
fn look(text: &[u8]) -> (bool, usize) {
    let (mut position, mut before, mut shared, mut digits, mut strays) = (0, &[][..], 0, 0, 0);
    for _ in 0..JURY {
        let line = &text[position..line_end(text, position)];
        strays += usize::from(line.len() < 2 || line.contains(&b' '));
        if strays > JURY / 8 {
            return (false, position);
        }
        shared += common_prefix(std::mem::replace(&mut before, line), line);
        (digits, position) = (digits + line.iter().filter(|byte| byte.is_ascii_digit()).count(), position + line.len());
    }
    (4 * shared > position && 6 * digits < position, position)
}
