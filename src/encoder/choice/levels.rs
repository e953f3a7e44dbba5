//! The levels. Each is an effort, and a list of the families that race at it.

use super::families::{Effort, Family};
use crate::encoder::methods::lz77::Search;
use crate::encoder::methods::text::Sorting;
use crate::encoder::records::cut::Gluing;
use crate::encoder::records::plan::Care;
use crate::format::short::LONGEST_BLOCK;

/// On a longer sample, adaptive models have learned enough to need no allowance.
const SMALL_SAMPLE: u64 = 16 << 10;

pub(super) struct Level {
    /// One of the numbers that mean it.
    pub(super) number: u32,
    /// The method for short text codes a text up to this long, and the strings that records leave up to this long.
    pub(super) short_text: usize,
    pub(super) short_strings: usize,
    /// They code the sample in this order.
    pub(super) entrants: &'static [Entrant],
    /// This one codes a text that is too short for a race, if the method for short text does not, or has a rival.
    pub(super) for_short_text: Family,
    /// The sample is this many times the square root of the block's length. With 16, a block of 16 MB has one of 64 KB.
    pub(super) sampling: usize,
    /// An entrant whose score is within this many percent of the winner's codes the block too.
    pub(super) margin: u64,
    /// Noise is stored unless coding it would save this many thousandths.
    pub(super) least_saving: i64,
    pub(super) effort: Effort,
}

#[derive(Clone, Copy)]
pub(super) struct Entrant {
    pub(super) family: Family,
    /// A sample flatters some families and wrongs others, so its coded size counts for this many percent. The first
    /// number holds if it shrinks to nothing, and the second if it does not shrink at all. Most fall in between.
    lean: [u64; 2],
    /// On a small sample it is charged up to this many bytes more, in proportion to how much the sample shrinks.
    handicap: u64,
    /// It runs only if this related family, which has run before it, is still near the lead.
    pub(super) follows: Option<Family>,
}

impl Entrant {
    pub(super) const fn plain(family: Family) -> Entrant {
        Entrant { family, lean: [100, 100], handicap: 0, follows: None }
    }

    const fn after(self, relative: Family) -> Entrant {
        Entrant { follows: Some(relative), ..self }
    }

    const fn leaning(self, lean: [u64; 2]) -> Entrant {
        Entrant { lean, ..self }
    }

    /// For a family with static codes. Adaptive models spend a few hundred bytes on learning the odds of a text. That is much
    /// of a small sample, and next to nothing of its block.
    const fn static_coded(self) -> Entrant {
        Entrant { handicap: 320, ..self }
    }

    /// What it counts for to code a sample of `len` bytes in `coded`. The least score wins.
    pub(super) fn score(&self, coded: u64, len: u64) -> u64 {
        let between =
            |[shrunk, unshrunk]: [u64; 2]| (shrunk * len.saturating_sub(coded) + unshrunk * coded.min(len)) / len;
        let handicap = if len < SMALL_SAMPLE { between([self.handicap, 0]) } else { 0 };
        (coded + handicap) * between(self.lean)
    }
}

/// It is the quickest, so it gets what hardly shrinks unless another is clearly better.
const MATCHES: Entrant = Entrant::plain(Family::Matches).static_coded().leaning([100, 96]);
const WORDS: Entrant = Entrant::plain(Family::Words).static_coded();
const SORTING: Entrant = Entrant::plain(Family::Sorting);
const MIXING: Entrant = Entrant::plain(Family::Mixing);
/// A sample pays for its three parts' headers, which hides the little that it gains on packed attachments.
const BASE64: Entrant = Entrant::plain(Family::Base64).static_coded().leaning([100, 94]);
/// Its tokens are whole words again, and words gain more from length than bytes do.
const RECODED: Entrant = Entrant::plain(Family::Recoded).leaning([95, 95]);
/// Source code repeats itself over longer distances than a sample has, and matches make more of that than sorting.
const RANKED: Entrant = Entrant::plain(Family::Ranked).static_coded().leaning([94, 101]);
/// Its window holds all of a sample, but little of a block. The better the text shrinks, the more that costs.
const SHORT_MATCHES: Entrant =
    Entrant::plain(Family::ShortMatches).static_coded().leaning([112, 95]).after(Family::Matches);
