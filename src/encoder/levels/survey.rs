//! Which method suits a block, judged by coding samples of it.
//!
//! A sample is unfair to records, whose templates and plans it must pay for in full: on it they come out 10 to 40%
//! worse beside sorting than on the block. So a small sample decides only clear cases, and a larger one the others. The
//! bounds here are from some eighty files of all kinds, each coded whole and in samples by every method.

use std::fmt;

use super::coders;
use super::samples::{self, Look};
use super::table::{BRIEF, SIFTING, USUAL};
use crate::encoder::finders::alphabets;
use crate::encoder::methods::lz77::{self, Search};
use crate::encoder::methods::text;
use crate::entropy::varint;
use crate::format::methods::{Coded, Ledger};
use crate::machine::buffer::Buffer;

/// The first sample is this share of the block, and the second that. No sample is shorter than the last.
const SMALL_SHARE: usize = 128;
const LARGE_SHARE: usize = 24;
const SHORTEST_SAMPLE: usize = 32 << 10;
/// A shorter block that looks regular is coded as records at once. Trials would take longer than it does, and the
/// safety net is cheap.
const WORTH_A_TRIAL: usize = 768 << 10;
/// Up to here, a sample misses most repeats of a document, and `lz77` has been seen to win at a tenth of its promise.
const NETTED_ANYWAY: usize = 1 << 20;
/// Records with a value in fewer bytes than this decode slower than gzip, and `columns` is tried for them.
const DENSE: usize = 16;
/// With a value in fewer bytes than this they decode at under half of gzip's speed, as annotated corpora do. Unless the
/// values are numbers, sorting is then over twice as fast.
const CROWDED: usize = 8;

// Each bound is a sample's size as records, in percent of its size by another method. A higher one takes more blocks
// for records: it wins more of those that are, and loses size or time on those that are not.
/// Of `lz77`. Sorting is never this far below it on text that has records, and need not be tried.
const SURE_OVER_MATCHING: usize = 68;
/// Of `lz77`. Where values are long, `columns` wins only by their stems, and `records` is then not below this.
const STEMLESS: usize = 80;
/// Of `text`, on the small sample: for a regular text, for a nested one, and for a second sample to be taken.
const REGULAR_WINS: usize = 118;
const NESTED_MAY_WIN: usize = 150;
const WORTH_A_SECOND_SAMPLE: usize = 130;
/// Of `text`, for crowded records to be worth their time.
const CROWDED_WINS: usize = 80;
/// Of `text`, on the large sample.
const WINS_AT_LENGTH: usize = 102;
/// Of `lz77` over bytes, at the fast levels: for any text, and for one on which `lz77` over words would be no better.
const SIFTING_WINS: usize = 92;
const SIFTING_WINS_WITHOUT_WORDS: usize = 110;
/// For `columns`, of `records`: on the small sample if values are short or long, and on the large one.
const CLOSE_IF_DENSE: usize = 103;
const CLOSE_IF_NOT: usize = 98;
const CLOSE_AT_LENGTH: usize = 102;
/// For a block's result, of what `lz77` made of the sample, scaled up. The block is 1.05 to 2 times easier than its
/// sample.
/// The first is for a method that was well below `lz77` on the sample, and the second for any other.
const SAFE: [usize; 2] = [82, 62];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Prose,
    /// Text without words.
    Sequences,
    Records,
    Columns,
}

/// What a sample came to by each method that was tried.
#[derive(Clone, Copy, Default)]
pub(super) struct Sizes {
    plain: usize,
    matched: usize,
    sorted: Option<usize>,
    records: Option<usize>,
    columns: Option<usize>,
    is_crowded: bool,
    /// It is no guide to the block, and the safety net is spread whatever comes out.
    tells_nothing: bool,
}

pub(super) struct Verdict {
    pub(super) kind: Kind,
    /// `None` if there was no need for a trial.
    pub(super) sizes: Option<Sizes>,
}

/// Whether `size` is below that many percent of `other`.
fn is_below(size: Option<usize>, percent: usize, other: usize) -> bool {
    size.is_some_and(|size| 100 * size < percent * other)
}

fn size_of(coded: Option<Coded>) -> Option<usize> {
    coded.map(|coded| coded.payload.len())
}

/// With a quarter of the side information, most of which does not grow with the block.
fn growing_size(coded: &Coded) -> usize {
    coded.payload.len() - varint::take_section(&mut &*coded.payload).map_or(0, |side| side.len() * 3 / 4)
}

impl Sizes {
    fn new(sample: &[u8]) -> Self {
        let matched = size_of(lz77::encode(sample, Search::Bytes, &mut Ledger::default()));
        Sizes { plain: sample.len(), matched: matched.unwrap_or(sample.len()), ..Sizes::default() }
    }

