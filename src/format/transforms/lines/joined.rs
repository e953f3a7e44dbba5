//! The encoder's side: writes where the breaks were.

use bytemuck::{Pod, Zeroable};

use super::{EXPLICIT, FIRST_AFTER, FIRST_BEFORE, LONGEST_BREAK, Outlook, UNBROKEN, width_after};
use crate::entropy::range::{Model, RangeEncoder};
use crate::machine::buffer::Buffer;
use crate::machine::cpu::{Cpu, dispatch};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Wrapped {
    /// In the joined text.
    pub(crate) start: usize,
    pub(crate) width: usize,
    pub(crate) break_bytes: [u8; LONGEST_BREAK],
    pub(crate) break_len: usize,
    pub(crate) first_join: usize,
    pub(crate) end_join: usize,
}

impl Wrapped {
    pub(crate) fn line_break(&self) -> &[u8] {
        &self.break_bytes[LONGEST_BREAK - self.break_len..]
    }
}

/// A text with its wrapped lines joined.
#[derive(Default)]
pub(crate) struct Joined {
    pub(crate) text: Buffer,
    pub(crate) passages: Buffer<Wrapped>,
    /// The blanks of the joined text that were breaks.
    pub(crate) joins: Buffer<u32>,
}

impl Joined {
    pub(crate) fn line_count(&self) -> usize {
        self.joins.len()
    }

    /// Writes the passages, and then the symbols of their lines as a section of their own, since the
    /// decoder can read those only once it has the text.
    pub(crate) fn write(&self, side: &mut RangeEncoder) {
        let [mut skips, mut counts, mut break_lens] = [Model::default(); 3];
        let (mut position, mut last_break) = (0, &[][..]);
        side.put_count(self.passages.len());
        for passage in self.passages.iter() {
            side.put_number(&mut skips, passage.start - position);
            side.put_number(&mut counts, passage.end_join - passage.first_join);
            side.put_bits(passage.width as u32, 8);
            let spelled = if passage.line_break() == last_break { &[][..] } else { passage.line_break() };
            side.put(&mut break_lens, spelled.len());
            spelled.iter().for_each(|&byte| side.put_bits(byte.into(), 8));
            (position, last_break) = (self.joins[passage.end_join - 1] as usize + 1, passage.line_break());
        }
        let lines = dispatch(
            #[inline(always)]
            |cpu| self.code_lines(cpu, &self.text),
        );
        side.put_count(lines.len());
        lines.iter().for_each(|&byte| side.put_bits(byte.into(), 8));
    }

    #[inline(always)]
    fn code_lines(&self, cpu: Cpu, joined: &[u8]) -> Buffer {
        let (mut coder, mut models, mut lengths) = (RangeEncoder::new(), [Model::default(); 2], Model::default());
        for passage in self.passages.iter() {
            let (mut start, mut width) = (passage.start, passage.width as u32);
            let indented_width = width_after(passage.width, passage.line_break());
            for join in self.joins[passage.first_join..passage.end_join].iter().map(|&join| join as usize) {
                while start <= join {
                    let outlook = Outlook::of(cpu, joined, start, width);
                    let model = &mut models[usize::from(outlook.newline.is_some())];
                    let newline = match outlook.newline {
                        None if join > outlook.margin => {
                            memchr::memchr(b'\n', &joined[start..join]).map(|len| start + len)
                        }
                        seen => seen.filter(|&newline| newline < join),
                    };
                    let symbol = if newline.is_some() { UNBROKEN } else { symbol_for(cpu, joined, outlook, join) };
                    coder.put(model, symbol);
                    if symbol == EXPLICIT {
                        coder.put_number(&mut lengths, join - start);
                    }
                    start = newline.unwrap_or(join) + 1;
                    width = if newline.is_some() { passage.width as u32 } else { indented_width };
                }
            }
        }
        coder.finish()
    }
}

#[inline(always)]
fn symbol_for(cpu: Cpu, joined: &[u8], outlook: Outlook, join: usize) -> usize {
    let (first, limit, nearer) = match outlook.margin.checked_sub(join) {
        Some(back @ ..64) => (FIRST_BEFORE, FIRST_AFTER, outlook.blanks_before(cpu, joined) >> (63 - back)),
        None if join - outlook.margin <= 64 => {
            (FIRST_AFTER, EXPLICIT, outlook.blanks_after(cpu, joined) << (64 - (join - outlook.margin)))
        }
        _ => return EXPLICIT,
    };
    Some(first + nearer.count_ones() as usize - 1).filter(|&symbol| symbol < limit).unwrap_or(EXPLICIT)
}
