//! The bids for one block, and what is worth doing about them. Sizes are [logarithms](super::logarithms) of shares.

use super::beliefs::{Beliefs, Subject, expected_gain};
use super::candidates::{Approach, CANDIDATES, Candidate, families};
use super::levels::{FAST, Level, Net};
use super::logarithms::{exp, log};
use super::look::{self, Look};
use super::weights::WORK;

/// A trial's work in percent of a coding's: it starts cold, so each byte counts for more, and it has a fixed part.
const TRIAL_SLOWNESS: i64 = 200;
const TRIAL_FEE: i64 = 20;
/// How much further from a bid it looks for a gain than a coding does, in percent. It is for the bids that are far off.
const TRIAL_SPREAD: i64 = 250;
/// A shorter sample is mostly its method's cold start, and shows so much less of how far off a bid is.
const TELLING_TRIAL: usize = 24_000;
/// No other method shows what a search for matches would find, so its bid stays in this much doubt at least, unless
/// the block has hardly shrunk at all.
const LEAST_SPREAD_OF_FLOORS: i64 = 250;
/// What a candidate that declines is taken to have missed its bid by, give or take as much.
const HOPELESS: i64 = 350;
/// How far a wrapper bids below the best bid for the block as it is.
const GAIN_OF_WRAPPERS: i64 = 250;
/// No result is taken to be surer than this, so that two of nearly one method do not explain everything.
const LEAST_DOUBT: i64 = 10;

pub(super) struct Bid {
    pub(super) candidate: &'static Candidate,
    /// Its own, or for a wrapper that of the bid that it undercuts.
    subject: Subject,
    /// In thousandths of what gzip would take to encode the block.
    pub(super) encoding: i64,
    pub(super) decoding: i64,
    outcome: Outcome,
    /// The size that it offered when the first was coded.
    offer: i64,
}

#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Open,
    Declined,
    Coded(usize),
}

pub(super) struct Auction<'a> {
    text: &'a [u8],
    pub(super) bids: Vec<Bid>,
    beliefs: Beliefs,
    /// The families that have had a trial or a coding.
    tried: Vec<Approach>,
    /// The strings of records need none, and what is unwrapped: their block has one.
    has_floor: bool,
    /// The family that a fast level below this one would take.
    from_below: Option<Approach>,
}

impl<'a> Auction<'a> {
    pub(super) fn new(
        text: &'a [u8],
        look: &Look,
        level: u32,
        has_floor: bool,
        may_bid: impl Fn(&Candidate) -> bool,
    ) -> Self {
        let (bids, beliefs, tried) = (Vec::new(), Beliefs::of(look), Vec::new());
        let mut auction = Auction { text, bids, beliefs, tried, has_floor, from_below: None };
        for (subject, candidate) in CANDIDATES.iter().enumerate().filter(|(_, candidate)| may_bid(candidate)) {
            let undercut = || auction.leader(level).map_or(0, |leader| leader.subject);
            let subject = if candidate.is_wrapper() { undercut() } else { subject };
            let [encoding, decoding] = WORK[subject].map(|weights| exp(look.weigh(weights)));
            auction.bids.push(Bid { candidate, subject, encoding, decoding, outcome: Outcome::Open, offer: 0 });
        }
        let below = auction.leader((level - 1).min(FAST)).filter(|_| has_floor);
        auction.from_below = below.map(Bid::family);
        auction
    }

    pub(super) fn size(&self, bid: &Bid) -> i64 {
        self.beliefs.size(bid.subject) - if bid.candidate.is_wrapper() { GAIN_OF_WRAPPERS } else { 0 }
    }

    fn score(&self, bid: &Bid, level: u32) -> i64 {
        self.size(bid) + Level::of(level).price(bid.encoding, bid.decoding)
    }

    fn open(&self, level: u32) -> impl Iterator<Item = &Bid> {
        self.bids.iter().filter(move |bid| bid.outcome == Outcome::Open && bid.candidate.from_level <= level)
    }

    fn leader(&self, level: u32) -> Option<&Bid> {
        self.open(level).min_by_key(|bid| self.score(bid, level))
    }

    fn coded(&self) -> impl Iterator<Item = (usize, &Bid)> {
        self.bids
            .iter()
            .filter_map(|bid| if let Outcome::Coded(bytes) = bid.outcome { Some((bytes, bid)) } else { None })
    }

