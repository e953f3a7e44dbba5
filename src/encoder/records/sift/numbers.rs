//! Finds the shape of a value, and reads its digits as numbers.

use crate::format::records::Value;
use crate::format::records::columns::shapes::{BREAK, CAPITAL_HEX, DIGIT, MOST_DIGITS, SILENT, SIX, SMALL_HEX};
use crate::machine::buffer::load;
use crate::machine::cpu::Cpu;
use crate::machine::scanning::is_digit;

/// A longer value is a string.
const LONGEST: usize = 64;
/// Each number in a value is a *lane*. Those from this one on are judged as one.
pub(super) const LANES: usize = 12;

/// How the digits of a column's values make numbers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    /// Each run of digits is one, as in an address.
    Apart,
    /// All are one, as in a time. Decimal fractions are filled up to that many places.
    Joined { places: usize },
}

/// Which bytes are digits.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Numerals {
    Decimal,
    SmallHex,
    CapitalHex,
}

impl Numerals {
    /// A test for the numerals that are letters.
    #[inline(always)]
    pub(super) fn letters(self) -> impl Fn(u8) -> bool + Copy {
        let ten = if self == Numerals::SmallHex { b'a' } else { b'A' };
        let count = if self == Numerals::Decimal { 0 } else { 6 };
        move |byte| byte.wrapping_sub(ten) < count
    }

    /// The byte that stands for such a digit in a shape, its radix, and the most digits in a number whose deltas cannot
    /// overflow.
    fn digit(self) -> (u8, u8, usize) {
        match self {
            Numerals::Decimal => (DIGIT, 10, MOST_DIGITS),
            Numerals::SmallHex => (SMALL_HEX, 16, 15),
            Numerals::CapitalHex => (CAPITAL_HEX, 16, 15),
        }
    }
}

/// One number of a value.
#[derive(Clone, Copy)]
pub(super) struct Number {
    pub(super) value: i64,
    pub(super) digits: usize,
}

/// A value with zeros after it, in a size that vectors take whole.
pub(super) type Padded = [u8; LONGEST];

/// `None` if the value is too long.
#[inline(always)]
pub(super) fn padded(value: Value, text: &[u8]) -> Option<Padded> {
    static KEPT: [[u8; LONGEST]; 2] = [[0xFF; LONGEST], [0; LONGEST]];
    let kept = load::<LONGEST>(KEPT.as_flattened(), LONGEST.checked_sub(value.len())?);
    let mut bytes = load(text, if value.is_long() { value.span().0 } else { 0 });
    if !value.is_long() {
        bytes[..8].copy_from_slice(&value.word().to_le_bytes());
    }
    bytes.iter_mut().zip(&kept).for_each(|(byte, kept)| *byte &= kept);
    Some(bytes)
}

/// The value with [`DIGIT`] for each digit; `None` if it can have no shape.
#[inline(always)]
pub(super) fn outline(cpu: Cpu, bytes: &Padded, len: usize, numerals: Numerals) -> Option<Padded> {
    let (mut outline, is_letter) = (*bytes, numerals.letters());
    outline.iter_mut().for_each(|byte| *byte = if is_digit(*byte) | is_letter(*byte) { DIGIT } else { *byte });
    let is_plain = cpu.mask(bytes, |byte| (byte <= CAPITAL_HEX) | (byte == b'\n')).trailing_zeros() as usize >= len;
    (is_plain && cpu.mask(&outline, |byte| byte == DIGIT) != 0).then_some(outline)
}

/// How many digits follow the point, if the outline is of one decimal number.
pub(super) fn fraction(outline: &[u8]) -> Option<usize> {
    let (first, last) = (outline.iter().position(|&b| b == DIGIT)?, outline.iter().rposition(|&b| b == DIGIT)?);
    let mut others = (first.saturating_sub(1)..last)
        .filter(|&place| outline[place] != DIGIT && (place >= first || outline[place] == b'.'));
    match (others.next(), others.next()) {
        (None, _) => Some(0),
        (Some(point), None) if matches!(outline[point], b'.' | b',') => Some(last - point),
        _ => None,
    }
}

/// Whether a time of day ends at `place`, and its offset from UTC follows. That is a number apart, and seldom changes.
fn is_before_zone(outline: &[u8], place: usize) -> bool {
    matches!(outline[place + 1..], [b'+' | b'-', DIGIT, DIGIT, b':', DIGIT, DIGIT]) && outline[..place].contains(&b':')
}

/// A shape, and what it takes to read the numbers of a value that has it.
pub(super) struct Shape {
    /// The outline, with the digits that count to 6 and those that never change.
    outline: Vec<u8>,
    lanes: Vec<Lane>,
}

/// One number of a shape.
#[derive(Default)]
struct Lane {
    /// Where each digit is in the value, and what it counts to.
    digits: Vec<[u8; 2]>,
    silent: usize,
    /// What the digits are multiplied by, to give the number its sign and its silent digits, which are the zeros that
    /// fill up a short fraction.
    scale: i64,
    /// Its index among the numbers of the value, and their count.
    rank: [usize; 2],
}

