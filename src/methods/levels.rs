//! What each level of the `text` stage does with a block. The choice rests on the block's bytes and the level alone.

use super::ledger::{Trial, smaller};
use super::opening::Unit;
use super::records::{self, Effort};
use super::survey::{self, Verdict};
use super::{Coded, Ledger, lz77, mixing, recoded, text};
use crate::steps::code_units::Form;

/// `level` is 1 to 9.
pub(super) fn encode(plain: &[u8], level: u32, ledger: &mut Ledger) -> Option<Coded> {
    let encode_text = |text: &[u8], ledger: &mut Ledger| match level {
        ..=1 => fast(text, Unit::Tokens, ledger),
        2..=3 => fast(text, Unit::FlowingTokens, ledger),
        4..=8 => usual(text, ledger),
        9.. => best(text, ledger),
    };
    match Form::of(plain) {
        Some(form) => recoded::encode(plain, form, ledger, encode_text),
        None => encode_text(plain, ledger),
    }
}

fn fast(text: &[u8], unit_of_prose: Unit, ledger: &mut Ledger) -> Option<Coded> {
    lz77::encode(text, if survey::is_wordy(text) { unit_of_prose } else { Unit::Bytes }, ledger)
}

/// It looks at samples, and codes the block once.
fn usual(text: &[u8], ledger: &mut Ledger) -> Option<Coded> {
    let as_records = |ledger: &mut Ledger| records::encode(text, Effort::Usual, &text::encode, ledger);
    let trial = (survey::verdict(text) == Verdict::Records).then(|| ledger.trial(as_records)).flatten();
    ledger.adopt(trial).or_else(|| text::encode(text, ledger))
}

/// Mixing takes ten times as long as any other step. So samples choose what to mix, and only in doubt is it both.
fn best(text: &[u8], ledger: &mut Ledger) -> Option<Coded> {
    let verdict = survey::verdict(text);
    let is_worth_trying = match verdict {
        Verdict::Records => true,
        Verdict::Doubtful => survey::nearly_wins_as_records(text),
        Verdict::Prose => false,
    };
    let as_records = is_worth_trying.then(|| best_as_records(text, ledger)).flatten();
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
    let as_prose = may_win.then(|| smaller(ledger.trial(|ledger| mixing::encode(text, ledger)), sorted)).flatten();
    ledger.adopt(smaller(as_records, as_prose))
}

/// A larger sample does not always make a better plan, and a short text teaches a mixer little.
fn best_as_records(text: &[u8], ledger: &Ledger) -> Trial {
    let mixed = ledger.trial(|ledger| records::encode(text, Effort::Best, &best_as_prose, ledger));
    let as_usual = |ledger: &mut Ledger| records::encode(text, Effort::Usual, &text::encode, ledger);
    let may_win = mixed.is_none() || text.len() < 1 << 20;
    smaller(mixed, may_win.then(|| ledger.trial(as_usual)).flatten())
}

/// Sorting may win on a short text, from which a model learns too little, and on one that is not made of words.
fn best_as_prose(text: &[u8], ledger: &mut Ledger) -> Option<Coded> {
    let mixed = ledger.trial(|ledger| mixing::encode(text, ledger));
    let may_win = mixed.is_some() && (text.len() < 256 << 10 || !survey::is_wordy(text));
    let sorted = may_win.then(|| ledger.trial(|ledger| text::encode(text, ledger))).flatten();
    ledger.adopt(smaller(mixed, sorted))
}
