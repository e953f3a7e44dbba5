//! What each level of the `text` stage does with a block. The choice rests on the block's bytes and the level alone.

use std::cell::Cell;

use super::ledger::smaller;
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
    let as_records = |ledger: &mut Ledger| records::encode(text, Effort::USUAL, &text::encode, ledger);
    let trial = (survey::verdict(text) == Verdict::Records).then(|| ledger.trial(as_records)).flatten();
    ledger.adopt(trial).or_else(|| text::encode(text, ledger))
}

/// Mixing takes ten times as long as any other step. So a block is mixed once, and the rest is tried where it may win.
fn best(text: &[u8], ledger: &mut Ledger) -> Option<Coded> {
    let verdict = survey::verdict(text);
    let is_worth_trying = match verdict {
        Verdict::Records => true,
        Verdict::Doubtful => survey::nearly_wins_as_records(text),
        Verdict::Prose => false,
    };
    let trial = is_worth_trying.then(|| ledger.trial(|ledger| best_as_records(text, ledger))).flatten();
    // Mixing seldom gains a tenth on sorting.
    let beats_prose = |coded: &Coded| 10 * coded.payload.len() < 9 * survey::size(text, text::encode);
    let is_settled = trial.as_ref().is_some_and(|(coded, _)| verdict == Verdict::Records || beats_prose(coded));
    let as_prose = (!is_settled).then(|| ledger.trial(|ledger| best_as_prose(text, ledger))).flatten();
    ledger.adopt(smaller(trial, as_prose))
}

/// A larger sample does not always make a better plan, so several are tried if few strings need mixing.
fn best_as_records(text: &[u8], ledger: &mut Ledger) -> Option<Coded> {
    let (mixed, mut best) = (Cell::new(0), None);
    let mix = |strings: &[u8], ledger: &mut Ledger| {
        mixed.set(mixed.get() + strings.len());
        best_as_prose(strings, ledger)
    };
    for effort in Effort::ALL.into_iter().take_while(|_| mixed.get() < text.len() / 3) {
        best = smaller(best, ledger.trial(|ledger| records::encode(text, effort, &mix, ledger)));
    }
    ledger.adopt(best)
}

/// Sorting may win on a short text, from which a model learns too little, and on one that is not made of words.
fn best_as_prose(text: &[u8], ledger: &mut Ledger) -> Option<Coded> {
    let mixed = ledger.trial(|ledger| mixing::encode(text, ledger));
    let may_win = mixed.is_some() && (text.len() < 256 << 10 || !survey::is_wordy(text));
    let sorted = may_win.then(|| ledger.trial(|ledger| text::encode(text, ledger))).flatten();
    ledger.adopt(smaller(mixed, sorted))
}