impl Shape {
    pub(super) fn new(outline: &[u8], reading: Reading, numerals: Numerals) -> Shape {
        let ((digit, radix, most_digits), is_decimal) = (numerals.digit(), numerals == Numerals::Decimal);
        let places = if let Reading::Joined { places } = reading { Some(places) } else { None };
        let fraction = fraction(outline).filter(|_| is_decimal);
        let mut silent = places.zip(fraction).map_or(0, |(places, fraction)| places.saturating_sub(fraction));
        // From the end, so that the digits that change most are together.
        let (mut shape, mut room, mut sixes) = (Shape { outline: outline.to_vec(), lanes: Vec::new() }, 0, 0);
        for place in (0..outline.len()).rev().filter(|&place| outline[place] == DIGIT) {
            let run = || outline[..=place].iter().rev().take_while(|&&byte| byte == DIGIT).count();
            let ends_run = outline.get(place + 1) != Some(&DIGIT);
            if room == 0 || ends_run && (places.is_none() || run() > room || is_before_zone(outline, place)) {
                shape.lanes.insert(0, Lane { silent, scale: 10i64.pow(silent as u32), ..Lane::default() });
                (room, silent, sixes) = (most_digits - silent, 0, 0);
            }
            let is_clock = outline[..place].ends_with(&[DIGIT, DIGIT, b':'])
                && outline.get(place + 1) == Some(&DIGIT)
                && outline.get(place + 2) != Some(&DIGIT);
            let is_six = is_decimal && places.is_some() && is_clock && sixes < 2;
            shape.outline[place] = if is_six { SIX } else { digit };
            shape.lanes[0].digits.insert(0, [place as u8, if is_six { 6 } else { radix }]);
            (room, sixes) = (room - 1, sixes + usize::from(is_six));
        }
        let count = shape.lanes.len();
        for (rank, lane) in shape.lanes.iter_mut().enumerate() {
            let before = &outline[..lane.digits[0][0].into()];
            let before = before.strip_suffix(b".").unwrap_or(before);
            let is_negative = is_decimal && before.ends_with(b"-") && !before.ends_with(&[DIGIT, b'-']);
            (lane.scale, lane.rank) = (if is_negative { -lane.scale } else { lane.scale }, [rank, count]);
        }
        shape
    }

    /// Turns each number that is the same in all values into fixed text of the shape, but keeps at least one number.
    /// Bit `i` of `changes` is set if byte `i` of some value differs from `example`.
    pub(super) fn fold_constants(&mut self, example: &Padded, changes: u64) {
        let is_constant = |lane: &Lane| lane.digits.iter().all(|&[place, _]| changes >> place & 1 == 0);
        while let Some(index) = self.lanes.iter().position(is_constant).filter(|_| self.lanes.len() > 1) {
            for [place, _] in self.lanes.remove(index).digits {
                self.outline[usize::from(place)] = example[usize::from(place)];
            }
        }
    }

    /// The shape as it is stored.
    pub(super) fn text(&self) -> Vec<u8> {
        let mut text = self.outline.clone();
        for (index, lane) in self.lanes.iter().enumerate().rev() {
            let end = usize::from(lane.digits[lane.digits.len() - 1][0]) + 1;
            text.splice(
                end..end,
                std::iter::repeat_n(SILENT, lane.silent).chain((index + 1 < self.lanes.len()).then_some(BREAK)),
            );
        }
        text
    }

    /// For each number: its index among the numbers of the value, their count, and how many digits it has.
    pub(super) fn numbers(&self) -> impl Iterator<Item = [usize; 3]> {
        self.lanes.iter().map(|lane| [lane.rank[0], lane.rank[1], lane.digits.len()])
    }

    /// Calls `take` with each number of `value`, which has the shape's outline. Returns false if a digit is too large
    /// for its place, as in `12:75`.
    #[inline(always)]
    pub(super) fn read(&self, value: &[u8], mut take: impl FnMut(Number)) -> bool {
        let mut fits = true;
        for lane in &self.lanes {
            let number = lane.digits.iter().fold(0, |number, &[place, radix]| {
                let byte = value[usize::from(place)];
                let digit = byte % 16 + 9 * (byte / 64);
                fits &= digit < radix;
                number * i64::from(radix) + i64::from(digit)
            });
            take(Number { value: number * lane.scale, digits: lane.digits.len() });
        }
        fits
    }
}

/// The greatest common divisor of `factor` and `amount`. Start with a `factor` of 0.
#[inline(always)]
pub(super) fn common_factor(mut factor: u64, amount: i64) -> u64 {
    let mut rest = amount.unsigned_abs();
    while factor != 1 && rest != 0 {
        (factor, rest) = if factor == 0 {
            (rest, 0)
        } else if rest.is_multiple_of(factor) {
            (factor, 0)
        } else {
            (rest % factor, factor)
        };
    }
    factor
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_counts_in_seconds_whatever_its_zone() {
        let numbers = |time: String| {
            let outline: Vec<u8> = time.bytes().map(|byte| if is_digit(byte) { DIGIT } else { byte }).collect();
            let (shape, mut numbers) = (Shape::new(&outline, Reading::Joined { places: 0 }, Numerals::Decimal), vec![]);
            assert!(shape.read(time.as_bytes(), |number| numbers.push(number.value)));
            numbers
        };
        for zone in ["Z", "+05:30", "-04:00"] {
            let [before, after] = ["11:59:30", "12:00:10"].map(|time| numbers(format!("2013-01-01T{time}{zone}")));
            assert!(after[0] - before[0] == 40 && after[1..] == before[1..], "{zone}");
        }
    }
}
