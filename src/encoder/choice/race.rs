//! The race: the entrants of a level code one sample, and the block goes to the one that makes the least.

use std::cell::OnceCell;
use std::fmt;

use super::families::Family;
use super::levels::{Entrant, Level};
use super::sample;
use crate::encoder::methods::Input;
use crate::encoder::methods::lz77::{self, Search};
use crate::encoder::methods::records::Cut;
use crate::encoder::records::cut::Gluing;
use crate::format::methods::{Ledger, Method};

/// A shorter block has no race. Its sample would say nothing, and one method suits nearly all such text.
const SHORTEST_BLOCK: usize = 4 << 10;
/// The same for the strings that records leave. Those cannot be records again, so the choice matters less.
const SHORTEST_STRINGS: usize = 32 << 10;
/// An entrant is near the lead if its score is at most this many percent above it.
const NEAR: u64 = 20;
/// Scores within this many percent are a near tie.
const TIE: u64 = 6;
/// A longer block has a sample that says more, and a second coding of it would be felt.
const LONG_BLOCK: u64 = 4 << 20;

pub(super) struct Race {
    /// The length of the block without its long repeats, and of the sample of that.
    len: u64,
    sample_len: u64,
    margin: u64,
    /// The best first.
    runners: Vec<Runner>,
}

struct Runner {
    family: Family,
    /// What it made of the sample, and the [score](Entrant::score) for that.
    sampled: u64,
    score: u64,
    outcome: Outcome,
}

/// What it made of the block.
#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    NotAsked,
    Declined,
    Coded(u64),
}

impl Runner {
    fn bytes(&self) -> Option<u64> {
        if let Outcome::Coded(bytes) = self.outcome { Some(bytes) } else { None }
    }
}

impl Race {
    /// `owner` is the method that `input` is a part for, if it is not a block.
    pub(super) fn run(input: &Input<'_>, level: &'static Level, owner: Option<&Method>) -> Race {
        let may_hand_to = |family: Family| owner.is_none_or(|owner| owner.may_hand_to(family.method()));
        let (plain, text) = (input.plain, input.long.repeats.remove(input.plain));
        let is_short = text.len() < if may_hand_to(Family::Records) { SHORTEST_BLOCK } else { SHORTEST_STRINGS };
        let may_enter = |entrant: &&Entrant| {
            (!is_short || entrant.family.unwraps()) && may_hand_to(entrant.family) && entrant.family.applies_to(plain)
        };
        let for_short_text = Entrant::plain(level.for_short_text);
        let entrants: Vec<&Entrant> =
            is_short.then_some(&for_short_text).into_iter().chain(level.entrants.iter().filter(may_enter)).collect();

        let mut race = Race { len: text.len() as u64, sample_len: 0, margin: level.margin, runners: Vec::new() };
        if let [only] = entrants[..] {
            race.runners.push(Runner { family: only.family, sampled: 0, score: 0, outcome: Outcome::NotAsked });
        } else {
            let sample = sample::take(&text, if is_short { text.len() } else { level.sampling * text.len().isqrt() });
            race.sample_len = sample.len() as u64;
            race.run_on(&Input::of_sample(&sample, text.len()), &entrants, level);
        }
        race
    }

    #[inline(never)]
    fn run_on(&mut self, sample: &Input<'_>, entrants: &[&Entrant], level: &'static Level) {
        // The families of records share one cut. Their strings get the quickest coder that tells their size.
        let cut = OnceCell::new();
        let strings = |part: &[u8], ledger: &mut Ledger| {
            lz77::of_bytes(&Input::of_sample(part, sample.whole_len), Search::Close, ledger)
        };
        for entrant @ &&Entrant { family, follows, .. } in entrants {
            if follows.is_some_and(|relative| !self.is_near_the_lead(relative)) {
                continue;
            }
            let coded = if family.cuts_records() {
                let cut = cut.get_or_init(|| Cut::new(sample, Gluing::None)).as_ref();
                cut.and_then(|cut| family.encode_cut(cut.copy(), &level.effort, &strings, &mut Ledger::default()))
            } else {
                super::encode_by(family, sample, level, &mut Ledger::default())
            };
            let Some(sampled) = coded.map(|coded| coded.payload.len() as u64) else { continue };
            let score = entrant.score(sampled, self.sample_len);
            self.runners.push(Runner { family, sampled, score, outcome: Outcome::NotAsked });
            self.runners.sort_by_key(|runner| runner.score);
        }
    }

