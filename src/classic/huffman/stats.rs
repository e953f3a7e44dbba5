//! `--stats`.

use super::encoder::Histogram;
use crate::error::Result;
use crate::views::tally::{Sizes, SizesOnly, Tally, ratio};

pub(crate) struct Huffman(Histogram);

impl Huffman {
    pub(crate) fn new() -> Self {
        Huffman(Histogram::new())
    }
}

impl Tally for Huffman {
    fn see_plain(&mut self, bytes: &[u8]) -> Result<()> {
        self.0.count(bytes);
        Ok(())
    }

    fn report(&mut self, sizes: Sizes) -> Result<String> {
        let used = self.0.0.into_iter().zip(self.0.code().0).filter(|&(count, _)| count > 0);
        let bits = used.clone().map(|(count, length)| count * u64::from(length)).sum();
        let header: usize = used.clone().map(|(_, length)| 2 + usize::from(length).div_ceil(8)).sum();
        let shares = used.clone().map(|(count, _)| count as f64 / sizes.plain as f64);
        Ok(format!(
            "{}Symbols: {}\nEntropy: {:.4} bits per byte\nCode: {} bits per byte\nHeader size: {} bytes\n",
            SizesOnly.report(sizes)?,
            used.count(),
            shares.fold(0.0, |entropy, share| entropy + share * log2(share.recip())),
            ratio(bits, sizes.plain, 4),
            12 + header,
        ))
    }
}

/// Of a `number` from 1 on. `f64::log2` would have every program load the C library for mathematics, which takes a
/// tenth of its start.
fn log2(number: f64) -> f64 {
    let whole = (number as u64).ilog2();
    let (mut mantissa, mut log, mut place) = (number / (1u64 << whole) as f64, f64::from(whole), 1.0);
    for _ in 0..f64::MANTISSA_DIGITS {
        (mantissa, place) = (mantissa * mantissa, place / 2.0);
        if mantissa >= 2.0 {
            (mantissa, log) = (mantissa / 2.0, log + place);
        }
    }
    log
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_logarithm_is_the_librarys() {
        for number in [1.0, 1.000_001, 1.5, 2.0, 3.0, 255.9, 1e9, 4e18] {
            assert!((super::log2(number) - number.log2()).abs() < 1e-13, "{number}");
        }
    }
}
