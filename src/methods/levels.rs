//! What each level of the `text` stage uses.

use super::records::Effort;
use super::{Coded, Ledger, text};

pub(super) struct Level {
    /// For prose and markup, for the strings of records, and for whatever is not text.
    pub(super) prose: fn(&[u8], &mut Ledger) -> Option<Coded>,
    pub(super) records: Effort,
}

static USUAL: Level = Level { prose: text::encode, records: Effort::USUAL };

impl Level {
    /// `number` is 1 to 9.
    pub(super) fn numbered(_number: u32) -> &'static Level {
        &USUAL
    }
}
