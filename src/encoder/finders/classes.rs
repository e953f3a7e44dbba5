//! Groups symbols of like frequency into [`Classes`]. A symbol is then coded as its class, and its index within that.
//! What is counted are the *misses*: the uses of a symbol that no match and no move-to-front list accounts for.

use std::collections::BinaryHeap;

use crate::entropy::ans::CONTEXTS;
use crate::entropy::bits::{LOG_UNIT, bit_length, tabled_log2 as log2};
use crate::format::transforms::bwt::{Counts, Symbol};
use crate::format::transforms::classes::{Classes, MAX_CLASSES};
use crate::format::transforms::lz77::literals::FEWEST_FOR_CONTEXTS;

pub(crate) fn of_literals<S: Symbol>(literals: &[S], alphabet_len: usize) -> Classes {
    let counts = &mut *Counts::zeroed_up_to(alphabet_len);
    literals.iter().for_each(|&literal| counts[usize::from(literal.into())] += 1);
    // A literal's class is the context for the next. A byte says much about the next byte, so the commonest get a class
    // each.
    let singles = if size_of::<S>() == 1 && literals.len() >= FEWEST_FOR_CONTEXTS { CONTEXTS } else { 0 };
    with_singles(&counts[..alphabet_len], MAX_CLASSES, singles)
}

/// Groups the symbols by how often each misses.
pub(crate) fn from_misses(misses: &[u32], max_classes: usize) -> Classes {
    with_singles(misses, max_classes, 0)
}

/// The same, but that many of the commonest symbols get a class each.
fn with_singles(misses: &[u32], max_classes: usize, singles: usize) -> Classes {
    // Each entry has the inverted count in its high half and the symbol in its low half, since plain integers sort
    // fastest.
    let (mut ranked, mut count) = (vec![0; misses.len()], 0);
    for (&misses, symbol) in misses.iter().zip(0..) {
        (ranked[count], count) = (u64::from(!misses) << 32 | symbol, count + usize::from(misses > 0));
    }
    ranked.truncate(count);
    ranked.sort_unstable();
    let counts: Vec<u32> = ranked.iter().map(|&entry| !(entry >> 32) as u32).collect();

    // In a short text a byte misses about once, and listing it would cost more than that miss.
    if misses.len() == 256 && counts.iter().sum::<u32>() as usize <= 4 * counts.len() {
        return Classes::of_plain_bytes();
    }
    let mut tags = vec![0; misses.len()];
    let mut members = ranked.iter();
    let singles = singles.min(counts.len().saturating_sub(1));
    let sizes = std::iter::repeat_n(1, singles).chain(cheapest_sizes(&counts[singles..], max_classes - singles));
    for (size, tag) in sizes.zip(1..) {
        members.by_ref().take(size).for_each(|&entry| tags[entry as u32 as usize] = tag);
    }
    Classes::from_tags(tags).expect("no more classes than allowed")
}

/// How many of the sorted symbols equal the one before them.
pub(crate) fn echoes<S: Symbol>(sorted: &[S]) -> usize {
    sorted.iter().zip(&sorted[1..]).map(|(&a, &b)| u32::from(a.into() == b.into())).sum::<u32>() as usize
}

/// Whether static tables should code the ranks in place of adaptive models. They are faster, but need many symbols to
/// pay for themselves, and cannot follow long runs.
pub(crate) fn suits_tables(echoes: usize, count: usize) -> bool {
    count >= 1 << 16 && 10 * echoes <= 3 * count
}

/// Cuts `counts`, which are in descending order, into classes. It starts with one class for all, and again and again
/// makes the cut that saves the most bits, until none pays for another class. Only cuts at a power of two from either
/// end of a class are tried.
fn cheapest_sizes(counts: &[u32], max_classes: usize) -> Vec<usize> {
    let sums: Vec<u64> = std::iter::once(0)
        .chain(counts.iter().scan(0, |sum, &count| {
            *sum += u64::from(count);
            Some(*sum)
        }))
        .collect();
    let total = sums[counts.len()];
    // Each miss pays for its class and its index, and each member pays once to be listed in the class.
    let cost = |start: usize, end: usize| {
        let (misses, size) = (sums[end] - sums[start], (end - start) as u64);
        let per_miss = log2(total) - log2(misses) + i64::from(bit_length(size as u32 - 1)) * LOG_UNIT;
        misses as i64 * per_miss + size as i64 * (log2(counts.len() as u64) - log2(size))
    };
    // The models must learn or list one more event in every context.
    let class_cost = 10 * LOG_UNIT * i64::from(bit_length(total as u32));

    let best_cut = |start: usize, end: usize| {
        let steps = (0..17).map(|bits| 1 << bits).take_while(|&step| step < end - start);
        let cuts = steps.flat_map(|step| [start + step, end - step]);
        cuts.map(|cut| (cost(start, end) - cost(start, cut) - cost(cut, end), cut, start, end)).max()
    };

    let mut cuts = vec![0, counts.len()];
    let mut candidates: BinaryHeap<_> = best_cut(0, counts.len()).into_iter().collect();
    while cuts.len() <= max_classes
        && let Some((_, cut, start, end)) = candidates.pop().filter(|best| best.0 > class_cost)
    {
        cuts.push(cut);
        candidates.extend([best_cut(start, cut), best_cut(cut, end)].into_iter().flatten());
    }
    cuts.sort_unstable();
    cuts.windows(2).map(|class| class[1] - class[0]).collect()
}
