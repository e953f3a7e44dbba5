//! The families of methods. Each sees something in a text that the others do not.

use crate::encoder::finders::{self, code_units, tokens};
use crate::encoder::methods::lz77::Search;
use crate::encoder::methods::records::{self, Cut};
use crate::encoder::methods::{Input, columns, lz77, mixing, ranked, text};
use crate::encoder::records::cut::Gluing;
use crate::encoder::records::plan::Care;
use crate::format::methods::{self, Coded, Encode, Ledger, Method};
use crate::format::transforms::base64::Unpacked;

/// How much longer than its block a part may be, and still be coded within the block's workspace.
const GROWTH: usize = 128 << 10;

/// How hard the families try.
pub(super) struct Effort {
    pub(super) search: Search,
    /// How many positions of a hash chain are tried for ranked matches.
    pub(super) depth: usize,
    pub(super) sorting: text::Sorting,
    pub(super) gluing: Gluing,
    pub(super) care: Care,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Family {
    /// LZ77 over bytes.
    Matches,
    /// The same with matches from three bytes on, in a small window, as gzip has them.
    ShortMatches,
    /// LZ77 over tokens.
    Words,
    /// The same, with each literal ranked by the token before it.
    Ranked,
    /// Block sorting over tokens, and over bytes.
    Sorting,
    SortedBytes,
    Mixing,
    /// Records, with static codes, with adaptive models, and with context mixing.
    Columns,
    Records,
    MixedRecords,
    /// `Records` with its fields glued, for the levels that glue nothing else.
    GluedRecords,
    /// These two only undo an encoding, and hand the result to another race.
    Base64,
    Recoded,
}

impl Family {
    pub(super) fn method(self) -> &'static Method {
        match self {
            Family::Matches | Family::ShortMatches | Family::Words => &methods::lz77::METHOD,
            Family::Ranked => &methods::lz77::RANKED,
            Family::Sorting | Family::SortedBytes => &methods::text::METHOD,
            Family::Mixing => &methods::mixing::METHOD,
            Family::Columns => &methods::columns::METHOD,
            Family::Records | Family::GluedRecords => &methods::records::METHOD,
            Family::MixedRecords => &methods::records::MIXED,
            Family::Base64 => &methods::base64::METHOD,
            Family::Recoded => &methods::recoded::METHOD,
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Family::ShortMatches => "lz77, chained",
            Family::Words => "lz77 of words",
            Family::SortedBytes => "text of bytes",
            Family::GluedRecords => "records, glued",
            _ => self.method().name,
        }
    }

    pub(super) fn cuts_records(self) -> bool {
        matches!(self, Family::Columns | Family::Records | Family::MixedRecords | Family::GluedRecords)
    }

    pub(super) fn unwraps(self) -> bool {
        matches!(self, Family::Base64 | Family::Recoded)
    }

    /// Whether it has anything to work on.
    pub(super) fn applies_to(self, text: &[u8]) -> bool {
        match self {
            // Without tokens, each would be the same as a relative.
            Family::Words | Family::SortedBytes => tokens::may_cut(text),
            Family::Base64 => finders::base64::is_common(text),
            Family::Recoded => code_units::form_of(text).is_some(),
            _ => true,
        }
    }

    /// `None` if it declines. `parts` codes what it hands to other methods.
    pub(super) fn encode(
        self,
        input: &Input<'_>,
        effort: &Effort,
        parts: impl Encode,
        ledger: &mut Ledger,
    ) -> Option<Coded> {
        let plain = input.plain;
        match self {
            Family::Matches => lz77::of_bytes(input, effort.search, ledger),
            Family::ShortMatches => lz77::of_bytes(input, Search::Chained, ledger),
            Family::Words => lz77::of_tokens(input, effort.search, ledger),
            Family::Ranked => ranked::encode(input, effort.depth, ledger),
            Family::Sorting => text::encode(input, effort.sorting, ledger),
            Family::SortedBytes => text::encode(input, text::Sorting::Bytes, ledger),
            Family::Mixing => mixing::encode(input, ledger),
            Family::Columns | Family::Records | Family::MixedRecords | Family::GluedRecords => {
                self.encode_cut(Cut::new(input, self.gluing(effort))?, effort, &parts, ledger)
            }
            Family::Base64 => {
                methods::base64::write(Unpacked::new(plain, finders::base64::stretches(plain)), &parts, ledger)
            }
            Family::Recoded => {
                methods::recoded::write(plain, code_units::form_of(plain)?, plain.len() + GROWTH, ledger, parts)
            }
        }
    }

    /// Adaptive models learn most of what gluing hides, so they need not be spared it.
    fn gluing(self, effort: &Effort) -> Gluing {
        match (self, effort.gluing) {
            (Family::GluedRecords, _) | (Family::Records, Gluing::Sparing) => Gluing::Ready,
            (_, gluing) => gluing,
        }
    }

    /// For a family that [cuts records](Self::cuts_records). `strings` codes what their fields leave.
    pub(super) fn encode_cut(
        self,
        cut: Cut<'_>,
        effort: &Effort,
        strings: &impl Encode,
        ledger: &mut Ledger,
    ) -> Option<Coded> {
        match self {
            Family::Columns => columns::encode(cut, effort.care, strings, ledger),
            _ => records::encode(cut, effort.care, self == Family::MixedRecords, strings, ledger),
        }
    }
}
