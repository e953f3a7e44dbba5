//! `--stats`, in the hand-out's lines.

use super::dictionary::{Parser, Tag};
use super::width::width_for;
use crate::error::Result;
use crate::options::Options;
use crate::views::tally::{Sizes, Tally, ratio};

pub(crate) struct Lz78 {
    parser: Parser,
    tags: u64,
    largest_index: u32,
}

impl Lz78 {
    pub(crate) fn new(options: &Options) -> Self {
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
