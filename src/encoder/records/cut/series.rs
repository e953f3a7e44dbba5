//! A long list of numbers, such as the points of a mesh. A record is one period of it.

use std::ops::Range;

use super::Syntax;
use super::columns::Scope;
use super::cutter::Cutter;
use crate::machine::cpu::Cpu;

/// A shorter list is one field.
const SHORTEST: usize = 2 << 10;
/// How many numbers are sampled to find the period.
const JURY: usize = 128;
const LONGEST_PERIOD: usize = 12;
/// With fewer bytes for each value of the records, they would not fit the workspace.
const FEWEST_BYTES: usize = 2;

/// A list with no JSON or XML around it, as where a block or a sample starts within one.
#[derive(Default)]
pub(super) struct Series {
    /// None is looked for before this place, which keeps the time linear.
    next_search: usize,
}

impl Syntax for Series {
    #[inline(always)]
    fn cut(&mut self, _: Cpu, cutter: &mut Cutter<'_>) -> bool {
        if cutter.start < self.next_search {
            return false;
        }
        let is_in_list = |byte: &&u8| byte.is_ascii_digit() || b" ,.-+eE".contains(byte);
        let span = cutter.start..cutter.start + cutter.text[cutter.start..].iter().take_while(is_in_list).count();
        self.next_search = span.end + SHORTEST / 8;
        let period = (span.len() >= SHORTEST).then(|| period_of(&cutter.text[span.clone()])).flatten();
        period.map(|period| cut(cutter, span, period, 0)).is_some()
    }
}

/// Makes one field of `span`, or many if it is such a list. `name` tells it from other lists.
#[inline(always)]
pub(super) fn field_or_series(cutter: &mut Cutter<'_>, span: Range<usize>, name: impl FnOnce() -> u16) {
    match (span.len() >= SHORTEST).then(|| period_of(&cutter.text[span.clone()])).flatten() {
        Some(period) => cut(cutter, span, period, name()),
        None => cutter.field(span.start, span.end),
    }
}

#[cold]
fn cut(cutter: &mut Cutter<'_>, span: Range<usize>, period: usize, name: u16) {
    let outer = std::mem::replace(&mut cutter.scope, Scope::Words { within: name.wrapping_add(period as u16) });
    let (inner, mut scope) = (cutter.scope, outer);
    for (item, count) in items(&cutter.text[span.clone()]).zip(0..) {
        if count % period == 0 && span.start + item.start > cutter.start {
            cutter.end_record(span.start + item.start, std::mem::replace(&mut scope, inner));
        }
        cutter.field(span.start + item.start, span.start + item.end);
    }
    cutter.end_record(span.end, inner);
    cutter.scope = outer;
}

/// What lies between commas and white space.
fn items(list: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    let pieces = list.split(|&byte| byte == b',' || byte.is_ascii_whitespace());
    let spans = pieces.map(move |piece| {
        start += piece.len() + 1;
        start - piece.len() - 1..start - 1
    });
    spans.filter(|span| !span.is_empty())
}

/// The period of the list: the distance at which numbers differ the least. `None` if the items are not numbers.
#[cold]
fn period_of(list: &[u8]) -> Option<usize> {
    // The first numbers are often smaller than the rest.
    let list = &list[list.len() / 2 - SHORTEST / 2..];
    let jury = || items(list).skip(1).take(JURY);
    let numbers: Vec<i64> = jury().map(|item| millionths(&list[item])).collect::<Option<_>>()?;
    let reach = jury().nth(JURY - 1)?.end;
    let bits = |period: usize| {
        let deltas = (LONGEST_PERIOD..JURY).map(|index| numbers[index].abs_diff(numbers[index - period]));
        deltas.map(|delta| (delta | 1).ilog2() as usize).sum::<usize>()
    };
    // A longer period must save more than chance does.
    let period = (1..=LONGEST_PERIOD).min_by_key(|&period| bits(period) + JURY * period / 8)?;
    (reach * period >= FEWEST_BYTES * JURY * (period + 1)).then_some(period)
}

/// Roughly the value of a decimal number. An exponent is left out.
fn millionths(item: &[u8]) -> Option<i64> {
    let (sign, digits) = item.strip_prefix(b"-").map_or((1, item), |digits| (-1, digits));
    let mut parts = digits.split(|byte| b"eE".contains(byte)).next()?.splitn(2, |&byte| byte == b'.');
    let (whole, fraction) = (parts.next().filter(|whole| whole.len() <= 12)?, parts.next().unwrap_or_default());
    let mut digits = whole.iter().chain(fraction.iter().chain(b"000000").take(6));
    digits.try_fold(0, |number, digit| digit.is_ascii_digit().then(|| 10 * number + sign * i64::from(digit - b'0')))
}
