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
            shares.fold(0.0, |entropy, share| entropy + share * share.recip().log2()),
            ratio(bits, sizes.plain, 4),
            12 + header,
        ))
    }
}