    fn sort(&mut self, sample: &[u8]) -> usize {
        *self.sorted.insert(size_of(text::encode(sample, &mut Ledger::default())).unwrap_or(sample.len()))
    }

    /// Returns which of the two methods for records suits `text`.
    fn try_records(&mut self, sample: &[u8], text: &[u8]) -> Kind {
        let (records, value_count) = coders::try_records(sample, BRIEF);
        let (growing, is_dense) =
            (records.as_ref().map_or(sample.len(), growing_size), sample.len() < DENSE * value_count);
        self.records = size_of(records);
        self.is_crowded = sample.len() < CROWDED * value_count && !samples::is_numeric(sample);
        if text.len() < WORTH_A_TRIAL && self.records.is_some()
            || !is_dense && is_below(self.records, STEMLESS, self.matched)
        {
            return Kind::Records;
        }
        let columns = try_columns(sample);
        let may_be_close =
            is_below(columns.as_ref().map(growing_size), if is_dense { CLOSE_IF_DENSE } else { CLOSE_IF_NOT }, growing);
        self.columns = size_of(columns);
        if may_be_close && (self.records.is_none() || columns_are_close(text)) { Kind::Columns } else { Kind::Records }
    }

    /// The smaller of those two.
    fn cut(&self) -> Option<usize> {
        self.records.into_iter().chain(self.columns).min()
    }

    fn are_far_below_matching(&self) -> bool {
        is_below(self.cut(), SURE_OVER_MATCHING, self.matched)
    }

    pub(super) fn has_tried_records(&self) -> bool {
        self.sorted.is_some() || self.cut().is_some()
    }

    /// Whether records are below that many percent of sorting, if both were tried.
    pub(super) fn records_are_below(&self, percent: usize) -> Option<bool> {
        Some(is_below(self.cut(), percent, self.sorted?))
    }

    fn scaled(&self, size: usize, len: usize) -> usize {
        (size as u64 * len as u64 / self.plain as u64) as usize
    }

    /// Whether `records` did better on the sample than a result of `size` did on the whole block of `len` bytes.
    pub(super) fn records_promise_less(&self, size: usize, len: usize) -> bool {
        self.records.is_some_and(|records| self.scaled(records, len) < size)
    }

    /// The safety net. Whether `lz77` may beat a result of `size` for the whole block of `len` bytes: it came close on
    /// the sample, or the result is far worse than the sample promised.
    pub(super) fn matching_may_beat(&self, kind: Kind, size: usize, len: usize) -> bool {
        let promised = self.scaled(self.matched, len);
        let on_sample = match kind {
            Kind::Records => self.records,
            Kind::Columns => self.columns,
            Kind::Prose | Kind::Sequences => self.sorted,
        };
        let safe = SAFE[usize::from(!is_below(on_sample, 90, self.matched))];
        // Sorting finds the repeats that a sample misses, as matching does.
        let is_blind = self.tells_nothing && !(kind == Kind::Prose && is_below(on_sample, 90, self.matched));
        // A text that is all repeats costs next to nothing by any method, and next to no time.
        is_blind || size < len / 1024 || !is_below(Some(size), safe, promised)
    }
}

fn try_columns(sample: &[u8]) -> Option<Coded> {
    coders::usual_columns(sample, SIFTING, &mut Ledger::default())
}

/// A closer look. What `records` has to learn weighs less in the whole block than in a small sample.
fn columns_are_close(text: &[u8]) -> bool {
    let sample = samples::take(text, (text.len() / LARGE_SHARE).clamp(2 * SHORTEST_SAMPLE, 8 * SHORTEST_SAMPLE));
    let [columns, records] =
        [try_columns(&sample), coders::try_records(&sample, USUAL).0].map(|coded| coded.as_ref().map(growing_size));
    is_below(columns, CLOSE_AT_LENGTH, records.unwrap_or(sample.len()))
}

fn small_sample(text: &[u8]) -> Buffer {
    samples::take(text, (text.len() / SMALL_SHARE).max(SHORTEST_SAMPLE.min(text.len() / 12)))
}

