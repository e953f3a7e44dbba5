//! Joins the lines of wrapped paragraphs, and breaks them again.
//!
//! A line break in mid-sentence is an unpredictable token that also hides the words on each side from one
//! another. Yet it is nearly always at the last blank that fits the width. So it becomes a blank, and a
//! symbol for each line says where the break was, counted in blanks from the margin.
//!
//! Wrapped stretches are *passages*, each with its own width and its own bytes for a break.

mod breaks;
mod joined;

pub(crate) use breaks::Breaks;
pub(crate) use joined::{Joined, Wrapped};

use crate::entropy::bits::select_bit;
use crate::machine::buffer::load;
use crate::machine::cpu::Cpu;

/// The most bytes that one break stands for: blanks, CR, LF and the next line's indentation.
pub(crate) const LONGEST_BREAK: usize = 16;
pub(crate) const WIDEST: usize = 255;

/// The line keeps its own newline.
const UNBROKEN: usize = 0;
/// 1 is the last blank up to the margin, 2 the one before, and so on.
const FIRST_BEFORE: usize = 1;
/// The first blank after the margin, and so on.
const FIRST_AFTER: usize = 20;
/// The line's length in bytes follows.
const EXPLICIT: usize = 31;

/// What the joined text shows of the line that starts at some place.
#[derive(Clone, Copy)]
struct Outlook {
    /// The byte after as many characters as fit.
    margin: usize,
    /// The first newline, if it comes before the margin or at it.
    newline: Option<usize>,
}

impl Outlook {
    /// Looks `width` UTF-8 characters ahead, but never more than 512 bytes.
    #[inline(always)]
    fn of(cpu: Cpu, text: &[u8], start: usize, mut width: u32) -> Outlook {
        let mut newline = usize::MAX;
        let mut chunk = start;
        let margin = loop {
            let bytes = load(text, chunk);
            let (characters, newlines) = (cpu.mask(&bytes, starts_character), cpu.mask(&bytes, |byte| byte == b'\n'));
            newline = newline.min(if newlines == 0 { usize::MAX } else { chunk + newlines.trailing_zeros() as usize });
            // In ASCII the margin is known before the bytes are, and the next steps need not wait for them.
            if characters == u64::MAX {
                if width < 64 {
                    break chunk + width as usize;
                }
                width -= 64;
            } else if characters.count_ones() > width {
                break chunk + select_bit(characters, width) as usize;
            } else {
                width -= characters.count_ones();
            }
            chunk += 64;
            if chunk == start + 512 {
                break chunk - 1;
            }
        };
        Outlook { margin, newline: Some(newline).filter(|&newline| newline <= margin) }
    }

    /// Bit 63 is the margin, and each lower bit one byte before.
    #[inline(always)]
    fn blanks_before(self, cpu: Cpu, text: &[u8]) -> u64 {
        let from = self.margin.saturating_sub(63);
        cpu.mask(&load(text, from), |byte| byte == b' ') << (63 - (self.margin - from))
    }

    /// Bit 0 is the byte after the margin.
    #[inline(always)]
    fn blanks_after(self, cpu: Cpu, text: &[u8]) -> u64 {
        cpu.mask(&load(text, self.margin + 1), |byte| byte == b' ')
    }
}

#[inline(always)]
pub(crate) fn starts_character(byte: u8) -> bool {
    byte as i8 >= -0x40
}

/// The characters that fit on a line after a break: the indentation in it takes up some of the width.
fn width_after(width: usize, line_break: &[u8]) -> u32 {
    width.saturating_sub(line_break.iter().rev().take_while(|&&byte| byte == b' ').count()) as u32
}
