//! Judges from a sample how a column's digits are best read as [`numbers`](super::numbers).

use super::numbers::{LANES, Number, Numerals, Reading, Shape, common_factor, fraction, outline, padded};
use crate::encoder::records::plan::cost::{BIT, log};
use crate::format::records::Value;
use crate::format::records::columns::entries::zigzag;
use crate::format::records::columns::shapes::{DIGIT, MOST_DIGITS};
use crate::machine::cpu::dispatch;
use crate::machine::scanning::is_digit;

/// About what a byte costs in the pool, in bits.
const STRING_BYTE: usize = 2;
/// Up to this length, even random digits are cheaper as a number than as a string.
const SHORT_VALUE: usize = 18;

/// A reading of a column, and what it costs.
#[derive(Clone, Copy)]
pub(super) struct Verdict {
    pub(super) reading: Reading,
    pub(super) numerals: Numerals,
    /// For each lane: whether deltas are cheaper than the numbers themselves.
    pub(super) deltas: [bool; LANES],
    /// In bits, for all of the sample.
    cost: usize,
    /// How many bytes of the sample are left to the pool: the outlines, and the values that have none.
    strings: usize,
}

/// The best reading of `sample`, which consists of runs of `stretch` neighbours. `None` if most of it has no shape.
pub(super) fn judge(text: &[u8], sample: &[Value], stretch: usize) -> Option<Verdict> {
    let decimal = judge_as(Numerals::Decimal, text, sample, stretch);
    let Some(numerals) = letters_among_digits(text, sample) else { return decimal };
    let len: usize = sample.iter().map(|value| value.len()).sum();
    let pays = |hex: &Verdict| hex.cost < STRING_BYTE * len || len <= SHORT_VALUE * sample.len();
    let hex = judge_as(numerals, text, sample, stretch).filter(pays);
    decimal.into_iter().chain(hex).min_by_key(|verdict| verdict.cost + STRING_BYTE * verdict.strings)
}

/// The numerals that would explain why letters stand next to digits, if they often do.
fn letters_among_digits(text: &[u8], sample: &[Value]) -> Option<Numerals> {
    let evidence = |numerals: Numerals| {
        let is_letter = numerals.letters();
        let is_mixed = |&[a, b]: &[u8; 2]| is_digit(a) & is_letter(b) | is_letter(a) & is_digit(b);
        let values = sample.iter().step_by(4).map(|value| value.bytes(text));
        (values.filter(|value| value.array_windows().take(64).any(is_mixed)).count(), numerals)
    };
    let (count, numerals) = [Numerals::SmallHex, Numerals::CapitalHex].map(evidence).into_iter().max_by_key(|e| e.0)?;
    (count > sample.len() / 32).then_some(numerals)
}

fn judge_as(numerals: Numerals, text: &[u8], sample: &[Value], stretch: usize) -> Option<Verdict> {
    let (mut outlines, mut numbers) = (Vec::<Vec<u8>>::new(), Vec::with_capacity(sample.len()));
    for &value in sample {
        let found = dispatch(
            #[inline(always)]
            |cpu| outline(cpu, &padded(value, text)?, value.len(), numerals),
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
    // The longest few fractions are left out, since they often come from the rounding error of a float.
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
    let left = sample.iter().zip(&numbers).filter(|(_, number)| number.is_none()).map(|(value, _)| value.len());
    let strings = left.chain(outlines.iter().map(Vec::len)).sum();
    let weigh = |reading: Reading| {
        let shapes: Vec<Shape> = outlines.iter().map(|outline| Shape::new(outline, reading, numerals)).collect();
        let mut lanes: [Vec<(Number, bool)>; LANES] = Default::default();
        for (index, (value, number)) in sample.iter().zip(&numbers).enumerate() {
            let mut lane = 0..;
            let take = |number| lanes[lane.next().unwrap_or(0).min(LANES - 1)].push((number, index % stretch == 0));
            number.map(|number| shapes[number].read(value.bytes(text), take));
        }
        let costs = lanes.each_ref().map(|lane| [false, true].map(|deltas| lane_cost(lane, deltas)));
        let numbers: usize = costs.iter().map(|[whole, as_deltas]| whole.min(as_deltas)).sum();
        let deltas = costs.map(|[whole, as_deltas]| as_deltas < whole);
        Verdict { reading, numerals, deltas, cost: numbers + naming, strings }
    };
    readings.into_iter().flatten().map(weigh).min_by_key(|verdict| verdict.cost)
}

/// What each of `sample` would cost as a new entry, in 256ths of a bit; `None` if they are not numbers.
pub(crate) fn bits_each(text: &[u8], sample: &[Value], stretch: usize) -> Option<usize> {
    judge(text, sample, stretch).map(|verdict| 256 * verdict.cost / sample.len())
}

/// What one lane costs in bits: the entropy of the numbers' magnitudes, and their lower bits raw. Each number comes
/// with whether it starts a stretch, and so has no delta.
fn lane_cost(lane: &[(Number, bool)], deltas: bool) -> usize {
    let pairs = || lane.iter().zip(lane.iter().skip(1)).filter(|(_, (_, is_first))| !is_first).map(|(a, b)| (a.0, b.0));
    let amount =
        |(before, number): (Number, Number)| if deltas { number.value - before.value } else { number.value.abs() };
    let (count, factor) = (pairs().count(), pairs().fold(0, |factor, pair| common_factor(factor, amount(pair))));
    if count == 0 {
        return 0;
    }
    // Whole numbers are coded apart by their widths, which the shape has told.
    let (mut classes, mut raw_bits) = (Vec::with_capacity(count), 0);
    for pair in pairs() {
        let units = amount(pair) / factor.max(1) as i64;
        let units = if deltas { zigzag(units) } else { units as u64 };
        let below = (units | 2).ilog2() - 1;
        classes.push((if deltas { 0 } else { pair.1.digits as u32 }) << 8 | (2 * below + (units >> below) as u32));
        raw_bits += below as usize;
    }
    classes.sort_unstable();
    let logs = |shift: u32| -> i64 {
        let groups = classes.chunk_by(|a, b| a >> shift == b >> shift);
        groups.map(|group| group.len() as i64 * log(group.len())).sum()
    };
    (raw_bits + ((logs(8) - logs(0)) / BIT) as usize) * lane.len() / count
}
