//! Estimates in integers, so that every machine makes the same plans.

/// One bit. Costs are in 256ths of it.
pub(crate) const BIT: i64 = 256;

/// The binary logarithm of a count, as a cost. It is 0 for a count of 0.
#[inline(always)]
pub(crate) fn log(count: usize) -> i64 {
    static FRACTIONS: [u8; 64] = {
        let (mut fractions, mut index) = ([0; 64], 0);
        while index < 64 {
            fractions[index] = ((crate::entropy::bits::log2(64 + index as u64) >> 8) & 0xFF) as u8;
            index += 1;
        }
        fractions
    };
    let whole = (count | 1).ilog2();
    i64::from(whole) * BIT + i64::from(FRACTIONS[((count as u64) << 6 >> whole) as usize % 64])
}

/// The entropy of symbols with these counts, plus a bit for learning the odds of each.
pub(crate) fn entropy(counts: &[u32]) -> i64 {
    let total: u32 = counts.iter().sum();
    let used = counts.iter().filter(|&&count| count > 0);
    used.map(|&count| i64::from(count) * (log(total as usize) - log(count as usize)) + BIT).sum()
}
