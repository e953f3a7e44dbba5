//! `--stats`, with the collisions of the hand-out's table.

use super::CODE_BITS;
use super::textbook::TextbookLzw;
use crate::error::Result;
use crate::views::tally::{Sizes, Tally, ratio, size_lines};

pub(crate) struct Lzw(TextbookLzw);

impl Lzw {
    pub(crate) fn new() -> Self {
        Lzw(TextbookLzw::new())
    }
}

impl Tally for Lzw {
    fn see_plain(&mut self, bytes: &[u8]) -> Result<()> {
        for &byte in bytes {
            if self.0.is_full() {
                break;
            }
            self.0.push(byte);
        }
        Ok(())
    }

    fn report(&mut self, sizes: Sizes) -> Result<String> {
        Ok(format!(
            "{}Compression ratio: {} (original / compressed)\nCodes written: {}\nDictionary entries: {}\nCollisions: {} in {} buckets\n",
            size_lines(sizes),
            ratio(sizes.plain, sizes.coded, 4),
            8 * sizes.coded / u64::from(CODE_BITS),
            self.0.dictionary.len(),
            self.0.collisions,
            self.0.dictionary.buckets(),
        ))
    }
}
