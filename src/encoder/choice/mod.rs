//! Which method codes a block. Every block names its method, so no decoder knows of anything here.
//!
//! 1. One [`look`] at the block gives its features.
//! 2. From those each of the [`candidates`] makes a [`bid`]: a size, how far off that may be, and work.
//! 3. The [`levels`] put a price on work, and so make one score of each bid.
//! 4. A close rival of the best bid is worth a *trial* on the sample, which corrects the bids.
//! 5. The best bid is coded. The *net* is that a rival is coded too, if it is then expected to gain more than it costs.
//!
//! All of it is in integers, and rests on the block's bytes and the level alone.

mod bid;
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
use crate::format::methods::{Coded, Ledger, Method};
use bid::{Bid, Outcome, expected_gain};
use candidates::{Approach, CANDIDATES, Candidate};
use levels::{LEVELS, Level};
use logarithms::{exp, log};
use look::Look;

/// A trial starts cold, and takes about this many times as long for each byte as the block does.
const TRIAL_SLOWNESS: i64 = 3;
/// What a trial must gain besides its work, and how far from a bid it looks for that, in percent of the bid's doubt.
const TRIAL_FEE: i64 = 2;
const TRIAL_SPREAD: i64 = 180;

/// Codes `text` at a `level` of 1 to 9, as a block or as a part of what `owner` codes. `None` if it is best stored.
pub(crate) fn encode(text: &[u8], level: u32, owner: Option<&Method>, ledger: &mut Ledger) -> Option<Coded> {
    let (look, mut auction) = (Look::at(text)?, Auction { bids: Vec::new(), level: &LEVELS[level as usize - 1] });
    let has_tokens = tokens::may_cut(text);
    let is_allowed = |candidate: &&Candidate| {
        candidate.from_level <= level
            && (has_tokens || !candidate.approach.needs_tokens())
            && owner.is_none_or(|owner| owner.may_hand_to(candidate.approach.method()))
    };
    let candidates = || CANDIDATES.iter().filter(is_allowed);
    auction.bids.extend(candidates().filter_map(|candidate| Bid::of(candidate, &look, text.len())));
    auction.run_trials(look, text.len());
    for wrapper in candidates().filter(|candidate| candidate.approach.unwraps(text) == Some(true)) {
        auction.bids.push(auction.leader()?.undercut_by(wrapper));
    }
    auction.bids.sort_by_key(|bid| auction.level.score(bid));
    let (offers, mut best) = (auction.bids.clone(), None);
    let size = |result: &(Coded, Ledger)| result.0.payload.len();
    while let Some(index) = auction.next(best.as_ref().map(size), owner.is_some()) {
        let candidate = offers[index].candidate;
        best.iter_mut().for_each(|(coded, _): &mut (Coded, Ledger)| coded.payload.compact());
        let parts = |part: &[u8], ledger: &mut Ledger| candidate.encode_part(part, level, ledger);
        let result = ledger.trial(|ledger| candidate.approach.encode(text, Cut::new, &parts, ledger));
        auction.settle(index, result.as_ref().map(size));
        best = best.into_iter().chain(result).min_by_key(size);
    }
    if ledger.is_kept() {
        ledger.say(auction.table(&offers));
    }
    ledger.adopt(best)
}

struct Auction {
    bids: Vec<Bid>,
    level: &'static Level,
}

impl Auction {
    fn leader(&self) -> Option<Bid> {
        self.bids.iter().copied().min_by_key(|bid| self.level.score(bid))
    }

    /// Tries the leader's family and its rivals' on the sample, if it has rivals that are worth it.
    fn run_trials(&mut self, look: Look, len: usize) {
        let Some(leader) = self.leader() else { return };
        let mut trials: Vec<(Approach, i64)> = Vec::new();
        for bid in self.bids.iter().filter(|bid| bid.family() != leader.family()) {
            let (ahead, doubt) = (self.level.score(&leader) - self.level.score(bid), bid.doubt.max(leader.doubt));
            let encoding = TRIAL_SLOWNESS * bid.encoding * look.sample.len() as i64 / len as i64;
            let price = self.level.score(&Bid { size: TRIAL_FEE, encoding, decoding: 0, ..*bid });
            if expected_gain(ahead, doubt * TRIAL_SPREAD / 100) > price
                && trials.iter().all(|tried| tried.0 != bid.family())
            {
                trials.push((bid.family(), bid.family().trial(&look.sample)));
            }
        }
        if !trials.is_empty() {
            // The others keep their distance from the leader.
            let shift = leader.surprise(leader.family().trial(&look.sample));
            for bid in &mut self.bids {
                let trial = trials.iter().find(|tried| tried.0 == bid.family());
                bid.size += trial.map_or(shift, |tried| bid.surprise(tried.1));
            }
        }
    }

    /// Which of the sorted bids to code next, if the `best` result so far has that many bytes.
    fn next(&self, best: Option<usize>, is_part: bool) -> Option<usize> {
        let mut open = (0..self.bids.len()).filter(|&index| self.bids[index].outcome == Outcome::Open);
        let Some(best) = best else { return open.next() };
        let worths = open.rev().map(|index| (index, self.level.worth_as_net(&self.bids[index], log(best), is_part)));
        worths.filter(|&(_, worth)| worth > 0).max_by_key(|&(_, worth)| worth).map(|(index, _)| index)
    }

    /// Notes what a bid came to, and corrects the others by it.
    fn settle(&mut self, index: usize, bytes: Option<usize>) {
        self.bids[index].outcome = bytes.map_or(Outcome::Declined, Outcome::Coded);
        let coded = self.bids[index];
        for bid in self.bids.iter_mut().filter(|bid| bid.outcome == Outcome::Open) {
            match bytes {
                Some(bytes) => bid.learn(&coded, log(bytes) - coded.size),
                None if bid.family() == coded.family() => bid.outcome = Outcome::Declined,
                None => {}
            }
        }
    }

    /// For `--explain`: the bids as they were offered, and what came of each.
    fn table(&self, offers: &[Bid]) -> String {
        let mut table = String::from("bid                    bytes  encode  decode   score     coded");
        for (bid, settled) in offers.iter().zip(&self.bids) {
            let (name, bytes) = (bid.candidate.name, exp(bid.size));
            let score = exp(log(1000) + self.level.score(bid) - self.level.score(&offers[0]));
            let [encoding, decoding, score] = [bid.encoding, bid.decoding, score].map(|share| (share + 5) / 10);
            table += &format!("\n{name:18}{bytes:10}{encoding:7}%{decoding:7}%{score:7}%");
            match settled.outcome {
                Outcome::Open => {}
                Outcome::Declined => table += "  declined",
                Outcome::Coded(bytes) => table += &format!("{bytes:10}"),
            }
        }
        table
    }
}
