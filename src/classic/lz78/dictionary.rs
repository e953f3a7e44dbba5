//! The dictionary of the two text forms, which has no bound but the memory limit.

use foldhash::HashMap;

use crate::error::Result;
use crate::machine::allocation::granted;
use crate::machine::buffer::Buffer;
use crate::machine::memory_limit::MemoryLimit;

/// Both directions of both forms count a phrase as this much, so what fits one fits the other.
const MEMORY_PER_PHRASE: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Tag {
    pub(crate) index: u32,
    pub(crate) byte: u8,
}

pub(super) fn check_memory(limit: MemoryLimit, phrases: usize) -> Result<()> {
    limit.check("the dictionary", phrases * MEMORY_PER_PHRASE)
}

/// Cuts bytes into tags.
pub(crate) struct Parser {
    indexes: HashMap<Tag, u32>,
    max_phrases: usize,
    /// The known phrase that has been read since the last tag: its tag and its index.
    open: Option<(Tag, u32)>,
    limit: MemoryLimit,
}

impl Parser {
    pub(crate) fn new(max_phrases: usize, limit: MemoryLimit) -> Self {
        Parser { indexes: HashMap::default(), max_phrases, open: None, limit }
    }

    pub(crate) fn phrases(&self) -> usize {
        self.indexes.len()
    }

    /// The tag that `byte` ends, if it does.
    pub(crate) fn push(&mut self, byte: u8) -> Result<Option<Tag>> {
        let tag = Tag { index: self.open.map_or(0, |(_, index)| index), byte };
        self.open = self.indexes.get(&tag).map(|&index| (tag, index));
        if self.open.is_some() {
            return Ok(None);
        }
        if self.phrases() < self.max_phrases {
            // With room for a last tag that repeats a phrase, which the decoder counts too.
            check_memory(self.limit, self.phrases() + 2)?;
            granted(self.indexes.try_reserve(1));
            self.indexes.insert(tag, self.phrases() as u32 + 1);
        }
        Ok(Some(tag))
    }

    /// The last tag, if the input ends on a known phrase.
    pub(crate) fn finish(&mut self) -> Option<Tag> {
        self.open.take().map(|(tag, _)| tag)
    }
}

/// Appends the phrase with `index`, where phrase `n` is that of `tags[n - 1]`.
pub(crate) fn spell(tags: &[Tag], mut index: u32, out: &mut Buffer) {
    let start = out.len();
    while index > 0 {
        let tag = tags[index as usize - 1];
        out.push(tag.byte);
        index = tag.index;
    }
    out[start..].reverse();
}