    /// Who is to code the block next, if anyone.
    pub(super) fn next(&mut self, level: u32) -> Option<&'static Candidate> {
        if self.coded().next().is_none() {
            (0..self.bids.len()).for_each(|index| self.bids[index].offer = self.size(&self.bids[index]));
            return self.leader(level).map(|bid| bid.candidate);
        }
        let trial_len = look::trial_len(self.text.len());
        let work = TRIAL_FEE + TRIAL_SLOWNESS * trial_len as i64 / self.text.len() as i64;
        let spread = TRIAL_SPREAD * trial_len.min(TELLING_TRIAL) as i64 / TELLING_TRIAL as i64;
        while work < 100
            && let untried = self.open(level).filter(|bid| self.may_have_trial(bid))
            && let rivals = untried.map(|bid| (self.worth(bid, level, work, spread), bid.family()))
            && let Some((1.., family)) = rivals.max_by_key(|&(worth, _)| worth)
        {
            self.run_trial(family);
        }
        // The likeliest winner goes first, since its result may spare the others.
        let Net(price, _) = Level::of(level).floor;
        let worthwhile = self.open(level).filter(|bid| self.worth(bid, level, 100, 100) > 0);
        worthwhile.min_by_key(|bid| self.score(bid, level) + price * bid.encoding / 10_000).map(|bid| bid.candidate)
    }

    /// What it gains to learn more of `bid`, less what that costs. Its `work` and `spread` are in percent of a coding's.
    fn worth(&self, bid: &Bid, level: u32, work: i64, spread: i64) -> i64 {
        let (bytes, best) = self.coded().min_by_key(|&(bytes, _)| bytes).expect("one has been coded");
        let (prices, is_floor) = (Level::of(level), bid.family().is_like_gzip() && self.has_floor);
        let is_stranger = self.coded().all(|(_, coded)| coded.family() != bid.family());
        let is_from_below = is_stranger && self.from_below == Some(bid.family());
        let Net(price, usual_spread) = if is_floor || is_from_below { prices.floor } else { prices.net };
        let (mut size, mut spread) = (self.size(bid), self.beliefs.doubt(bid.subject) * usual_spread * spread / 10_000);
        if is_floor && is_stranger {
            spread = spread.max(LEAST_SPREAD_OF_FLOORS.min(-2 * self.share(bytes)));
        }
        if is_floor && self.coded().all(|(_, coded)| !coded.family().is_like_gzip()) {
            size = size.min(bid.offer);
        }
        let ahead = self.share(bytes) - size - prices.price(0, bid.decoding - best.decoding).max(0);
        expected_gain(ahead, spread) - price * bid.encoding * work / 1_000_000
    }

    /// A wrapper has no weights for one.
    fn may_have_trial(&self, bid: &Bid) -> bool {
        !bid.candidate.is_wrapper() && !self.tried.contains(&bid.family())
    }

    fn run_trial(&mut self, family: Approach) {
        let subject = WORK.len() + families().take_while(|head| head.approach != family).count();
        self.beliefs.learn(subject, family.trial(&look::trial_sample(self.text)), LEAST_DOUBT);
        self.tried.push(family);
    }

    /// Notes what a candidate made of the block, or that it declined, as its family then would.
    pub(super) fn settle(&mut self, candidate: &Candidate, bytes: Option<usize>) {
        let family = candidate.approach.family();
        let index = self.bids.iter().position(|bid| bid.candidate.approach == candidate.approach).expect("it has bid");
        let subject = self.bids[index].subject;
        match (bytes.map(|bytes| self.share(bytes)), candidate.is_wrapper()) {
            (Some(share), false) => self.beliefs.learn(subject, share, LEAST_DOUBT),
            (Some(share), true) => self.beliefs.learn(subject, share + GAIN_OF_WRAPPERS, GAIN_OF_WRAPPERS / 2),
            (None, false) => self.beliefs.learn(subject, self.beliefs.size(subject) + HOPELESS, HOPELESS),
            (None, true) => {}
        }
        let peers = self.bids.iter_mut().filter(|bid| bytes.is_none() && bid.family() == family);
        peers.filter(|bid| bid.outcome == Outcome::Open).for_each(|bid| bid.outcome = Outcome::Declined);
        self.bids[index].outcome = bytes.map_or(Outcome::Declined, Outcome::Coded);
        // A trial would say less of its family than that does.
        self.tried.push(family);
    }

    fn share(&self, bytes: usize) -> i64 {
        log(bytes) - log(self.text.len())
    }

    /// For `--explain`: the bids as they were offered, and what came of each.
    pub(super) fn table(mut self, level: u32) -> String {
        let score = |bid: &Bid| bid.offer + Level::of(level).price(bid.encoding, bid.decoding);
        self.bids.sort_by_key(score);
        let mut table = String::from("bid                    bytes  encode  decode   score     coded");
        for bid in &self.bids {
            let (name, bytes) = (bid.candidate.name, exp(log(self.text.len()) + bid.offer));
            let score = exp(log(1000) + score(bid) - score(&self.bids[0]));
            let [encoding, decoding, score] = [bid.encoding, bid.decoding, score].map(|share| (share + 5) / 10);
            table += &format!("\n{name:18}{bytes:10}{encoding:7}%{decoding:7}%{score:7}%");
            match bid.outcome {
                Outcome::Open => {}
                Outcome::Declined => table += "  declined",
                Outcome::Coded(bytes) => table += &format!("{bytes:10}"),
            }
        }
        table
    }
}

impl Bid {
    fn family(&self) -> Approach {
        self.candidate.approach.family()
    }
}
