//! The figures of the `text` stage: its sizes, and the method of each block.

use crate::error::Result;
use crate::frame::Listing;
use crate::views::tally::{Sizes, SizesOnly, Tally};

/// Neighbouring blocks of one method.
struct Stretch {
    method: &'static str,
    blocks: u64,
    sizes: Sizes,
}

#[derive(Default)]
pub(super) struct Blocks {
    listing: Listing,
    stretches: Vec<Stretch>,
}

impl Tally for Blocks {
    fn see_coded(&mut self, bytes: &[u8]) {
        // The coder beside it reports what is wrong with the headers.
        let _ = self.listing.see(bytes, |block| {
            if self.stretches.last().is_none_or(|last| last.method != block.method) {
                self.stretches.push(Stretch { method: block.method, blocks: 0, sizes: Sizes::default() });
            }
            if let Some(Stretch { blocks, sizes, .. }) = self.stretches.last_mut() {
                *blocks += 1;
                *sizes =
                    Sizes { plain: sizes.plain + block.plain_len as u64, coded: sizes.coded + block.coded_len as u64 };
            }
        });
    }

    fn report(&mut self, sizes: Sizes) -> Result<String> {
        let (mut lines, mut last) = (SizesOnly.report(sizes)?, 0);
        for Stretch { method, blocks, sizes } in &self.stretches {
            last += blocks;
            let which =
                if *blocks == 1 { format!("Block {last}") } else { format!("Blocks {} to {last}", last + 1 - blocks) };
            lines += &format!("{which}: {method}, {} bytes in {}\n", sizes.plain, sizes.coded);
        }
        Ok(lines)
    }
}
