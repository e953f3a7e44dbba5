//! What a run of frames holds, from its headers alone.

use super::headers::{Record, RecordParser};
use crate::error::Result;

/// The totals of the frames seen so far.
#[derive(Default)]
pub(crate) struct Listing {
    /// The methods that the frames' writers were asked for, each once.
    pub(crate) methods: Vec<u8>,
    pub(crate) blocks: u64,
    pub(crate) plain_len: u64,
    pub(crate) coded_len: u64,
    records: RecordParser,
    unseen_payload: usize,
}

impl Listing {
    pub(crate) fn see(&mut self, mut input: &[u8]) -> Result<()> {
        self.coded_len += input.len() as u64;
        while !input.is_empty() {
            let skipped = self.unseen_payload.min(input.len());
            self.unseen_payload -= skipped;
            input = &input[skipped..];
            match self.records.next(&mut input)? {
                Some((Record::Start { method }, _)) if !self.methods.contains(&method) => self.methods.push(method),
                Some((Record::Block(header), _)) => {
                    self.blocks += 1;
                    self.plain_len += header.plain_len as u64;
                    self.unseen_payload = header.coded_len;
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub(crate) fn finish(&self) -> Result<()> {
        self.records.finish(self.unseen_payload)
    }
}
