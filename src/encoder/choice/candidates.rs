//! The ways to code a block. To add one, add a row and run `make fit`.

use self::Approach::*;
use super::logarithms::log;
use crate::encoder::finders::{self, code_units};
use crate::encoder::methods::lz77::{self, Search};
use crate::encoder::methods::records::{self, Cut};
use crate::encoder::methods::text::{self, Sorting};
use crate::encoder::methods::{columns, mixing, ranked};
use crate::encoder::records::cut::Gluing;
use crate::encoder::records::plan::Care;
use crate::format::methods::{self, Coded, Encode, Ledger, Method};
use crate::format::transforms::base64::Unpacked;

/// How much longer than its block a part may be, and still be coded within the block's workspace.
const GROWTH: usize = 128 << 10;

pub(super) struct Candidate {
    pub(super) name: &'static str,
    pub(super) from_level: u32,
    /// The highest level for the parts that it hands on.
    pub(super) parts_level: u32,
    pub(super) approach: Approach,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Approach {
    Lz77(Search),
    /// With the depth of its search.
    Ranked(usize),
    Text(Sorting),
    Mixing,
    Columns(Gluing, Care),
    Records(Gluing, Care),
    MixedRecords,
    Base64,
    Recoded,
}

const fn row(name: &'static str, from_level: u32, parts_level: u32, approach: Approach) -> Candidate {
    Candidate { name, from_level, parts_level, approach }
}

#[rustfmt::skip]
pub(super) static CANDIDATES: [Candidate; 23] = [
    row("lz77, quick",         1, 0, Lz77(Search::BytesQuickly)),
    row("lz77",                2, 0, Lz77(Search::Bytes)),
    row("lz77 of tokens",      1, 0, Lz77(Search::Tokens)),
    row("columns, quick",      2, 3, Columns(Gluing::Ready, Care::QUICK)),
    row("lz77 of sequences",   3, 0, Lz77(Search::BytesClosely)),
    row("lz77 of code",        3, 0, Lz77(Search::TokensClosely)),
    row("lz77 of prose",       3, 0, Lz77(Search::FlowingTokens)),
    row("lz77, chained",       3, 0, Lz77(Search::BytesThoroughly)),
    row("ranked-lz77",         4, 0, Ranked(1)),
    row("text",                4, 0, Text(Sorting::Phrases)),
    row("columns",             4, 8, Columns(Gluing::Sparing, Care::USUAL)),
    row("records",             4, 8, Records(Gluing::Ready, Care::USUAL)),
    row("text of words",       7, 0, Text(Sorting::Words)),
    row("text of bytes",       4, 0, Text(Sorting::Bytes)),
    row("records, careful",    7, 8, Records(Gluing::None, Care::CAREFUL)),
    row("ranked-lz77, deep",   7, 0, Ranked(8)),
    row("lz77, optimal",       8, 0, Lz77(Search::BytesOptimally)),
    row("records, glued",      8, 8, Records(Gluing::Ready, Care::CAREFUL)),
    row("columns, careful",    8, 8, Columns(Gluing::None, Care::CAREFUL)),
    row("mixing",              9, 0, Mixing),
    row("mixed-records",       9, 9, MixedRecords),
    row("recoded",             1, 9, Recoded),
    row("base64",              1, 9, Base64),
];

/// Those that have weights, in their order.
pub(super) fn fitted() -> impl Iterator<Item = &'static Candidate> {
    CANDIDATES.iter().filter(|candidate| !candidate.is_wrapper())
}

/// The first of each [family](Approach::family), in the order of their trials' weights.
pub(super) fn families() -> impl Iterator<Item = &'static Candidate> {
    fitted().filter(|candidate| candidate.approach.family() == candidate.approach)
}

impl Candidate {
    /// Those have too few real files for a fit, and come last.
    pub(super) fn is_wrapper(&self) -> bool {
        matches!(self.approach, Base64 | Recoded)
    }

    /// `None` if it declines.
    pub(super) fn encode(&self, text: &[u8], level: u32, ledger: &mut Ledger) -> Option<Coded> {
        let parts = |part: &[u8], ledger: &mut Ledger| self.encode_part(part, level, ledger);
        self.approach.encode(text, Cut::new, &parts, ledger)
    }

