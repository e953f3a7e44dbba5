//! Optimal prefix codes: lengths from counts, and canonical codes from lengths.

use crate::machine::buffer::Buffer;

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
pub(crate) fn optimal_lengths(counts: &[u64]) -> Buffer {
    flattened_lengths(counts, 0)
}

/// Like [`optimal_lengths`], but halves the counts until no code is longer than `limit`.
pub(crate) fn limited_lengths(counts: &[u64], limit: u8) -> Buffer {
    let mut tries = (0..u64::BITS).map(|halvings| flattened_lengths(counts, halvings));
    tries.find(|lengths| lengths.iter().all(|&length| length <= limit)).expect("equal counts fit the limit")
}

fn flattened_lengths(counts: &[u64], halvings: u32) -> Buffer {
    let weight = |symbol: u32| counts[symbol as usize].div_ceil(1 << halvings);
    let mut leaves: Buffer<u32> = (0..counts.len() as u32).filter(|&symbol| weight(symbol) > 0).collect();
    leaves.sort_unstable_by_key(|&symbol| (weight(symbol), symbol));

    // Merges arise in order of weight, so two queues do the work of a heap. A merge holds its weight, then the
    // number of its parent, and at last its depth.
    let mut merges: Buffer<u64> = Buffer::filled(leaves.len().saturating_sub(1), 0);
    let (mut next_leaf, mut next_merge) = (0, 0);
    for parent in (0..merges.len()).flat_map(|parent| [parent; 2]) {
        let leaf = leaves.get(next_leaf).map(|&symbol| weight(symbol));
        if let Some(leaf) = leaf.filter(|&leaf| next_merge == parent || leaf <= merges[next_merge]) {
            merges[parent] += leaf;
            next_leaf += 1;
        } else {
            merges[parent] += std::mem::replace(&mut merges[next_merge], parent as u64);
            next_merge += 1;
        }
    }
    let mut merges_at_depth = [0; 128];
    for merge in (0..merges.len()).rev() {
        merges[merge] = if merge + 1 == merges.len() { 0 } else { merges[merges[merge] as usize] + 1 };
        merges_at_depth[merges[merge] as usize] += 1;
    }

    // The children at each depth that are not merges are the heaviest leaves left.
    let (mut lengths, mut heaviest) = (Buffer::filled(counts.len(), 0), leaves.iter().rev());
    for (pair, depth) in merges_at_depth.windows(2).zip(1..) {
        heaviest.by_ref().take(2 * pair[0] - pair[1]).for_each(|&symbol| lengths[symbol as usize] = depth);
    }
    heaviest.for_each(|&alone| lengths[alone as usize] = 1);
    lengths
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
