//! `--stats`.

use crate::error::Result;
use crate::views::tally::{Sizes, Tally, ratio, size_lines};

/// Counts as the closing line does: without CR, LF, the opening and that line.
#[derive(Default)]
pub(crate) struct Mtf {
    counted: Sizes,
    line_len: u64,
    last_line_len: u64,
}

impl Tally for Mtf {
    fn see_plain(&mut self, bytes: &[u8]) -> Result<()> {
        self.counted.plain += bytes.iter().filter(|byte| !matches!(byte, b'\r' | b'\n')).count() as u64;
        Ok(())
    }

    fn see_coded(&mut self, bytes: &[u8]) {
        for byte in bytes {
            if matches!(byte, b'\r' | b'\n') {
                self.line_len = 0;
            } else {
                self.counted.coded += 1;
                self.line_len += 1;
                self.last_line_len = self.line_len;
            }
        }
    }

    fn report(&mut self, sizes: Sizes) -> Result<String> {
        let (plain, coded) = (self.counted.plain, self.counted.coded.saturating_sub(2 + self.last_line_len));
        Ok(format!(
            "{}Without line ends, opening and closing line: {plain} and {coded} bytes\nCompression ratio: {} (compressed / original, without those)\n",
            size_lines(sizes),
            ratio(coded, plain, 4),
        ))
    }
}
