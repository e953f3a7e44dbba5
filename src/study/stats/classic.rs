//! The figures of every stage but `words`.

use super::super::textbook_lzw::TextbookLzw;
use super::{Sizes, Tally, ratio};
use crate::Options;
use crate::error::Result;
use crate::stages::huffman::Histogram;
use crate::stages::lz78::dictionary::{Parser, Tag};
use crate::stages::lz78::width::width_for;
use crate::stages::lzw::CODE_BITS;

fn size_lines(Sizes { plain, coded }: Sizes) -> String {
    format!("Original size: {plain} bytes\nCompressed size: {coded} bytes\n")
}

pub(super) struct SizesOnly;

impl Tally for SizesOnly {
    fn report(&mut self, sizes: Sizes) -> Result<String> {
        Ok(format!(
            "{}Compression ratio: {} (compressed / original)\n",
            size_lines(sizes),
            ratio(sizes.coded, sizes.plain, 4)
        ))
    }
}

pub(super) struct Lzw(TextbookLzw);

impl Lzw {
    pub(super) fn new() -> Self {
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

pub(super) struct Lz78 {
    parser: Parser,
    tags: u64,
    largest_index: u32,
}

impl Lz78 {
    pub(super) fn new(options: &Options) -> Self {
        Lz78 { parser: Parser::new(usize::MAX, options.memory_limit()), tags: 0, largest_index: 0 }
    }

    fn count(&mut self, tag: Option<Tag>) {
        if let Some(tag) = tag {
            self.tags += 1;
            self.largest_index = self.largest_index.max(tag.index);
        }
    }
}

impl Tally for Lz78 {
    fn see_plain(&mut self, bytes: &[u8]) -> Result<()> {
        bytes.iter().try_for_each(|&byte| self.parser.push(byte).map(|tag| self.count(tag)))
    }

    fn report(&mut self, sizes: Sizes) -> Result<String> {
        let last = self.parser.finish();
        self.count(last);
        let (tags, largest, width) = (self.tags, self.largest_index, width_for(self.largest_index));
        let (original, tag_bits) = (8 * sizes.plain, u64::from(width) + 8);
        Ok(format!(
            "Original Size: {original} bits\nMax Index Value: {largest} -> {width} bits\nTag Size: {width} + 8 = {tag_bits} bits\n\
             Number of Tags: {tags}\nCompressed Size: {} bits\nCompression Ratio: {}\n",
            tags * tag_bits,
            ratio(tags * tag_bits, original, 2),
        ))
    }
}

pub(super) struct Huffman(Histogram);

impl Huffman {
    pub(super) fn new() -> Self {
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

/// Counts as the closing line does: without CR, LF, the opening and that line.
#[derive(Default)]
pub(super) struct Mtf {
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
