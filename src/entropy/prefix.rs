//! Optimal prefix codes: lengths from counts, and canonical codes from lengths.

use std::borrow::Cow;

/// A code of up to 128 bits. It displays as those bits.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Code {
    pub(crate) bits: u128,
    pub(crate) len: u32,
}

impl Code {
    pub(crate) fn followed_by(self, bit: bool) -> Code {
        Code { bits: self.bits << 1 | u128::from(bit), len: self.len + 1 }
    }
}

impl std::fmt::Display for Code {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (0..self.len).rev().try_for_each(|place| write!(f, "{}", self.bits >> place & 1))
    }
}

/// The Huffman code length of each symbol: 0 for one that never occurs, and 1 for one that is alone.
pub(crate) fn optimal_lengths(counts: &[u64]) -> Vec<u8> {
    let mut leaves: Vec<u32> = (0..counts.len() as u32).filter(|&symbol| counts[symbol as usize] > 0).collect();
    leaves.sort_by_key(|&symbol| counts[symbol as usize]);

    // Merged nodes arise in order of weight, so two queues do the work of a heap.
    let leaf_count = leaves.len();
    let mut weights: Vec<u64> = leaves.iter().map(|&symbol| counts[symbol as usize]).collect();
    let mut parents = vec![0u32; (2 * leaf_count).saturating_sub(1)];
    let (mut next_leaf, mut next_merged) = (0, leaf_count);
    for parent in leaf_count..parents.len() {
        let mut weight = 0;
        for _ in 0..2 {
            let leaf_is_lighter =
                next_leaf < leaf_count && (next_merged == parent || weights[next_leaf] <= weights[next_merged]);
            let queue = if leaf_is_lighter { &mut next_leaf } else { &mut next_merged };
            weight += weights[*queue];
            parents[*queue] = parent as u32;
            *queue += 1;
        }
        weights.push(weight);
    }

    let mut depths = vec![0u8; parents.len()];
    for node in (0..parents.len().saturating_sub(1)).rev() {
        depths[node] = depths[parents[node] as usize] + 1;
    }
    let mut lengths = vec![0; counts.len()];
    for (&symbol, &depth) in leaves.iter().zip(&depths) {
        lengths[symbol as usize] = depth.max(1);
    }
    lengths
}

/// Like [`optimal_lengths`], but flattens the counts until no code is longer than `limit`.
pub(crate) fn limited_lengths(counts: &[u64], limit: u8) -> Vec<u8> {
    let mut counts = Cow::Borrowed(counts);
    loop {
        let lengths = optimal_lengths(&counts);
        if lengths.iter().all(|&length| length <= limit) {
            return lengths;
        }
        counts.to_mut().iter_mut().for_each(|count| *count = count.div_ceil(2));
    }
}

/// The canonical code of each symbol: shorter codes count up first, and equal lengths go in symbol order.
/// Counts that fit 64 bits give no code longer than 91.
pub(crate) fn canonical_codes(lengths: &[u8]) -> impl Iterator<Item = u128> {
    let mut next = [0u128; 128];
    for &length in lengths.iter().filter(|&&length| length > 0) {
        next[usize::from(length)] += 1;
    }
    let mut first = 0;
    for entry in &mut next[..127] {
        let count = std::mem::replace(entry, first);
        first = (first + count) * 2;
    }
    lengths.iter().map(move |&length| {
        let code = next[usize::from(length)];
        next[usize::from(length)] += u128::from(length > 0);
        code
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fibonacci(count: usize) -> Vec<u64> {
        std::iter::successors(Some((1u64, 1u64)), |&(a, b)| Some((b, a + b))).map(|(a, _)| a).take(count).collect()
    }

    #[test]
    fn skewed_counts_give_codes_longer_than_a_word() {
        let lengths = optimal_lengths(&fibonacci(80));
        assert_eq!((lengths[0], lengths[1], lengths[79]), (79, 79, 1));
        assert_eq!(canonical_codes(&lengths).nth(1), Some((1 << 79) - 1));
    }

    #[test]
    fn limited_codes_stay_complete() {
        let lengths = limited_lengths(&fibonacci(40), 12);
        assert_eq!(lengths.iter().map(|&length| 1u32 << (12 - length)).sum::<u32>(), 1 << 12);
    }
}
