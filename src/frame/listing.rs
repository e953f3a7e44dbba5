//! What a run of frames holds, from its headers alone.

use super::headers::{Header, HeaderParser};
use crate::error::Result;

/// The totals of the frames seen so far.
#[derive(Default)]
pub(crate) struct Listing {
    /// The methods that the frames' writers were asked for, each once.
    pub(crate) methods: Vec<u8>,
    pub(crate) blocks: u64,
    pub(crate) plain_len: u64,
    pub(crate) coded_len: u64,
    headers: HeaderParser,
    unseen_payload: usize,
}

impl Listing {
    pub(crate) fn see(&mut self, mut input: &[u8]) -> Result<()> {
        self.coded_len += input.len() as u64;
        while !input.is_empty() {
            let skipped = self.unseen_payload.min(input.len());
            self.unseen_payload -= skipped;
            input = &input[skipped..];
            match self.headers.next(&mut input)? {
                Some((Header::Start { method }, _)) if !self.methods.contains(&method) => self.methods.push(method),
                Some((Header::Block(header), _)) => {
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
        self.headers.finish(self.unseen_payload)
    }
}
