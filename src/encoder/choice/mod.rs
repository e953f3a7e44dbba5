//! Which method codes a block. Every block names its method, so no decoder knows of anything here.
//!
//! The level sets the effort, as a row of [`levels`], and the content picks one of the [`families`] of methods. It does so
//! in a [`race`]: each family codes the same small [`sample`], and the one that makes the least codes the block.
//!
//! Short text has a method of its own, and mostly no race.
//!
//! All of it is in integers, and rests on the block's bytes and the level alone.

mod families;
mod levels;
mod race;
mod sample;
pub mod survey;
#[cfg(test)]
mod tests;

use crate::encoder::finders::noise;
use crate::encoder::methods::Input;
use crate::encoder::short;
use crate::format::methods::{Coded, Ledger, Method};
use families::Family;
use levels::Level;
use race::Race;

/// Codes `text` at a `level` of 1 to 9, as a block or as a part of what `owner` codes. `None` if it is best stored.
pub(crate) fn encode(text: &[u8], level: u32, owner: Option<&Method>, ledger: &mut Ledger) -> Option<Coded> {
    choose(text, Level::of(level), owner, false, ledger)
}

/// Whether the method for short text is the choice for a block, with no need to try another.
pub(crate) fn is_short_text(text: &[u8], level: u32) -> bool {
    let level = Level::of(level);
    text.len() <= level.short_text && has_no_rival(text, level) && !noise::is_noise(text, level.least_saving)
}

/// A race would take longer than coding a short text does. It pays only at the careful levels, and where there is an
/// encoding to undo.
fn has_no_rival(text: &[u8], level: &Level) -> bool {
    level.margin == 0
        && !level.entrants.iter().any(|entrant| entrant.family.unwraps() && entrant.family.applies_to(text))
}

fn choose(
    text: &[u8],
    level: &'static Level,
    owner: Option<&Method>,
    is_sample: bool,
    ledger: &mut Ledger,
) -> Option<Coded> {
    if text.is_empty() || noise::is_noise(text, level.least_saving) {
        return None;
    }
    // A part of a sample stands for a long one, which the method for short text would not get.
    let is_strings = owner.is_some_and(|owner| !owner.may_hand_to(Family::Records.method()));
    let is_short = !is_sample && text.len() <= if is_strings { level.short_strings } else { level.short_text };
    let mut best = ledger.trial(|ledger| is_short.then(|| short::encode(text, level.number, ledger)));
    if is_short && has_no_rival(text, level) {
        return ledger.adopt(best);
    }
    let input = Input::new(text);
    let mut race = Race::run(&input, level, owner);
    while let Some(family) = race.next() {
        best.iter_mut().for_each(|(coded, _): &mut (Coded, Ledger)| coded.payload.compact());
        let result = ledger.trial(|ledger| encode_by(family, &input, level, ledger));
        race.record(family, result.as_ref().map(|(coded, _)| coded.payload.len()));
        best = best.into_iter().chain(result).min_by_key(|(coded, _)| coded.payload.len());
    }
    if ledger.is_kept() {
        ledger.say(race);
    }
    ledger.adopt(best)
}

/// Each part that the family hands on gets a race of its own.
fn encode_by(family: Family, input: &Input<'_>, level: &'static Level, ledger: &mut Ledger) -> Option<Coded> {
    let parts = |part: &[u8], ledger: &mut Ledger| choose(part, level, Some(family.method()), input.is_sample, ledger);
    family.encode(input, &level.effort, parts, ledger)
}