/// For the default level.
pub(super) fn judge(text: &[u8]) -> Verdict {
    if alphabets::is_sequences(text) {
        return Verdict { kind: Kind::Sequences, sizes: None };
    } else if samples::glimpse(text) == Some(Look::Prose) {
        return Verdict { kind: Kind::Prose, sizes: None };
    }
    let sample = small_sample(text);
    let look = samples::look(&sample);
    let tells_nothing = look != Look::Regular && text.len() <= NETTED_ANYWAY;
    let mut sizes = Sizes { tells_nothing, ..Sizes::new(&sample) };
    if look == Look::Prose {
        return Verdict { kind: Kind::Prose, sizes: Some(sizes).filter(|_| !samples::is_wordy(text)) };
    } else if look == Look::Reads {
        sizes.columns = size_of(try_columns(&sample));
        return Verdict { kind: Kind::Columns, sizes: Some(sizes) };
    } else if look.is_regular() && text.len() < WORTH_A_TRIAL {
        return Verdict { kind: Kind::Records, sizes: Some(sizes) };
    }
    let kind = sizes.try_records(&sample, text);
    if sizes.are_far_below_matching() {
        let is_slow = kind == Kind::Records && sizes.is_crowded && !look.is_nested() && text.len() >= WORTH_A_TRIAL;
        let is_too_slow = is_slow && !is_below(sizes.cut(), CROWDED_WINS, sizes.sort(&sample));
        return Verdict { kind: if is_too_slow { Kind::Prose } else { kind }, sizes: Some(sizes) };
    }
    let sorted = sizes.sort(&sample);
    if is_below(sizes.cut(), if look.is_regular() { REGULAR_WINS } else { 100 }, sorted) {
        return Verdict { kind, sizes: Some(sizes) };
    } else if look == Look::Nested && is_below(sizes.cut(), NESTED_MAY_WIN, sorted) {
        // A piece of a document shows too little of what repeats in it. The safety net takes the place of a second
        // sample.
        return Verdict {
            kind: Kind::Records,
            sizes: Some(Sizes { sorted: None, records: None, columns: None, ..sizes }),
        };
    } else if is_below(sizes.cut(), WORTH_A_SECOND_SAMPLE, sorted) || sizes.cut().is_none() && !look.is_regular() {
        let sample = samples::take(text, (text.len() / LARGE_SHARE).max(2 * sample.len()));
        let matched = sizes.scaled(sizes.matched, sample.len());
        sizes = Sizes { plain: sample.len(), matched, tells_nothing, ..Sizes::default() };
        match kind {
            Kind::Columns => sizes.columns = size_of(try_columns(&sample)),
            _ => sizes.records = size_of(coders::try_records(&sample, USUAL).0),
        }
        if is_below(sizes.cut(), WINS_AT_LENGTH, sizes.sort(&sample)) {
            return Verdict { kind, sizes: Some(sizes) };
        }
    }
    Verdict { kind: Kind::Prose, sizes: Some(sizes) }
}

/// For the fast levels, which have only `columns` and `lz77`.
pub(super) fn judge_quickly(text: &[u8]) -> Verdict {
    if text.len() < SHORTEST_SAMPLE || samples::glimpse(text) == Some(Look::Prose) {
        return Verdict { kind: Kind::Prose, sizes: None };
    }
    let sample = small_sample(text);
    let look = samples::look(&sample);
    if look == Look::Prose {
        return Verdict { kind: Kind::Prose, sizes: None };
    }
    // The safety net catches the few regular texts that `columns` does not suit.
    let mut sizes = Sizes::new(&sample);
    if !look.is_regular() {
        sizes.columns = coders::fast_columns(&sample, &mut Ledger::default()).as_ref().map(growing_size);
    }
    if look == Look::Nested
        && !is_below(sizes.columns, SIFTING_WINS, sizes.matched)
        && is_below(sizes.columns, NESTED_MAY_WIN, sizes.matched)
    {
        return Verdict { kind: Kind::Columns, sizes: Some(Sizes { tells_nothing: true, ..sizes }) };
    }
    let wins = look.is_regular()
        || is_below(sizes.columns, SIFTING_WINS, sizes.matched)
        || is_below(sizes.columns, SIFTING_WINS_WITHOUT_WORDS, sizes.matched)
            && (8 * sizes.matched < sizes.plain || !samples::is_wordy(text));
    Verdict { kind: if wins { Kind::Columns } else { Kind::Prose }, sizes: Some(sizes) }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(sizes) = self.sizes else {
            return out.write_str(match self.kind {
                Kind::Sequences => "taken for sequences: it is mostly unbroken capitals",
                _ => "taken for prose: its lines have no fields to speak of",
            });
        };
        let kind = if matches!(self.kind, Kind::Records | Kind::Columns) { "records" } else { "prose" };
        write!(out, "taken for {kind}: a sample of {} bytes came to {} by lz77", sizes.plain, sizes.matched)?;
        let others = [(sizes.sorted, "text"), (sizes.records, "records"), (sizes.columns, "columns")];
        others
            .into_iter()
            .try_for_each(|(size, name)| size.map_or(Ok(()), |size| write!(out, ", {size} by {name}")))?;
        let is_too_slow = self.kind == Kind::Prose && sizes.is_crowded && sizes.records_are_below(100) == Some(true);
        out.write_str(if is_too_slow { "; records of such short fields would decode half as fast" } else { "" })
    }
}
