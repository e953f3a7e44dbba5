//! [`Options::max_output`](crate::Options::max_output), for all that delivers bytes.

use crate::error::{Error, ErrorKind, Result};

/// How much has been delivered, and how much may be.
pub(crate) struct Allowance {
    spent: u64,
    limit: u64,
}

impl Allowance {
    pub(crate) fn new(limit: Option<u64>) -> Self {
        Allowance { spent: 0, limit: limit.unwrap_or(u64::MAX) }
    }

    /// The same limit, with nothing spent.
    pub(crate) fn renewed(&self) -> Self {
        Allowance { spent: 0, ..*self }
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent
    }

    pub(crate) fn spend(&mut self, count: usize) {
        self.spent += count as u64;
    }

    /// How many of `wanted` bytes are within the limit.
    pub(crate) fn grant(&self, wanted: usize) -> usize {
        self.limit.saturating_sub(self.spent).min(wanted as u64) as usize
    }

    /// As much of `bytes` as is within the limit. The error comes only once all of that has been delivered.
    pub(crate) fn clip<'a>(&self, bytes: &'a [u8]) -> Result<&'a [u8]> {
        match self.grant(bytes.len()) {
            0 if !bytes.is_empty() => Err(self.refusal()),
            granted => Ok(&bytes[..granted]),
        }
    }

    pub(crate) fn refusal(&self) -> Error {
        Error::new(ErrorKind::OutputLimit, format!("the output is longer than the limit of {} bytes", self.limit))
    }
}
