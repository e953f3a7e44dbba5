//! Finds the shape of a value, and how a column's digits are best read as numbers.

use crate::machine::buffer::load;
use crate::machine::cpu::{Cpu, dispatch};
use crate::records::model::Value;
use crate::records::model::columns::entries::folded;
use crate::records::model::columns::shapes::{BREAK, DIGIT, MOST_DIGITS, SILENT, SIX};
use crate::records::plan::cost::{BIT, log};
use crate::steps::edges::is_digit;

/// A longer value is a string.
const LONGEST: usize = 64;
/// Numbers from this one on in a value share their gauges.
pub(super) const LANES: usize = 12;

/// How the digits of a column's values make numbers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    /// Each run of digits is one, as in an address.
    Apart,
    /// All are one, as in a time. Decimal fractions are filled up to that many places.
    Joined { places: usize },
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
pub(super) fn outline(cpu: Cpu, bytes: &Padded, len: usize) -> Option<Padded> {
    let mut outline = *bytes;
    outline.iter_mut().for_each(|byte| *byte = if is_digit(*byte) { DIGIT } else { *byte });
    let is_plain = cpu.mask(bytes, |byte| (byte <= BREAK) | (byte == b'\n')).trailing_zeros() as usize >= len;
    (is_plain && cpu.mask(bytes, is_digit) != 0).then_some(outline)
}

/// How many digits follow the point, if the outline is of one decimal number.
fn fraction(outline: &[u8]) -> Option<usize> {
    let (first, last) = (outline.iter().position(|&b| b == DIGIT)?, outline.iter().rposition(|&b| b == DIGIT)?);
    let mut others = (first.saturating_sub(1)..last)
        .filter(|&place| outline[place] != DIGIT && (place >= first || outline[place] == b'.'));
    match (others.next(), others.next()) {
        (None, _) => Some(0),
        (Some(point), None) if matches!(outline[point], b'.' | b',') => Some(last - point),
        _ => None,
    }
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
    /// For its silent digits and its sign.
    scale: i64,
    /// Which of the value's numbers it is, and of how many.
    rank: [usize; 2],
}

impl Shape {
    pub(super) fn new(outline: &[u8], reading: Reading) -> Shape {
        let places = if let Reading::Joined { places } = reading { Some(places) } else { None };
        let mut silent = places.zip(fraction(outline)).map_or(0, |(places, fraction)| places.saturating_sub(fraction));
        // From the end, so that the digits that change most are together.
        let (mut shape, mut room, mut sixes) = (Shape { outline: outline.to_vec(), lanes: Vec::new() }, 0, 0);
        for place in (0..outline.len()).rev().filter(|&place| outline[place] == DIGIT) {
            let run = || outline[..=place].iter().rev().take_while(|&&byte| byte == DIGIT).count();
            if room == 0 || outline.get(place + 1) != Some(&DIGIT) && (places.is_none() || run() > room) {
                shape.lanes.insert(0, Lane { silent, scale: 10i64.pow(silent as u32), ..Lane::default() });
                (room, silent, sixes) = (MOST_DIGITS - silent, 0, 0);
            }
            let is_clock = outline[..place].ends_with(&[DIGIT, DIGIT, b':'])
                && outline.get(place + 1) == Some(&DIGIT)
                && outline.get(place + 2) != Some(&DIGIT);
            let is_six = places.is_some() && is_clock && sixes < 2;
            shape.outline[place] = if is_six { SIX } else { DIGIT };
            shape.lanes[0].digits.insert(0, [place as u8, if is_six { 6 } else { 10 }]);
            (room, sixes) = (room - 1, sixes + usize::from(is_six));
        }
        let count = shape.lanes.len();
        for (rank, lane) in shape.lanes.iter_mut().enumerate() {
            let before = &outline[..lane.digits[0][0].into()];
            let before = before.strip_suffix(b".").unwrap_or(before);
            let is_negative = before.ends_with(b"-") && !before.ends_with(&[DIGIT, b'-']);
            (lane.scale, lane.rank) = (if is_negative { -lane.scale } else { lane.scale }, [rank, count]);
        }
        shape
    }

    /// Makes text of the numbers that are as in `example` in all values, but for the last. Bit `i` of `changes` tells
    /// that byte `i` is not.
    pub(super) fn fold_constants(&mut self, example: &Padded, changes: u64) {
        let is_constant = |lane: &Lane| lane.digits.iter().all(|&[place, _]| changes >> place & 1 == 0);
        while let Some(index) = self.lanes.iter().position(is_constant).filter(|_| self.lanes.len() > 1) {
            for [place, _] in self.lanes.remove(index).digits {
                self.outline[usize::from(place)] = example[usize::from(place)];
            }
        }
    }

    /// As the format has it.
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

    /// For each number: which of the value's it is, of how many, and how many digits it has.
    pub(super) fn numbers(&self) -> impl Iterator<Item = [usize; 3]> {
        self.lanes.iter().map(|lane| [lane.rank[0], lane.rank[1], lane.digits.len()])
    }

    /// Calls `take` with each number of `value`, which has the shape's outline. Returns false if it is no time after
    /// all.
    #[inline(always)]
    pub(super) fn read(&self, value: &[u8], mut take: impl FnMut(Number)) -> bool {
        let mut fits = true;
        for lane in &self.lanes {
            let number = lane.digits.iter().fold(0, |number, &[place, radix]| {
                let digit = value[usize::from(place)] - b'0';
                fits &= digit < radix;
                number * i64::from(radix) + i64::from(digit)
            });
            take(Number { value: number * lane.scale, digits: lane.digits.len() });
        }
        fits
    }
}

