//! Arithmetic on values as they are spelled. Nothing is parsed into a type, so every spelling comes back as it was.

use super::plan::DeltaCoding;
use crate::machine::buffer::common_prefix;

/// A number of this many digits fits in 60 bits.
pub(crate) const MAX_DIGITS: usize = 18;

impl DeltaCoding {
    /// What the digit `place` bytes before the tail counts to.
    #[inline(always)]
    fn radix(self, place: usize) -> i64 {
        if place < 32 && self.sixes >> place & 1 == 1 { 6 } else { 10 }
    }

    /// What [`add`](Self::add) needs to turn `base` into `value`, if it can.
    #[inline(always)]
    pub(crate) fn difference(self, base: &[u8], value: &[u8]) -> Option<i64> {
        let end = value.len().checked_sub(self.tail.into()).filter(|_| base.len() == value.len())?;
        if base[end..].iter().zip(&value[end..]).any(|(a, b)| a != b) {
            return None;
        }
        let (mut delta, mut digits) = (0, 0);
        for place in common_prefix(base, value).min(end)..end {
            let [old, new] = [base[place], value[place]].map(|byte| i64::from(byte.wrapping_sub(b'0')));
            let radix = self.radix(end - 1 - place);
            if old < radix && new < radix && digits < MAX_DIGITS {
                (delta, digits) = (delta * radix + new - old, digits + 1);
            } else if old != new || old < 10 {
                return None;
            }
        }
        Some(delta)
    }

    /// Adds `delta` to the digits of `value`, and passes over its other bytes; `None` if they run out.
    #[inline(always)]
    pub(crate) fn add(self, value: &mut [u8], delta: i64) -> Option<()> {
        let (end, sign) = (value.len().checked_sub(self.tail.into())?, delta.signum());
        let mut rest = delta.unsigned_abs();
        for (place, byte) in value[..end].iter_mut().rev().enumerate() {
            if rest == 0 {
                break;
            } else if byte.is_ascii_digit() {
                let radix = self.radix(place);
                let higher = if radix == 6 { rest / 6 } else { rest / 10 };
                let sum = i64::from(*byte - b'0') + sign * (rest - higher * radix as u64) as i64;
                let carries = !(0..radix).contains(&sum);
                *byte = b'0'.wrapping_add((sum - sign * radix * i64::from(carries)) as u8);
                rest = higher + u64::from(carries);
            }
        }
        (rest == 0).then_some(())
    }
}

/// A run of digits, and the bytes before it.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Run {
    pub(crate) gap: usize,
    pub(crate) width: usize,
    pub(crate) number: u64,
}

impl Run {
    /// The first run of `bytes`, of [`MAX_DIGITS`] at most. If there is none, its width is 0 and its gap is all.
    #[inline(always)]
    pub(crate) fn first(bytes: &[u8]) -> Run {
        let gap = bytes.iter().take_while(|byte| !byte.is_ascii_digit()).count();
        let digits = bytes[gap..].iter().take(MAX_DIGITS).take_while(|byte| byte.is_ascii_digit());
        digits.fold(Run { gap, width: 0, number: 0 }, |run, digit| Run {
            gap,
            width: run.width + 1,
            number: 10 * run.number + u64::from(digit - b'0'),
        })
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.gap + self.width
    }
}

/// How many digits `number` has.
#[inline(always)]
pub(crate) fn width_of(number: u64) -> usize {
    (number | 1).ilog10() as usize + 1
}

/// Spells the last digits of `number`, as many as there is room for.
#[inline(always)]
pub(crate) fn spell_number(mut number: u64, room: &mut [u8]) {
    for digit in room.iter_mut().rev() {
        (*digit, number) = (b'0' + (number % 10) as u8, number / 10);
    }
}

/// Whether both have the same bytes around their runs of digits, and at least one run.
#[inline(always)]
pub(crate) fn have_same_shape(a: &[u8], b: &[u8]) -> bool {
    let outline =
        |bytes: &[u8]| [bytes.first(), bytes.last()].map(|end| end.filter(|byte| !byte.is_ascii_digit()).copied());
    if outline(a) != outline(b) {
        return false;
    }
    let start = a[..common_prefix(a, b)].iter().rposition(|byte| !byte.is_ascii_digit()).map_or(0, |last| last + 1);
    let (mut i, mut j) = (start, start);
    let run_len = |bytes: &[u8]| bytes.iter().take(MAX_DIGITS).take_while(|byte| byte.is_ascii_digit()).count();
    loop {
        match (a.get(i), b.get(j)) {
            (Some(x), Some(y)) if x.is_ascii_digit() && y.is_ascii_digit() => {
                (i, j) = (i + run_len(&a[i..]), j + run_len(&b[j..]));
            }
            (Some(x), Some(y)) if x == y => (i, j) = (i + 1, j + 1),
            (None, None) => return a.iter().any(u8::is_ascii_digit),
            _ => return false,
        }
    }
}
