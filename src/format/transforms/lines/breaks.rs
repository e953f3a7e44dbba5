//! The decoder's side: puts the breaks back.

use bytemuck::{Pod, Zeroable};

use super::{EXPLICIT, FIRST_AFTER, FIRST_BEFORE, LONGEST_BREAK, Outlook, UNBROKEN, width_after};
use crate::entropy::bits::select_bit;
use crate::entropy::range::{Model, RangeDecoder};
use crate::machine::buffer::{Buffer, load};
use crate::machine::cpu::{Cpu, dispatch};

/// The fewest bytes of text for each passage, which bounds their number.
const BYTES_PER_PASSAGE: usize = 64;
/// Most lines move in one copy of this length.
const WIDE_COPY: usize = 96;
/// Keeps that copy's overshoot clear of the 63 bytes before the margin, which the next line looks at.
const HEADROOM: usize = WIDE_COPY + 64;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Passage {
    /// The bytes between the last passage and this one.
    skip: usize,
    breaks: usize,
    width: usize,
    line_break: [u8; LONGEST_BREAK],
    break_len: usize,
}

/// Where the breaks of one block go.
pub(crate) struct Breaks {
    passages: Buffer<Passage>,
    lines: Buffer,
}

impl Breaks {
    pub(crate) fn read(side: &mut RangeDecoder<'_>, text_len: usize) -> Option<Self> {
        let [mut skips, mut counts, mut break_lens] = [Model::default(); 3];
        let count = side.get_count(text_len / BYTES_PER_PASSAGE)?;
        let (mut passages, mut line_break, mut break_len) = (Buffer::with_capacity(count), [0; LONGEST_BREAK], 0);
        for _ in 0..count {
            let (skip, breaks) = (side.get_number(&mut skips), side.get_number(&mut counts));
            let width = side.get_bits(8) as usize;
            if let len @ 1.. = side.get(&mut break_lens) {
                line_break.get_mut(..len)?.fill_with(|| side.get_bits(8) as u8);
                break_len = len;
            }
            passages.push(Passage { skip, breaks, width, line_break, break_len });
        }
        let lines = (0..side.get_count(text_len)?).map(|_| side.get_bits(8) as u8).collect();
        Some(Breaks { passages, lines })
    }

    /// Fills the empty `text` with `text_len` bytes. `spell` appends the joined text, whose length it is told.
    pub(crate) fn restore(
        &self,
        text: &mut Buffer,
        text_len: usize,
        spell: impl FnOnce(usize, &mut Buffer) -> Option<()>,
    ) -> Option<()> {
        if self.passages.is_empty() {
            return spell(text_len, text);
        }
        let shrink =
            |len: usize, passage: &Passage| len.checked_sub(passage.breaks * passage.break_len.checked_sub(1)?);
        let joined_len = self.passages.iter().try_fold(text_len, shrink)?;
        // From there, the lines can move to the front in place.
        let start = text_len - joined_len + HEADROOM;
        text.room(start + joined_len);
        text.advance(start);
        spell(joined_len, text)?;
        let len = dispatch(
            #[inline(always)]
            |cpu| self.move_lines(cpu, text, start),
        )?;
        text.truncate(len);
        Some(())
    }

    #[inline(always)]
    fn move_lines(&self, cpu: Cpu, text: &mut [u8], joined_start: usize) -> Option<usize> {
        let (mut coder, [mut full, mut short, mut lengths]) = (RangeDecoder::new(&self.lines), [Model::default(); 3]);
        let (mut copied, mut written) = (0, 0);
        for passage in self.passages.iter() {
            let (mut start, mut width) = (copied + passage.skip, passage.width as u32);
            let indented_width = width_after(passage.width, &passage.line_break[..passage.break_len]);
            let mut breaks = passage.breaks;
            while breaks > 0 {
                let joined = &text[joined_start..];
                let outlook = Outlook::of(cpu, joined, start, width);
                // Branches, which are predicted, so that the coder and the text do not wait for each other.
                let symbol = if outlook.newline.is_some() { coder.get(&mut short) } else { coder.get(&mut full) };
                let join = match symbol {
                    FIRST_BEFORE => {
                        let last = outlook.blanks_before(cpu, joined).checked_ilog2()?;
                        outlook.margin + last as usize - 63
                    }
                    UNBROKEN => {
                        let search = || Some(start + memchr::memchr(b'\n', joined.get(start..)?)?);
                        (start, width) = (outlook.newline.or_else(search)? + 1, passage.width as u32);
                        continue;
                    }
                    EXPLICIT => start + coder.get_number(&mut lengths),
                    symbol @ FIRST_AFTER.. => {
                        let blanks = outlook.blanks_after(cpu, joined);
                        let rank = Some((symbol - FIRST_AFTER) as u32).filter(|&rank| rank < blanks.count_ones())?;
                        outlook.margin + 1 + select_bit(blanks, rank) as usize
                    }
                    symbol => {
                        let blanks = outlook.blanks_before(cpu, joined);
                        let rank = blanks.count_ones().checked_sub((symbol - FIRST_BEFORE + 1) as u32)?;
                        outlook.margin + select_bit(blanks, rank) as usize - 63
                    }
                };
                if !(start..joined.len()).contains(&join) {
                    return None;
                }
                if join - copied <= WIDE_COPY {
                    let line: [u8; WIDE_COPY] = load(joined, copied);
                    text[written..written + WIDE_COPY].copy_from_slice(&line);
                } else {
                    text.copy_within(joined_start + copied..joined_start + join, written);
                }
                written += join - copied;
                text[written..written + LONGEST_BREAK].copy_from_slice(&passage.line_break);
                written += passage.break_len;
                (start, copied, width, breaks) = (join + 1, join + 1, indented_width, breaks - 1);
            }
        }
        text.copy_within(joined_start + copied.., written);
        Some(written + text.len() - joined_start - copied)
    }
}