    fn is_near_the_lead(&self, family: Family) -> bool {
        let runner = self.runners.iter().find(|runner| runner.family == family);
        runner.is_some_and(|runner| 100 * runner.score <= (100 + NEAR + self.margin) * self.runners[0].score)
    }

    /// The family that is to code the block next, if any. Up to the default level, nearly every block is coded once.
    pub(super) fn next(&self) -> Option<Family> {
        let next = self.runners.iter().find(|runner| runner.outcome == Outcome::NotAsked)?;
        let results = self.runners.iter().filter_map(|runner| Some((runner.bytes()?, runner)));
        let (Some((_, winner)), Some(least)) = (results.clone().next(), results.map(|(bytes, _)| bytes).min()) else {
            return Some(next.family);
        };
        let is_within = |runner: &Runner, percent: u64| 100 * runner.score < (100 + percent) * winner.score;
        // What the block has come to, in percent of what a runner's sample foretold.
        let against = |runner: &Runner| 100 * least * self.sample_len / (runner.sampled * self.len).max(1);

        // A block nearly always shrinks more than its sample does. If it has shrunk less than the runner-up's sample,
        // then the sample was not like the block.
        if is_within(next, self.margin) || against(next) > 104 {
            return Some(next.family);
        }
        // If it has shrunk much more, it has structure that no sample can show, and a near tie says little. Then one
        // more family gets its chance, or at the careful levels all that have one.
        let (tie, is_records) = (TIE + 2 * self.margin, winner.family.cuts_records());
        let has_a_chance = |runner: &&Runner| match (against(winner), runner.family) {
            (_, family) if family == winner.family => false,
            (_, family) if family != Family::Matches && self.margin == 0 && self.len > LONG_BLOCK => false,
            // So much can only come from distant repeats.
            (..30, Family::Matches | Family::Ranked) if !is_records => is_within(runner, NEAR + tie),
            // A relative of the winner would find the same structure, and is not asked.
            (..67, family) => {
                (family == Family::Matches || family.cuts_records() != is_records) && is_within(runner, tie)
            }
            _ => false,
        };
        let most = if self.margin == 0 { 1 } else { self.runners.len() };
        let mut challengers = self.runners.iter().filter(has_a_chance).take(most);
        challengers.find(|runner| runner.outcome == Outcome::NotAsked).map(|runner| runner.family)
    }

    /// Notes what a family made of the block, or that it declined.
    pub(super) fn record(&mut self, family: Family, bytes: Option<usize>) {
        for runner in self.runners.iter_mut().filter(|runner| runner.family == family) {
            runner.outcome = bytes.map_or(Outcome::Declined, |bytes| Outcome::Coded(bytes as u64));
        }
    }
}

/// The table that `--explain` prints.
impl fmt::Display for Race {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.sample_len == 0 {
            return write!(f, "no race, as only one method is worth trying");
        }
        write!(f, "{:22}{:>8}{:>8}{:>10}", format!("race on {} bytes", self.sample_len), "sample", "score", "block")?;
        for Runner { family, sampled, score, outcome } in &self.runners {
            write!(f, "\n{:22}{sampled:8}{:7}%", family.name(), 100 * score / self.runners[0].score.max(1))?;
            match outcome {
                Outcome::NotAsked => {}
                Outcome::Declined => write!(f, "  declined")?,
                Outcome::Coded(bytes) => write!(f, "{bytes:10}")?,
            }
        }
        Ok(())
    }
}
