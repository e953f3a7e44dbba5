//! An encoder's history, and the finder that goes with it.

use super::history::Past;
use super::seekable;
use super::workers::Extra;
use crate::encoder::far::{self, Finder};
use crate::error::Result;
use crate::format::history::Reach;
use crate::format::transforms::copies::Copied;
use crate::machine::buffer::Buffer;
use crate::options::Options;

pub(crate) struct FarRepeats {
    past: Past,
    finder: Finder,
}

impl FarRepeats {
    /// `None` if the options ask for none.
    pub(crate) fn open(options: &Options) -> Result<Option<FarRepeats>> {
        let (mut past, window) = (Past::new(options, seekable::unpack), options.long.unwrap_or(0));
        let reference_len = past.begin_with_any(window)?;
        Ok((reference_len + window > 0).then(|| FarRepeats { past, finder: Finder::new(reference_len, window) }))
    }

    /// It has its reference from the first block on.
    pub(super) fn reach(&self) -> Reach {
        self.past.reach()
    }

    pub(super) fn memory(&self) -> Extra {
        let of_past = self.past.memory(far::WORKSPACE);
        Extra { fixed: of_past.fixed + self.finder.memory() as u64, ..of_past }
    }

    /// The copies for the frame's next block.
    pub(crate) fn find(&mut self, block: &[u8], is_last: bool) -> Result<Buffer<Copied>> {
        self.past.adopt(|offset, page| self.finder.see_reference(offset, page))?;
        let copies = self.finder.find(block, &mut self.past, is_last)?;
        if !is_last {
            self.past.remember(block);
        }
        Ok(copies)
    }
}
