//! The limit that the user has set on memory.

use crate::error::{Error, ErrorKind, Result};

/// `Options::memory` as a stage carries it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MemoryLimit(pub(crate) u64);

impl MemoryLimit {
    /// Tables address their contents in 32 bits, so no limit lets one grow past this.
    const LARGEST_TABLE: u64 = 0xF000_0000;

    /// Refuses `what` if it needs more than the limit.
    pub(crate) fn check(self, what: &str, needed: usize) -> Result<()> {
        self.at_most(Self::LARGEST_TABLE).check_sum(what, needed as u64)
    }

    /// The same for what is not one table.
    pub(crate) fn check_sum(self, what: &str, needed: u64) -> Result<()> {
        let limit = self.0;
        if needed <= limit {
            return Ok(());
        }
        let cause = format!("{what} needs at least {needed} bytes of memory, and the limit is {limit}");
        Err(Error::new(ErrorKind::MemoryLimit, cause))
    }

    pub(crate) fn at_most(self, bytes: u64) -> Self {
        MemoryLimit(self.0.min(bytes))
    }

    pub(crate) fn less(self, bytes: u64) -> Self {
        MemoryLimit(self.0.saturating_sub(bytes))
    }

    /// How many things of `size` bytes fit.
    pub(crate) fn fitting(self, size: usize) -> usize {
        usize::try_from(self.0 / size.max(1) as u64).unwrap_or(usize::MAX)
    }
}
