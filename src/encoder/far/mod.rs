//! Far repeats: what a block has in common with its [history](crate::format::history).
//!
//! 1. A rolling hash picks [`anchors`], which are the same wherever the bytes are.
//! 2. An [`index`] has the latest position of each in the history. Anchors in a row whose sources lie on one
//!    *diagonal*, which is to say at one distance, form [`runs`].
//! 3. The [`search`] compares those with the bytes, extends them both ways, and follows them across small changes.
//! 4. If that leaves scraps of records, copies of whole [`lines`] are tried too.
//!
//! Repeats within the block are left to its own method, which also learns from them.

pub(crate) mod anchors;
mod index;
pub(crate) mod lines;
mod runs;
mod search;

use std::ops::Range;

use crate::error::Result;
use crate::format::history::{BLOCK, History};
use crate::format::transforms::copies::Copied;
use crate::machine::buffer::Buffer;
use index::Index;
use runs::Runs;
use search::Search;

/// What [`Finder::find`] takes of a workspace, for each byte of its block.
pub(crate) const WORKSPACE: usize = 5;

pub(crate) struct Finder {
    rarity: u64,
    reference: Index,
    window: Index,
    /// The plain bytes of the frame so far.
    position: u64,
    /// Where the next block's source would start in the history, if it lies on the diagonal of the last copy.
    sequel: u64,
}

impl Finder {
    /// For a history of these lengths. It takes no memory yet.
    pub(crate) fn new(reference: u64, window: u64) -> Finder {
        let rarity = index::rarity_for(reference + window);
        let [reference, window] = [reference, window].map(|len| Index::new(len.div_ceil(rarity)));
        Finder { rarity, reference, window, position: 0, sequel: 0 }
    }

    pub(crate) fn memory(&self) -> usize {
        self.reference.memory() + self.window.memory()
    }

    /// Must be called with all of the reference, in pieces whose lengths do not depend on how the reference is stored.
    pub(crate) fn see_reference(&mut self, offset: u64, piece: &[u8]) {
        self.reference.add(&anchors::of(piece, self.rarity), offset);
    }

    /// The copies for the frame's next block, in order.
    pub(crate) fn find(&mut self, block: &[u8], history: &mut impl History, is_last: bool) -> Result<Buffer<Copied>> {
        if is_last && history.spans().iter().all(Range::is_empty) {
            return Ok(Buffer::default());
        }
        let (anchors, [_, window]) = (anchors::of(block, self.rarity), history.spans());
        let runs = Runs::of(&anchors, self.rarity, |hash| {
            let behind = self.window.get(hash).map(|place| BLOCK - index::distance(place, self.position));
            behind.filter(|address| window.contains(address)).or_else(|| self.reference.get(hash))
        });
        if !is_last {
            self.window.add(&anchors, self.position);
        }
        drop(anchors);
        let copies = Search::new(block, history).run(self.sequel, &runs)?;
        let source = copies.last().map_or(self.sequel, |last| last.source.saturating_sub(last.start.into()));
        // The window moves on with the blocks, and the reference does not.
        self.sequel = if source < BLOCK / 2 { source + block.len() as u64 } else { source };
        self.position += block.len() as u64;
        Ok(copies)
    }
}