    pub(super) fn encode_part(&self, part: &[u8], level: u32, ledger: &mut Ledger) -> Option<Coded> {
        super::encode(part, level.min(self.parts_level), Some(self.approach.method()), ledger)
    }
}

impl Approach {
    pub(super) fn method(self) -> &'static Method {
        match self {
            Lz77(_) => &methods::lz77::METHOD,
            Ranked(_) => &methods::lz77::RANKED,
            Text(_) => &methods::text::METHOD,
            Mixing => &methods::mixing::METHOD,
            Columns(..) => &methods::columns::METHOD,
            Records(..) => &methods::records::METHOD,
            MixedRecords => &methods::records::MIXED,
            Base64 => &methods::base64::METHOD,
            Recoded => &methods::recoded::METHOD,
        }
    }

    /// `None` if it declines. `cut` is how the text becomes records.
    pub(super) fn encode<'a>(
        self,
        text: &'a [u8],
        cut: fn(&'a [u8], Gluing) -> Option<Cut<'a>>,
        parts: &impl Encode,
        ledger: &mut Ledger,
    ) -> Option<Coded> {
        match self {
            Lz77(search) => lz77::encode(text, search, ledger),
            Ranked(depth) => ranked::encode(text, depth, ledger),
            Text(sorting) => text::encode(text, sorting, ledger),
            Mixing => mixing::encode(text, ledger),
            Columns(gluing, care) => columns::encode(cut(text, gluing)?, care, parts, ledger),
            Records(gluing, care) => records::encode(cut(text, gluing)?, care, false, parts, ledger),
            MixedRecords => records::encode(cut(text, Gluing::None)?, Care::CAREFUL, true, parts, ledger),
            Base64 => methods::base64::write(Unpacked::new(text, finders::base64::stretches(text)), parts, ledger),
            Recoded => methods::recoded::write(text, code_units::form_of(text)?, text.len() + GROWTH, ledger, parts),
        }
    }

    /// The quickest approach that sees in a text what this one does. Those of one family share a trial.
    pub(super) fn family(self) -> Approach {
        match self {
            Lz77(Search::TokensClosely | Search::FlowingTokens) => Lz77(Search::Tokens),
            Lz77(Search::BytesQuickly) => Lz77(Search::Bytes),
            Lz77(Search::BytesOptimally) => Lz77(Search::BytesThoroughly),
            Ranked(_) => Ranked(1),
            Text(Sorting::Words) | Mixing => Text(Sorting::Phrases),
            Columns(..) => Columns(Gluing::Sparing, Care::USUAL),
            Records(..) | MixedRecords => Records(Gluing::Ready, Care::USUAL),
            _ => self,
        }
    }

    /// Whether it matches bytes, so that it makes about what gzip would, or less.
    pub(super) fn is_like_gzip(self) -> bool {
        matches!(self.family(), Lz77(search) if search != Search::Tokens)
    }

    /// The logarithm of the share that is left of a sample.
    pub(super) fn trial(self, sample: &[u8]) -> i64 {
        let sort = |text: &[u8], ledger: &mut Ledger| text::encode(text, Sorting::Bytes, ledger);
        let approach = match self.family() {
            Columns(gluing, _) => Columns(gluing, Care::TRIAL),
            Records(gluing, _) => Records(gluing, Care::TRIAL),
            family => family,
        };
        let coded = approach.encode(sample, Cut::of_sample, &sort, &mut Ledger::default());
        log(coded.map_or(sample.len(), |coded| coded.payload.len())) - log(sample.len())
    }

    /// Whether it has anything to work on. `has_tokens` is whether the text may be cut into some.
    pub(super) fn applies_to(self, text: &[u8], has_tokens: bool) -> bool {
        match self {
            Lz77(Search::Tokens | Search::TokensClosely | Search::FlowingTokens) | Text(Sorting::Words) => has_tokens,
            Base64 => finders::base64::is_common(text),
            Recoded => code_units::form_of(text).is_some(),
            _ => true,
        }
    }
}
