//! Finds how a column's new values are best spelled, and what each of them then costs.

use super::cost::{BIT, log};
use crate::format::records::digits::{Run, have_same_shape};
use crate::format::records::identifiers::{Alphabet, PATTERN};
use crate::format::records::keys::class_of;
use crate::format::records::plan::DeltaCoding;
use crate::machine::buffer::common_prefix;

/// Fewer values than this prove nothing about their digits or their characters.
const QUORUM: usize = 6;

/// Each class of number with either sign, and two more.
pub(super) const DELTA_CLASSES: usize = 132;

/// The alphabet of `values`, which are distinct, if they look drawn at random from one.
pub(crate) fn alphabet(values: &[&[u8]]) -> Option<Alphabet> {
    let mut lens: Vec<usize> = values.iter().map(|value| value.len()).collect();
    let usual_len = *Some(&mut lens).filter(|lens| lens.len() >= QUORUM)?.select_nth_unstable(values.len() / 2).1;
    let values: Vec<&[u8]> =
        values.iter().copied().filter(|value| value.is_ascii() && 2 * value.len() > usual_len).collect();
    if !(6..=4096).contains(&usual_len) || values.len() < QUORUM {
        return None;
    }
    let is_fixed = |place: usize, byte: &u8| {
        place < usual_len
            && values
                .iter()
                .take(64)
                .filter(|value| value.get(place) != Some(byte))
                .nth(values.len().min(64) / 32)
                .is_none()
    };
    let pattern: [u8; PATTERN] = std::array::from_fn(|place| {
        values[values.len() / 2].get(place).copied().filter(|byte| is_fixed(place, byte)).unwrap_or(0)
    });

    // Random characters are equally common, and equal to the one at their place in the value before only by chance.
    let (mut counts, mut total, mut echoes) = ([0u64; 128], 0, 0);
    for pair in values.windows(2) {
        for (place, &byte) in pair[1].iter().enumerate().filter(|&(place, _)| place >= PATTERN || pattern[place] == 0) {
            counts[usize::from(byte)] += 1;
            echoes += u64::from(pair[0].get(place) == Some(&byte));
            total += 1;
        }
    }
    let mut set = (0..128)
        .filter(|&character| counts[character] > total / 1024)
        .fold(0u128, |set, character| set | 1 << character);
    for range in [b'0'..=b'9', b'a'..=b'f', b'A'..=b'F', b'a'..=b'z', b'A'..=b'Z'] {
        let whole = range.fold(0u128, |whole, character| whole | 1 << character);
        set |= if 2 * (set & whole).count_ones() > whole.count_ones() { whole } else { 0 };
    }
    let size = u64::from(set.count_ones());
    let equal_pairs: u64 = counts.iter().map(|count| count * count.saturating_sub(1)).sum();
    // Lists of numbers have evenly spread digits too, but most of each is in the one before.
    let letters = (b'A'..=b'Z').chain(b'a'..=b'z').filter(|&letter| set >> letter & 1 == 1).count();
    let is_random = size > 11
        && letters >= 6
        && size * equal_pairs <= total * total * 5 / 4
        && size * echoes <= 2 * total + 2 * size;
    Alphabet::new(set, pattern).filter(|_| is_random && total >= 4 * values.len() as u64)
}

/// What a value costs that is in no list and takes no delta. `before` is the last such one.
pub(super) fn fresh_cost(value: &[u8], before: &[u8], alphabet: Option<&Alphabet>) -> i64 {
    if let Some((free, alphabet)) = alphabet.and_then(|alphabet| Some((alphabet.free_in(value)?, alphabet))) {
        return free as i64 * log(alphabet.len());
    }
    let digit_share = value.iter().take(64).filter(|byte| byte.is_ascii_digit()).count();
    if value.len() > 200 || !have_same_shape(before, value) && 2 * digit_share < value.len() {
        return BIT * (10 + 2 * (value.len() - common_prefix(before, value)) as i64);
    }
    let (mut cost, mut value, mut before) = (0, value, before);
    while let (run @ Run { width: 1.., .. }, old) = (Run::first(value), Run::first(before)) {
        let bits = class_of(run.number).min(class_of(run.number.abs_diff(old.number)) + 2);
        cost += if run == old { BIT / 2 } else { BIT * bits as i64 };
        (value, before) = (&value[run.len()..], &before[old.len()..]);
    }
    cost
}

/// The tail and the radixes that suit the deltas from the first of each pair to the second.
pub(super) fn fit(pairs: &[[&[u8]; 2]]) -> Option<DeltaCoding> {
    let changes = pairs.iter().filter(|[base, value]| base.len() == value.len() && base != value);
    let tail_of =
        |[base, value]: &[&[u8]; 2]| base.iter().rev().zip(value.iter().rev()).take_while(|(a, b)| a == b).count();
    let mut tails: Vec<usize> = changes.map(tail_of).collect();
    let outliers = tails.len() / 64;
    let tail = *Some(&mut tails).filter(|tails| tails.len() >= 3)?.select_nth_unstable(outliers).1;
    // Too few values may share their last digits by chance.
    let tail = if tails.len() < QUORUM { 0 } else { tail.min(31) };

    let (mut seen, mut after_colon) = ([0u16; 32], 0u32);
    for [_, value] in pairs {
        let counting = &value[..value.len().saturating_sub(tail)];
        for (place, byte) in counting.iter().rev().take(32).enumerate() {
            seen[place] |= if byte.is_ascii_digit() { 1 << (byte - b'0') } else { 0 };
            after_colon |= u32::from(*byte == b':' && place >= 2) << place >> 1;
        }
    }
    let is_six = |place: usize| {
        seen[place] < 1 << 6 && (after_colon >> place & 1 == 1 || seen[place] >= 1 << 5 && seen[place].count_ones() > 3)
    };
    let sixes = (1..31).filter(|&place| is_six(place)).fold(0, |sixes, place| sixes | 1 << place);
    Some(DeltaCoding { tail: tail as u8, sixes, ..DeltaCoding::default() })
}

/// Puts into `classes` the sign and class of each delta, or 0 where there can be none, and into `costs` what it costs.
pub(super) fn delta_costs(
    delta_coding: DeltaCoding,
    pairs: &[[&[u8]; 2]],
    classes: &mut Vec<u8>,
    costs: &mut Vec<i64>,
) {
    const AGAIN: u8 = 1;
    let (mut counts, mut last) = ([0u32; DELTA_CLASSES], 0);
    classes.clear();
    for [base, value] in pairs {
        classes.push(match delta_coding.difference(base, value) {
            None => 0,
            Some(delta) if delta == std::mem::replace(&mut last, delta) && delta.unsigned_abs() > 3 => AGAIN,
            Some(delta) => 2 + 2 * class_of(delta.unsigned_abs()) as u8 + u8::from(delta < 0),
        });
        counts[usize::from(classes[classes.len() - 1])] += 1;
    }
    let raw_bits = |class: u8| (i64::from(class) / 2 - 3).max(0) * i64::from(class >= 10);
    costs.clear();
    costs.extend(
        classes
            .iter()
            .map(|&class| log(pairs.len()) - log(counts[usize::from(class)] as usize) + BIT * raw_bits(class)),
    );
}