/// A reading of a column, and what it costs.
#[derive(Clone, Copy)]
pub(super) struct Verdict {
    pub(super) reading: Reading,
    /// By lane: whether steps are cheaper than the numbers.
    pub(super) steps: [bool; LANES],
    /// In bits, for all of the sample.
    cost: usize,
}

/// The best reading of `sample`, which is stretches of that length; `None` if most of it has no shape.
pub(super) fn judge(text: &[u8], sample: &[Value], stretch: usize) -> Option<Verdict> {
    let (mut outlines, mut numbers) = (Vec::<Vec<u8>>::new(), Vec::with_capacity(sample.len()));
    for &value in sample {
        let found = dispatch(
            #[inline(always)]
            |cpu| outline(cpu, &padded(value, text)?, value.len()),
        );
        numbers.push(found.as_ref().map(|outline| &outline[..value.len()]).map(|outline| {
            outlines.iter().rposition(|known| known == outline).unwrap_or_else(|| {
                outlines.push(outline.to_vec());
                outlines.len() - 1
            })
        }));
        if outlines.len() > 4 + sample.len() / 3 {
            return None;
        }
    }
    let unshaped = numbers.iter().filter(|number| number.is_none()).count();
    if 2 * unshaped >= sample.len() {
        return None;
    }
    let mut fractions: Vec<usize> =
        numbers.iter().flatten().filter_map(|&number| fraction(&outlines[number])).collect();
    fractions.sort_unstable();
    // The longest few fractions are often a float's rounding.
    let places = fractions.get(fractions.len() * 15 / 16).map_or(0, |&places| places.min(MOST_DIGITS / 2 + 2));
    let has_runs = outlines
        .iter()
        .any(|outline| outline.split(|&byte| byte != DIGIT).filter(|run| !run.is_empty()).nth(1).is_some());
    let readings = [
        Some(Reading::Joined { places }),
        fractions.first().filter(|&&least| least < places).map(|_| Reading::Joined { places: 0 }),
        has_runs.then_some(Reading::Apart),
    ];
    let mut uses = vec![0; outlines.len()];
    numbers.iter().flatten().for_each(|&number| uses[number] += 1);
    let naming: usize =
        uses.iter().chain([&unshaped]).map(|&uses| uses * (sample.len() / uses.max(1)).ilog2() as usize).sum();
    let weigh = |reading: Reading| {
        let shapes: Vec<Shape> = outlines.iter().map(|outline| Shape::new(outline, reading)).collect();
        let mut lanes: [Vec<(Number, bool)>; LANES] = Default::default();
        for (index, (value, number)) in sample.iter().zip(&numbers).enumerate() {
            let mut lane = 0..;
            let take = |number| lanes[lane.next().unwrap_or(0).min(LANES - 1)].push((number, index % stretch == 0));
            number.map(|number| shapes[number].read(value.bytes(text), take));
        }
        let costs = lanes.each_ref().map(|lane| [false, true].map(|steps| lane_cost(lane, steps)));
        let numbers: usize = costs.iter().map(|[whole, stepped]| whole.min(stepped)).sum();
        Verdict { reading, steps: costs.map(|[whole, stepped]| stepped < whole), cost: numbers + naming }
    };
    readings.into_iter().flatten().map(weigh).min_by_key(|verdict| verdict.cost)
}

/// What each of `sample` would cost as a new entry, in 256ths of a bit; `None` if they are not numbers.
pub(crate) fn bits_each(text: &[u8], sample: &[Value], stretch: usize) -> Option<usize> {
    judge(text, sample, stretch).map(|verdict| 256 * verdict.cost / sample.len())
}

/// In bits: the entropy of the numbers' magnitudes, and all bits below. Each comes with whether it starts a stretch.
fn lane_cost(lane: &[(Number, bool)], steps: bool) -> usize {
    let pairs = || lane.iter().zip(lane.iter().skip(1)).filter(|(_, (_, is_first))| !is_first).map(|(a, b)| (a.0, b.0));
    let amount =
        |(before, number): (Number, Number)| if steps { number.value - before.value } else { number.value.abs() };
    let (count, factor) = (pairs().count(), pairs().fold(0, |factor, pair| common_factor(factor, amount(pair))));
    if count == 0 {
        return 0;
    }
    // Whole numbers are coded apart by their widths, which the shape has told.
    let (mut classes, mut plain_bits) = (Vec::with_capacity(count), 0);
    for pair in pairs() {
        let units = amount(pair) / factor.max(1) as i64;
        let units = if steps { folded(units) } else { units as u64 };
        let below = (units | 2).ilog2() - 1;
        classes.push((if steps { 0 } else { pair.1.digits as u32 }) << 8 | (2 * below + (units >> below) as u32));
        plain_bits += below as usize;
    }
    classes.sort_unstable();
    let logs = |shift: u32| -> i64 {
        let groups = classes.chunk_by(|a, b| a >> shift == b >> shift);
        groups.map(|group| group.len() as i64 * log(group.len())).sum()
    };
    (plain_bits + ((logs(8) - logs(0)) / BIT) as usize) * lane.len() / count
}

/// That of all amounts so far, which starts as 0, and one more.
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
