//! How much of a stream is coded at a time. That goes by the bytes and the options, and not by how they arrive.

use super::recipe::Recipe;
use super::{dealing, rsyncable};
use crate::options::Options;

#[derive(Clone, Copy, PartialEq)]
enum Ending {
    WhenFull,
    /// At the last change of content, so that a kind of text that has only just begun waits for the next portion.
    AtSeam,
    Rsyncable,
}

pub(crate) struct Portions {
    ending: Ending,
    block_size: usize,
    look: usize,
}

impl Portions {
    pub(crate) fn new(recipe: &Recipe, options: &Options) -> Portions {
        let ending = match recipe.deals(options.level) && !options.ends_full_blocks {
            _ if options.rsyncable && recipe.goes_by_content() => Ending::Rsyncable,
            true => Ending::AtSeam,
            false => Ending::WhenFull,
        };
        let mut portions = Portions { ending, block_size: recipe.block_size(options), look: 0 };
        portions.next();
        portions
    }

    pub(crate) fn is_rsyncable(&self) -> bool {
        self.ending == Ending::Rsyncable
    }

    /// How many bytes to gather before [`ripe_len`](Self::ripe_len) has more to say.
    pub(crate) fn look(&self) -> usize {
        self.look
    }

    /// Doubles [`look`](Self::look) for as long as that much of `plain` has too few new strings for a piece.
    pub(crate) fn look_through(&mut self, plain: &[u8]) {
        while self.look < self.block_size && plain.get(..self.look).is_some_and(|start| !rsyncable::is_enough(start)) {
            self.look = self.block_size.min(2 * self.look);
        }
    }

    /// How much of `plain` to code now; `None` if it waits for more, which a full block never does.
    pub(crate) fn ripe_len(&mut self, plain: &[u8]) -> Option<usize> {
        self.look_through(plain);
        let plain = plain.get(..self.look)?;
        Some(match self.ending {
            Ending::WhenFull => plain.len(),
            Ending::AtSeam => dealing::ripe_len(plain),
            Ending::Rsyncable => rsyncable::piece_len(plain),
        })
    }

    /// Starts on the next portion.
    pub(crate) fn next(&mut self) {
        self.look = if self.is_rsyncable() { self.block_size.min(rsyncable::SHORTEST_LOOK) } else { self.block_size };
    }
}
