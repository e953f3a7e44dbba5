//! What a candidate expects of a block. Sizes are [logarithms](super::logarithms).

use super::candidates::{Approach, CANDIDATES, Candidate};
use super::logarithms::{exp, log};
use super::look::Look;
use super::weights::BIDS;
use crate::encoder::methods::lz77::Search;

/// How much of what a trial shows holds for the block, in percent.
const TRUST_IN_TRIALS: i64 = 80;
/// How far a wrapper bids below the best bid for the block as it is.
const GAIN_OF_WRAPPERS: i64 = 250;
/// How far off all bids are together, which no bid's own doubt counts.
const COMMON_DOUBT: i64 = 800;
/// The doubt that is left between two of one family.
const LEAST_DOUBT: i64 = 30;

#[derive(Clone, Copy)]
pub(super) struct Bid {
    pub(super) candidate: &'static Candidate,
    pub(super) size: i64,
    /// What a trial of its family is expected to add.
    pub(super) usual_trial: i64,
    /// How far off the size is on average, beside the others'.
    pub(super) doubt: i64,
    /// The work, in thousandths of what gzip would take to encode the block.
    pub(super) encoding: i64,
    pub(super) decoding: i64,
    pub(super) outcome: Outcome,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    Open,
    Declined,
    Coded(usize),
}

impl Bid {
    /// `None` for a candidate without weights.
    pub(super) fn of(candidate: &'static Candidate, look: &Look, len: usize) -> Option<Bid> {
        let weigh = |candidate: &Candidate| {
            BIDS.iter().find(|row| row.0 == candidate.name).map(|row| row.1.map(|weights| look.weigh(weights)))
        };
        let [size, _, rest @ ..] = weigh(candidate)?;
        let [untried, beside_trial, ..] =
            weigh(CANDIDATES.iter().find(|head| head.approach == candidate.approach.family())?)?;
        let ([doubt, encoding, decoding], usual_trial) = (rest.map(exp), untried.min(0) - beside_trial);
        let size = log(len) + size.min(0);
        Some(Bid { candidate, size, usual_trial, doubt, encoding, decoding, outcome: Outcome::Open })
    }

    /// The bid of a wrapper, whose parts will be coded much as the block would be.
    pub(super) fn undercut_by(self, candidate: &'static Candidate) -> Bid {
        Bid { candidate, size: self.size - GAIN_OF_WRAPPERS, ..self }
    }

    /// Corrects this bid, now that the `coded` one is known to `miss` by so much.
    pub(super) fn learn(&mut self, coded: &Bid, miss: i64) {
        let method = |bid: &Bid| bid.candidate.approach.method().id;
        let cuts_records = |bid: &Bid| matches!(bid.family(), Approach::Columns(..) | Approach::Records(..));
        if self.family() == coded.family() && method(self) == method(coded) {
            self.size += miss;
            self.doubt = self.doubt.min((self.doubt - coded.doubt).abs() + LEAST_DOUBT);
        } else if self.candidate.approach == Approach::Lz77(Search::Bytes) && coded.is_like_gzip() {
            // A closer search finds nearly all that the quickest does.
            (self.size, self.doubt) = ((self.size + miss).max(coded.size + miss), LEAST_DOUBT);
        } else if cuts_records(self) && cuts_records(coded) {
            self.size += miss * 3 / 5;
            self.doubt = self.doubt.min(self.doubt / 2 + 2 * LEAST_DOUBT);
        } else {
            // A miss is partly common to all and partly the bid's own. A gross one is mostly its own.
            let common = |amount: i64| amount * COMMON_DOUBT / (COMMON_DOUBT + coded.doubt + 2 * miss.max(0));
            // The look has parsed the sample as `lz77` does, so bad news of another counts for less.
            self.size += common(if self.is_like_gzip() { miss.min(miss / 2) } else { miss });
            self.doubt = self.doubt.max(common(coded.doubt) * 3 / 5).max(miss / 3);
        }
    }

    /// Whether it matches bytes, so that it makes about what gzip would, or less.
    pub(super) fn is_like_gzip(&self) -> bool {
        matches!(self.family(), Approach::Lz77(search) if search != Search::Tokens)
    }

    pub(super) fn family(&self) -> Approach {
        self.candidate.approach.family()
    }

    /// What the size is to be corrected by, after a `trial` of its family.
    pub(super) fn surprise(&self, trial: i64) -> i64 {
        trial * TRUST_IN_TRIALS / 100 - self.usual_trial
    }
}

/// What a second choice gains on average, if it is expected to be `ahead` by so much, give or take `spread`.
pub(super) fn expected_gain(ahead: i64, spread: i64) -> i64 {
    if ahead >= spread { ahead } else { (ahead + spread).max(0).pow(2) / (4 * spread).max(1) }
}
