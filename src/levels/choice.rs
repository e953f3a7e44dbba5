//! Carries out a level's strategy on a block.

use super::survey::{self, Verdict};
use super::table::{LEVELS, Strategy, USUAL};
use crate::finders::{code_units, repeats};
use crate::methods::ledger::{Trial, smaller};
use crate::methods::opening::Unit;
use crate::methods::records::{self, Effort};
use crate::methods::{Coded, Ledger, lz77, mixing, recoded, text};

/// `level` is 1 to 9.
pub(super) fn encode(plain: &[u8], level: u32, ledger: &mut Ledger) -> Option<Coded> {
    let encode_text = |text: &[u8], ledger: &mut Ledger| match LEVELS[level as usize - 1] {
        Strategy::Matching(unit) => fast(text, unit, ledger),
        Strategy::Sorting(effort) => usual(text, effort, ledger),
        Strategy::Mixing(effort) => best(text, effort, ledger),
    };
    match code_units::form_of(plain) {
        Some(form) => recoded::encode(plain, form, ledger, encode_text),
        None => encode_text(plain, ledger),
    }
}

fn mix(text: &[u8], ledger: &mut Ledger) -> Option<Coded> {
    let repeats = repeats::for_mixing(text);
    let is_repetitive = repeats.len() > text.len() - text.len() / 8;
    let first = ledger.trial(|ledger| mixing::encode(text, repeats, ledger));
    let second = is_repetitive.then(|| ledger.trial(|ledger| mixing::encode(text, repeats::very_long(text), ledger)));
    ledger.adopt(smaller(first, second.flatten()))
}

fn fast(text: &[u8], unit_of_prose: Unit, ledger: &mut Ledger) -> Option<Coded> {
    lz77::encode(text, if survey::is_wordy(text) { unit_of_prose } else { Unit::Bytes }, ledger)
}

/// It looks at samples, and codes the block once.
fn usual(text: &[u8], effort: Effort, ledger: &mut Ledger) -> Option<Coded> {
    let as_records = |ledger: &mut Ledger| records::encode(text, effort, &text::encode, ledger);
    let trial = (survey::verdict(text) == Verdict::Records).then(|| ledger.trial(as_records)).flatten();
    ledger.adopt(trial).or_else(|| text::encode(text, ledger))
}

/// Mixing takes ten times as long as any other step. So samples choose what to mix, and only in doubt is it both.
fn best(text: &[u8], effort: Effort, ledger: &mut Ledger) -> Option<Coded> {
    let verdict = survey::verdict(text);
    let is_worth_trying = match verdict {
        Verdict::Records => true,
        Verdict::Doubtful => survey::nearly_wins_as_records(text),
        Verdict::Prose => false,
    };
    let as_records = is_worth_trying.then(|| best_as_records(text, effort, ledger)).flatten();
    let Some(records_len) = as_records.as_ref().map(|(coded, _)| coded.payload.len()) else {
        return best_as_prose(text, ledger);
    };
    // Mixing seldom gains a tenth on sorting, but on a text that is nearly all repeats it may, and is quick.
    let is_repetitive = records_len < text.len() / 256;
    if verdict == Verdict::Records && !is_repetitive {
        return ledger.adopt(as_records);
    }
    let sorted = ledger.trial(|ledger| text::encode(text, ledger));
    let may_win =
        is_repetitive || sorted.as_ref().is_some_and(|(sorted, _)| 9 * sorted.payload.len() <= 10 * records_len);
    let as_prose = may_win.then(|| smaller(ledger.trial(|ledger| mix(text, ledger)), sorted)).flatten();
    ledger.adopt(smaller(as_records, as_prose))
}

/// A larger sample does not always make a better plan, and a short text teaches a mixer little.
fn best_as_records(text: &[u8], effort: Effort, ledger: &Ledger) -> Trial {
    let mixed = ledger.trial(|ledger| records::encode(text, effort, &best_as_prose, ledger));
    let as_usual = |ledger: &mut Ledger| records::encode(text, USUAL, &text::encode, ledger);
    let may_win = mixed.is_none() || text.len() < 1 << 20;
    smaller(mixed, may_win.then(|| ledger.trial(as_usual)).flatten())
}

/// Sorting may win on a short text, from which a model learns too little, and on one that is not made of words.
fn best_as_prose(text: &[u8], ledger: &mut Ledger) -> Option<Coded> {
    let mixed = ledger.trial(|ledger| mix(text, ledger));
    let may_win = mixed.is_some() && (text.len() < 256 << 10 || !survey::is_wordy(text));
    let sorted = may_win.then(|| ledger.trial(|ledger| text::encode(text, ledger))).flatten();
    ledger.adopt(smaller(mixed, sorted))
}
