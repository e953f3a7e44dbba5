//! Chooses how finely a stream of numbers is put into [bins](crate::entropy::bins), and how many states it gets.

use crate::entropy::bins::{BINS, Binned, COARSER, Grain, MOST_STATE_BITS, Tally, context_at};
use crate::entropy::bits::{LOG_UNIT, log2};
use crate::machine::buffer::Buffer;
use crate::machine::cpu::dispatch;

pub(super) fn cheapest<'a, N: Copy + Into<u64>>(
    numbers: &'a [N],
    contexts: &'a [u8],
    context_count: usize,
) -> Binned<'a, N> {
    dispatch(
        #[inline(always)]
        |_| {
            let mut bins = Buffer::stale(numbers.len());
            for (bin, &number) in bins.iter_mut().zip(numbers) {
                *bin = Grain::FINEST.bin_of(number.into()) as u16;
            }
            let tally = cheapest_tally(&bins, contexts, context_count);
            Binned { numbers, contexts, bins, state_bits: state_bits(&tally, numbers.len()), tally }
        },
    )
}

/// About how many bits a stream of `numbers` would take.
pub(super) fn estimate(numbers: &[u32], contexts: &[u8], context_count: usize) -> usize {
    (cheapest(numbers, contexts, context_count).tally.cost / LOG_UNIT) as usize
}

/// The tally under the grain that makes the numbers cheapest. `bins` has the bin of each number under the finest grain.
/// If `contexts` is empty, all numbers have context 0.
#[inline(always)]
fn cheapest_tally(bins: &[u16], contexts: &[u8], context_count: usize) -> Tally {
    let width = usize::from(bins.iter().copied().max().unwrap_or(0)) + 1;
    let mut finest = vec![0; context_count * width];
    for (index, &bin) in bins.iter().enumerate() {
        finest[context_at(contexts, index) * width + usize::from(bin)] += 1;
    }
    let useful = |grain: &Grain| width > 1 << Grain(grain.0 - 1).direct_bits();
    let mut best = coarsened(&finest, width, Grain(0));
    for grain in (1..4).map(Grain).filter(useful) {
        best = std::cmp::min_by_key(best, coarsened(&finest, width, grain), |tally| tally.cost);
    }
    best
}

#[inline(always)]
fn coarsened(finest: &[u32], finest_width: usize, grain: Grain) -> Tally {
    /// About what a frequency costs to write down, if it is 0 and if it is not.
    const FREQUENCY_BITS: [i64; 2] = [1, 5];
    let coarse = |bin: usize| usize::from(COARSER[grain.0 as usize][bin % BINS] / 64);
    let width = coarse(finest_width - 1) + 1;
    let (mut counts, mut cost) = (vec![0; finest.len() / finest_width * width], 0);
    for (counts, finest) in counts.chunks_mut(width).zip(finest.chunks(finest_width)) {
        finest.iter().enumerate().filter(|(_, n)| **n > 0).for_each(|(bin, count)| counts[coarse(bin)] += count);
        let used = counts.iter().rposition(|&count| count > 0).map_or(0, |last| last + 1);
        let whole = quick_log(counts.iter().sum());
        for (bin, &count) in counts[..used].iter().enumerate() {
            cost += i64::from(count) * (whole - quick_log(count) + i64::from(grain.range_of(bin).1) * LOG_UNIT);
            cost += FREQUENCY_BITS[usize::from(count > 0)] * LOG_UNIT;
        }
    }
    Tally { grain, counts, width, cost }
}

/// The logarithm of the number of ANS states: enough for each bin to have one, and few enough for the tables to be
/// quickly built.
fn state_bits(tally: &Tally, number_count: usize) -> u32 {
    let used = |counts: &[u32]| counts.iter().filter(|&&count| count > 0).count();
    let most = tally.counts.chunks(tally.width).map(used).max().unwrap_or(0);
    let worthwhile = (number_count / (tally.counts.len() / tally.width).isqrt() / 2).min(1024 * most.saturating_sub(1));
    if most == 1 { 0 } else { (worthwhile.max(most + most / 2).next_power_of_two().ilog2()).min(MOST_STATE_BITS) }
}

/// The binary logarithm, to a hundredth of a bit. It is 0 for a count of 0.
#[inline(always)]
fn quick_log(count: u32) -> i64 {
    static FRACTIONS: [i64; 128] = {
        let (mut fractions, mut index) = ([0; 128], 0);
        while index < 128 {
            fractions[index] = log2(128 + index as u64) % LOG_UNIT;
            index += 1;
        }
        fractions
    };
    let whole = (count | 1).ilog2();
    i64::from(whole) * LOG_UNIT + FRACTIONS[(u64::from(count) << 7 >> whole) as usize % 128]
}