/// A sample has too few of each word to pay for a vocabulary, and so makes bytes look better than they are.
const SORTED_BYTES: Entrant = Entrant::plain(Family::SortedBytes).leaning([106, 106]).after(Family::Sorting);
/// Where records shrink well, most of a sample's size is templates and first values, which a block pays for only once.
/// Where they do not, it is strings that the other families would code without cutting them up.
const COLUMNS: Entrant = Entrant::plain(Family::Columns).leaning([65, 155]);
/// As for columns, and its models go on learning.
const RECORDS: Entrant = Entrant::plain(Family::Records).leaning([61, 151]).after(Family::Columns);
/// Gluing mostly costs size, but it gains where a field follows from two others. Only the whole block shows which.
const GLUED_RECORDS: Entrant = Entrant { family: Family::GluedRecords, ..RECORDS };

const FASTEST: Level = Level {
    number: 1,
    short_text: 16 << 10,
    short_strings: 0,
    // Tokens take twice as long as bytes, and must earn that.
    entrants: &[MATCHES, WORDS.leaning([107, 102]), RECODED, BASE64],
    for_short_text: Family::Matches,
    sampling: 8,
    margin: 0,
    least_saving: 30,
    effort: Effort {
        search: Search::Quick,
        depth: 1,
        sorting: Sorting::Phrases,
        gluing: Gluing::Ready,
        care: Care::QUICK,
    },
};

const FAST: Level = Level {
    number: 3,
    // A sample pays for its whole vocabulary, and uses each word of it only a few times.
    entrants: &[MATCHES, WORDS.leaning([95, 95]), COLUMNS, RECODED, BASE64],
    sampling: 16,
    effort: Effort { search: Search::Close, ..FASTEST.effort },
    ..FASTEST
};

const DEFAULT: Level = Level {
    number: 6,
    short_strings: 4 << 10,
    entrants: &[
        COLUMNS,
        SORTING,
        RECORDS,
        RANKED.after(Family::Sorting),
        MATCHES.after(Family::Sorting),
        SHORT_MATCHES,
        RECODED,
        BASE64,
    ],
    for_short_text: Family::SortedBytes,
    least_saving: 12,
    effort: Effort { gluing: Gluing::Sparing, care: Care::USUAL, ..FAST.effort },
    ..FAST
};

const CAREFUL: Level = Level {
    number: 7,
    short_text: LONGEST_BLOCK,
    short_strings: LONGEST_BLOCK,
    entrants: &[
        COLUMNS,
        SORTING,
        SORTED_BYTES,
        RECORDS,
        GLUED_RECORDS,
        WORDS.after(Family::Sorting),
        RANKED.after(Family::Sorting),
        MATCHES.after(Family::Sorting),
        SHORT_MATCHES,
        RECODED,
        BASE64,
    ],
    sampling: 32,
    margin: 15,
    least_saving: 4,
    effort: Effort { depth: 8, sorting: Sorting::Words, gluing: Gluing::None, care: Care::CAREFUL, ..DEFAULT.effort },
    ..DEFAULT
};

const BEST: Level = Level {
    entrants: &[
        COLUMNS,
        MIXING,
        SORTING.after(Family::Mixing),
        RECORDS,
        GLUED_RECORDS,
        Entrant { family: Family::MixedRecords, ..RECORDS },
        RANKED.after(Family::Mixing),
        MATCHES.after(Family::Mixing),
        SHORT_MATCHES,
        RECODED,
        BASE64,
    ],
    // Mixing learns so quickly that a sample flatters it.
    margin: 25,
    ..CAREFUL
};

impl Level {
    pub(super) fn of(level: u32) -> &'static Level {
        match level {
            ..=1 => &FASTEST,
            2..=3 => &FAST,
            4..=6 => &DEFAULT,
            7..=8 => &CAREFUL,
            9.. => &BEST,
        }
    }
}
