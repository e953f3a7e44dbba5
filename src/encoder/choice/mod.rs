//! Which method codes a block. Every block names its method, so no decoder knows of anything here.
//!
//! 1. One [`look`] at the block gives its features.
//! 2. From those come [`beliefs`] of what each of the [`candidates`] would make, and its bid in the [`auction`].
//! 3. The [`levels`] put a price on work, and so make one score of each bid.
//! 4. The best bid is coded, and its result corrects the other bids. So does a *trial* of a rival on a sample.
//! 5. The *net* is that a rival is coded too, if it is then expected to gain more than it costs.
//!
//! All of it is in integers, and rests on the block's bytes and the level alone.

mod auction;
mod beliefs;
mod candidates;
mod levels;
mod logarithms;
mod look;
pub mod survey;
#[cfg(test)]
mod tests;
#[rustfmt::skip]
mod weights;

use crate::encoder::finders::tokens;
use crate::encoder::methods::records::Cut;
use crate::format::methods::{Coded, Ledger, Method, gathered};
use auction::Auction;
use candidates::{CANDIDATES, Candidate};
use levels::Level;
use look::Look;

/// A look at a shorter block or part takes longer than coding it.
const WORTH_A_LOOK: usize = 4 << 10;

/// Codes `text` at a `level` of 1 to 9, as a block or as a part of what `owner` codes. `None` if it is best stored.
pub(crate) fn encode(text: &[u8], level: u32, owner: Option<&Method>, ledger: &mut Ledger) -> Option<Coded> {
    let (level, has_tokens) = (if owner.is_some() { Level::of(level).parts } else { level }, tokens::may_cut(text));
    let may_bid = |candidate: &Candidate| {
        candidate.from_level <= level
            && owner.is_none_or(|owner| owner.may_hand_to(candidate.approach.method()))
            && candidate.approach.applies_to(text, has_tokens)
    };
    if let Some(approach) = levels::unseen_winner(level)
        && (1..WORTH_A_LOOK).contains(&text.len())
        && !CANDIDATES.iter().any(|candidate| candidate.is_wrapper() && may_bid(candidate))
    {
        return approach.encode(text, Cut::new, &|_: &[u8], _: &mut Ledger| None, ledger);
    }
    let has_floor = owner.is_none_or(|owner| owner.id == gathered::METHOD.id);
    let look = Look::at(text, Level::of(level).worthwhile())?;
    let (mut auction, mut best) = (Auction::new(text, &look, level, has_floor, may_bid), None);
    let size = |result: &(Coded, Ledger)| result.0.payload.len();
    for prices in Level::of(level).starts_as..=level {
        while let Some(candidate) = auction.next(prices) {
            best.iter_mut().for_each(|(coded, _): &mut (Coded, Ledger)| coded.payload.compact());
            let result = ledger.trial(|ledger| candidate.encode(text, level, ledger));
            auction.settle(candidate, result.as_ref().map(size));
            best = best.into_iter().chain(result).min_by_key(size);
        }
    }
    if ledger.is_kept() {
        ledger.say(auction.table(level));
    }
    ledger.adopt(best)
}
