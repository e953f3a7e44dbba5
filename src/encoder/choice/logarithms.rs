//! Natural logarithms in thousandths, so that 10 more is 1% larger.

use crate::entropy::bits::tabled_log2;

pub(super) fn log(count: usize) -> i64 {
    (tabled_log2(count.max(1) as u64) * 69_315 / 100) >> 16
}

/// The inverse of [`log`], to within 1%.
pub(super) fn exp(log: i64) -> i64 {
    let (whole, rest) = (log.clamp(0, 20_000) / 693, log.clamp(0, 20_000) % 693);
    ((1000 + rest + rest * rest / 1575) << whole) / 1000
}
