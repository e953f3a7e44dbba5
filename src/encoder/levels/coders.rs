//! Each method as the levels use it, with a method for the parts that it hands on.

use super::samples;
use super::table::{Effort, QUICK};
use crate::encoder::finders::{alphabets, repeats};
use crate::encoder::methods::lz77::{self, Search};
use crate::encoder::methods::records::Cut;
use crate::encoder::methods::{self, mixing, text};
use crate::format::methods::ledger::smaller;
use crate::format::methods::{Coded, Ledger};

/// Strings from this length on are worth a sample to choose their method.
const WORTH_A_SAMPLE: usize = 256 << 10;

pub(super) fn matched(text: &[u8], search_of_prose: Search, ledger: &mut Ledger) -> Option<Coded> {
    let has_words = text.len() >= 16 << 10 && samples::is_wordy(text);
    lz77::encode(text, if has_words { search_of_prose } else { Search::Bytes }, ledger)
}

fn matched_strings(strings: &[u8], ledger: &mut Ledger) -> Option<Coded> {
    if alphabets::is_sequences(strings) {
        lz77::encode(strings, Search::BytesClosely, ledger)
    } else if strings.len() < WORTH_A_SAMPLE {
        lz77::encode(strings, Search::Bytes, ledger)
    } else {
        matched(strings, Search::TokensClosely, ledger)
    }
}

/// Sorting forgets what came lately, which is all that there is to know of sorted names or of digests.
fn sorted_strings(strings: &[u8], ledger: &mut Ledger) -> Option<Coded> {
    if strings.len() >= WORTH_A_SAMPLE {
        if alphabets::is_sequences(strings) {
            return lz77::encode(strings, Search::BytesClosely, ledger);
        }
        let sample = samples::take(strings, WORTH_A_SAMPLE / 8);
        let size = |coded: Option<Coded>| coded.map_or(sample.len(), |coded| coded.payload.len());
        let matched = size(lz77::encode(&sample, Search::Bytes, &mut Ledger::default()));
        if matched + matched / 32 < size(text::encode(&sample, &mut Ledger::default())) {
            return lz77::encode(strings, Search::Bytes, ledger);
        }
    }
    text::encode(strings, ledger)
}

pub(super) fn fast_columns(text: &[u8], ledger: &mut Ledger) -> Option<Coded> {
    methods::columns::encode(Cut::new(text, QUICK.gluing)?, QUICK.care, &matched_strings, ledger)
}

pub(super) fn usual_columns(text: &[u8], effort: Effort, ledger: &mut Ledger) -> Option<Coded> {
    methods::columns::encode(Cut::new(text, effort.gluing)?, effort.care, &sorted_strings, ledger)
}

pub(super) fn records(text: &[u8], effort: Effort, ledger: &mut Ledger) -> Option<Coded> {
    methods::records::encode(Cut::new(text, effort.gluing)?, effort.care, false, &sorted_strings, ledger)
}

/// A sample as records, and how many values it has.
pub(super) fn try_records(sample: &[u8], effort: Effort) -> (Option<Coded>, usize) {
    let Some(cut) = Cut::new(sample, effort.gluing) else { return (None, 0) };
    let value_count = cut.records.values.len();
    (methods::records::encode(cut, effort.care, false, &text::encode, &mut Ledger::default()), value_count)
}

pub(super) fn mixed_records(text: &[u8], effort: Effort, ledger: &mut Ledger) -> Option<Coded> {
    methods::records::encode(Cut::new(text, effort.gluing)?, effort.care, true, &mixed_or_sorted, ledger)
}

pub(super) fn mixed(text: &[u8], ledger: &mut Ledger) -> Option<Coded> {
    let repeats = repeats::for_mixing(text);
    let is_repetitive = repeats.repeats.len() > text.len() - text.len() / 8;
    let first = ledger.trial(|ledger| mixing::encode(text, repeats, ledger));
    let second = is_repetitive.then(|| ledger.trial(|ledger| mixing::encode(text, repeats::very_long(text), ledger)));
    ledger.adopt(smaller(first, second.flatten()))
}

/// Sorting may win on a short text, from which a model learns too little, and on one that is not made of words.
pub(super) fn mixed_or_sorted(text: &[u8], ledger: &mut Ledger) -> Option<Coded> {
    let mixed = ledger.trial(|ledger| mixed(text, ledger));
    let may_win = mixed.is_some() && (text.len() < 256 << 10 || !samples::is_wordy(text));
    let sorted = may_win.then(|| ledger.trial(|ledger| sorted_strings(text, ledger))).flatten();
    ledger.adopt(smaller(mixed, sorted))
}
