//! Entries that are numbers, times or addresses. A *shape* is all but their digits, and those make a few numbers.
//!
//! Nothing is parsed into a type, so every spelling comes back as it was. Sixteen digits are worked out at once, and a
//! shuffle puts them among the other bytes.

use crate::machine::cpu::Cpu;

// In a shape's text, all bytes but these stand for themselves.
pub(crate) const DIGIT: u8 = 1;
/// A digit that counts to 6, as in minutes and seconds.
pub(crate) const SIX: u8 = 2;
/// A digit that is not printed, so that `1.5` and `1.25` have their points at the same place.
pub(crate) const SILENT: u8 = 3;
/// The next number starts here.
pub(crate) const BREAK: u8 = 4;
/// Digits that count to 16, with small letters and with capitals. A number that has one has no other kind.
pub(crate) const SMALL_HEX: u8 = 5;
pub(crate) const CAPITAL_HEX: u8 = 6;

pub(crate) const MOST_DIGITS: usize = 16;
const MOST_SIXES: usize = 2;
pub(crate) const LONGEST_SHAPE: usize = 128;
pub(crate) const MOST_SHAPES: usize = 250;
/// What a stroke writes, wanted or not.
pub(crate) const STROKE: usize = 16;

/// Up to sixteen bytes of an entry, whose digits are all of one number.
#[derive(Clone, Copy)]
pub(crate) struct Stroke {
    /// By byte: which of the sixteen digits it is, or 128.
    order: [u8; STROKE],
    /// What is added to that.
    bytes: [u8; STROKE],
    pub(crate) len: usize,
    /// If a number starts here: its gauge.
    pub(crate) gauge: Option<u8>,
    /// Whether it has eight digits at most.
    is_short: bool,
    /// The worth of its digits that count to 6, the lowest first, and then zeros.
    sixes: [u64; MOST_SIXES],
    /// If its digits count to 16: the letter for ten.
    ten: Option<u8>,
}

/// Appends the strokes of the shape `text`, and calls `next_gauge` for each of its numbers.
pub(crate) fn compile(
    text: &[u8],
    strokes: &mut Vec<Stroke>,
    mut next_gauge: impl FnMut() -> Option<u8>,
) -> Option<()> {
    const BLANK: Stroke =
        Stroke { order: [128; _], bytes: [0; _], len: 0, gauge: None, is_short: false, sixes: [0; _], ten: None };
    for part in Some(text).filter(|text| text.len() <= LONGEST_SHAPE)?.split(|&byte| byte == BREAK) {
        let is_digit = |byte: &&u8| (DIGIT..=CAPITAL_HEX).contains(byte);
        let digits = || part.iter().filter(is_digit);
        let mut place = MOST_DIGITS.checked_sub(digits().count()).filter(|&first| first < MOST_DIGITS)?;
        let mut stroke = Stroke { gauge: Some(next_gauge()?), is_short: place >= MOST_DIGITS / 2, ..BLANK };
        for (index, (power, _)) in (0..).zip(digits().rev()).filter(|(_, digit)| **digit == SIX).enumerate() {
            *stroke.sixes.get_mut(index)? = 10u64.pow(power);
        }
        if let Some(&hex) = digits().find(|&&digit| digit >= SMALL_HEX) {
            let ten = if hex == SMALL_HEX { b'a' } else { b'A' };
            stroke.ten = Some(digits().all(|&digit| digit == hex).then_some(ten)?);
        }
        for &byte in part {
            if byte != SILENT {
                if stroke.len == STROKE {
                    strokes.push(std::mem::replace(&mut stroke, BLANK));
                }
                (stroke.order[stroke.len], stroke.bytes[stroke.len]) = match byte {
                    DIGIT | SIX => (place as u8, b'0'),
                    SMALL_HEX | CAPITAL_HEX => (place as u8, 0),
                    _ => (128, byte),
                };
                stroke.len += 1;
            }
            place += usize::from(is_digit(&&byte));
        }
        strokes.push(stroke);
    }
    Some(())
}

impl Stroke {
    /// The last sixteen digits of `number`, each from 0 to 9, or as a character if they count to 16.
    #[inline(always)]
    pub(crate) fn digits(&self, mut number: u64) -> [u8; MOST_DIGITS] {
        if let Some(ten) = self.ten {
            return bytemuck::cast([(number >> 32) as u32, number as u32].map(|half| eight_characters(half, ten)));
        }
        for &worth in self.sixes.iter().take_while(|&&worth| worth > 0) {
            number = number.wrapping_add((number / (6 * worth)).wrapping_mul(4 * worth));
        }
        let high = number / 100_000_000;
        let first = if self.is_short { [0; 8] } else { eight_digits(high % 100_000_000) };
        bytemuck::cast([first, eight_digits(number - high * 100_000_000)])
    }

    #[inline(always)]
    pub(crate) fn draw(&self, cpu: Cpu, digits: [u8; MOST_DIGITS]) -> [u8; STROKE] {
        let placed = cpu.shuffle_and_add(digits, &self.order, 0);
        (u128::from_ne_bytes(placed) | u128::from_ne_bytes(self.bytes)).to_ne_bytes()
    }
}

/// Halves the number, its halves and their halves, each in a lane of one word.
#[inline(always)]
fn eight_digits(number: u64) -> [u8; 8] {
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x7F_0000_007F;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((twos * 103) >> 10) & 0x000F_000F_000F_000F;
    (tens | (twos - 10 * tens) << 8).to_le_bytes()
}

/// As [`eight_digits`], in base 16.
#[inline(always)]
fn eight_characters(number: u32, ten: u8) -> [u8; 8] {
    const ONES: u64 = 0x0101_0101_0101_0101;
    let fours = u64::from(number >> 16) << 32 | u64::from(number & 0xFFFF);
    let twos = (fours << 8 | fours) & 0x00FF_00FF_00FF_00FF;
    let digits = (twos << 4 | twos) & (0x0F * ONES);
    let letters = (digits + 6 * ONES) >> 4 & ONES;
    (digits + u64::from(b'0') * ONES + u64::from(ten - b'0' - 10) * letters).to_be_bytes()
}
