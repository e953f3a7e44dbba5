//! LZW as the hand-out does it, with strings in a chained table, for the views that show that table.

use super::CODES;
use super::chained_table::ChainedTable;
use crate::views::hashes::ByteHash;

/// The size at which the course tests its table.
const BUCKETS: usize = 9887;

pub(super) struct TextbookLzw {
    pub(super) dictionary: ChainedTable<Vec<u8>, usize, ByteHash>,
    pub(super) collisions: usize,
    string: Vec<u8>,
}

/// One code written.
pub(super) struct LzwStep {
    pub(super) string: Vec<u8>,
    pub(super) code: usize,
    /// The code of the new entry, and the byte that it adds to the string.
    pub(super) added: Option<(usize, u8)>,
}

impl TextbookLzw {
    pub(super) fn new() -> Self {
        let dictionary = ChainedTable::with_hasher(BUCKETS, ByteHash::Mixed);
        let mut lzw = TextbookLzw { dictionary, collisions: 0, string: Vec::new() };
        for byte in 0..=u8::MAX {
            lzw.add(vec![byte]);
        }
        lzw
    }

    pub(super) fn is_full(&self) -> bool {
        self.dictionary.len() == CODES
    }

    fn add(&mut self, string: Vec<u8>) -> Option<usize> {
        let code = Some(self.dictionary.len()).filter(|_| !self.is_full())?;
        self.collisions += usize::from(self.dictionary.insert(string, code).expect("only unknown strings are added"));
        Some(code)
    }

    pub(super) fn push(&mut self, byte: u8) -> Option<LzwStep> {
        self.string.push(byte);
        if self.dictionary.find(&self.string).is_some() {
            return None;
        }
        let added = self.add(self.string.clone()).map(|code| (code, byte));
        self.string.pop();
        let step = self.finish();
        self.string.push(byte);
        step.map(|step| LzwStep { added, ..step })
    }

    pub(super) fn finish(&mut self) -> Option<LzwStep> {
        let string = std::mem::take(&mut self.string);
        Some(LzwStep { code: *self.dictionary.find(&string)?, string, added: None })
    }
}
