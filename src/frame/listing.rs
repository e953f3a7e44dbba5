//! What a run of frames holds, from its headers alone.

use super::headers::{Header, HeaderParser};
use crate::error::Result;
use crate::methods::Method;

/// One block of a listing.
pub struct ListedBlock {
    /// Where its header starts.
    pub offset: u64,
    /// How many plain bytes come before it, in all frames.
    pub plain_offset: u64,
    /// The method's name.
    pub method: &'static str,
    /// The bytes of its payload.
    pub coded_len: usize,
    /// The bytes that it stands for.
    pub plain_len: usize,
}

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
    /// Calls `report` with each block whose header ends in `input`.
    pub(crate) fn see(&mut self, mut input: &[u8], mut report: impl FnMut(ListedBlock)) -> Result<()> {
        self.coded_len += input.len() as u64;
        while !input.is_empty() {
            let skipped = self.unseen_payload.min(input.len());
            self.unseen_payload -= skipped;
            input = &input[skipped..];
            match self.headers.next(&mut input)? {
                Some((Header::Start { method }, _)) if !self.methods.contains(&method) => self.methods.push(method),
                Some((Header::Block(header), offset)) => {
                    let method = Method::with_id(header.method).map_or("unknown", |method| method.name);
                    let (coded_len, plain_len) = (header.coded_len, header.plain_len);
                    report(ListedBlock { offset, plain_offset: self.plain_len, method, coded_len, plain_len });
                    self.blocks += 1;
                    self.plain_len += plain_len as u64;
                    self.unseen_payload = coded_len;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Passes over the rest of a payload, all but its last byte, so that a cut file still shows. Returns how much.
    pub(crate) fn skip(&mut self) -> u64 {
        let skipped = self.unseen_payload.saturating_sub(1);
        self.unseen_payload -= skipped;
        self.coded_len += skipped as u64;
        skipped as u64
    }

    pub(crate) fn finish(&self) -> Result<()> {
        self.headers.finish(self.unseen_payload)
    }
}
