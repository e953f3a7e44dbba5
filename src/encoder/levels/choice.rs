//! Carries out a level's strategy on a block.

use super::coders;
use super::samples::{self, Look};
use super::survey::{self, Kind, Sizes, Verdict};
use super::table::{BRIEF, Effort, HASTY, LEVELS, SIFTING, Strategy, USUAL};
use crate::encoder::finders::{self, alphabets, code_units};
use crate::encoder::methods::lz77::{self, Search};
use crate::encoder::methods::text;
use crate::format::methods::ledger::{Trial, smaller};
use crate::format::methods::{Coded, Ledger, base64, recoded};
use crate::format::transforms::base64::Unpacked;

/// A block up to this long is its own sample: it is coded in each way that may win.
const SHORT: usize = 96 << 10;
/// Up to here, the usual planning would take as long as all else together.
const PLANNED_BRIEFLY: usize = 256 << 10;
const PLANNED_HASTILY: usize = 32 << 10;
/// In less, the templates of the titles of sequences cost more than they save.
const PAYS_FOR_TITLES: usize = 900 << 10;
/// Below this, records gain a few percent at most, and would take most of the time.
const TINY: usize = 3 << 10;

/// `level` is 1 to 9.
pub(super) fn encode(plain: &[u8], level: u32, ledger: &mut Ledger) -> Option<Coded> {
    let strategy = LEVELS[level as usize - 1];
    let encode_text = |text: &[u8], ledger: &mut Ledger| match code_units::form_of(text) {
        Some(form) => {
            recoded::write(text, form, ledger, |text: &[u8], ledger: &mut Ledger| follow(strategy, text, ledger))
        }
        None => follow(strategy, text, ledger),
    };
    if finders::base64::is_common(plain) {
        // Most attachments are compressed already, and all that is left to find in them is copies.
        let encode_bytes = |bytes: &[u8], ledger: &mut Ledger| match strategy {
            Strategy::Trying(_) | Strategy::Mixing(_) => encode_text(bytes, ledger),
            _ if samples::is_text(bytes) => encode_text(bytes, ledger),
            _ => lz77::encode(bytes, Search::Bytes, ledger),
        };
        if let trial @ Some(_) = ledger.trial(|ledger| {
            base64::write(Unpacked::new(plain, finders::base64::stretches(plain)), encode_text, encode_bytes, ledger)
        }) {
            return ledger.adopt(trial);
        }
    }
    encode_text(plain, ledger)
}

fn follow(strategy: Strategy, text: &[u8], ledger: &mut Ledger) -> Option<Coded> {
    let mut contest = Contest { text, best: None, latest_size: 0, ledger };
    match strategy {
        Strategy::Matching => return fastest(text, ledger),
        Strategy::Sifting => contest.sift(),
        Strategy::Sampling => _ = contest.sample(),
        Strategy::Planning(efforts) => {
            if matches!(contest.sample().kind, Kind::Records | Kind::Columns) {
                contest.plan(efforts);
            }
        }
        Strategy::Trying(efforts) => contest.try_all(efforts),
        Strategy::Mixing(effort) => contest.mix(effort),
    }
    contest.ledger.adopt(contest.best)
}

fn fastest(text: &[u8], ledger: &mut Ledger) -> Option<Coded> {
    coders::matched(text, Search::Tokens, ledger)
}

/// The smallest coding of a text so far.
struct Contest<'a> {
    text: &'a [u8],
    best: Trial,
    /// What the last entry came to, whether or not it won.
    latest_size: usize,
    ledger: &'a mut Ledger,
}

impl Contest<'_> {
    /// Returns whether that coder took the text at all.
    fn enter(&mut self, encode: impl FnOnce(&[u8], &mut Ledger) -> Option<Coded>) -> bool {
        let trial = self.ledger.trial(|ledger| encode(self.text, ledger));
        let has_result = trial.is_some();
        self.latest_size = trial.as_ref().map_or(self.text.len(), |(coded, _)| coded.payload.len());
        if let (Some((best, _)), Some((other, _))) = (&self.best, &trial) {
            let [first, second] = [best, other].map(|coded| (coded.method.name, coded.payload.len()));
            self.ledger.say(format_args!(
                "coded whole, it came to {} by {} and {} by {}",
                first.1, first.0, second.1, second.0
            ));
        }
        self.best = smaller(self.best.take(), trial);
        has_result
    }

    fn size(&self) -> usize {
        self.best.as_ref().map_or(self.text.len(), |(coded, _)| coded.payload.len())
    }

    /// Enters what the fastest level would make, if that may be smaller.
    fn try_fallback(&mut self, verdict: &Verdict) -> bool {
        let is_doubtful = self.best.as_ref().is_some_and(|(_, ledger)| ledger.is_doubtful);
        let may_lose =
            verdict.sizes.is_some_and(|sizes| sizes.matching_may_beat(verdict.kind, self.size(), self.text.len()));
        (is_doubtful || may_lose) && self.enter(fastest)
    }

    fn sift(&mut self) {
        let verdict = survey::judge_quickly(self.text);
        self.ledger.say(&verdict);
        let is_sifted = verdict.kind == Kind::Columns && self.enter(coders::fast_columns);
        if !is_sifted {
            // Joining can harm lines that are short for other reasons than a margin.
            let search = if samples::is_code(self.text) { Search::TokensClosely } else { Search::FlowingTokens };
            self.enter(|text, ledger| coders::matched(text, search, ledger));
        }
        // In a short block, plans and tables weigh too much for a sample to tell.
        if verdict.sizes.is_some() && self.text.len() <= PLANNED_BRIEFLY {
            self.enter(fastest);
        } else if is_sifted {
            self.try_fallback(&verdict);
        }
    }

    /// The usual block is coded once.
    fn sample(&mut self) -> Verdict {
        let effort = match self.text.len() {
            len if len <= PLANNED_HASTILY => HASTY,
            len if len <= PLANNED_BRIEFLY => BRIEF,
            _ => USUAL,
        };
        if self.text.len() <= SHORT {
            return Verdict { kind: self.try_short(effort), sizes: None };
        }
        let mut verdict = survey::judge(self.text);
        self.ledger.say(&verdict);
        let is_coded = match verdict.kind {
            Kind::Prose => false,
            // `columns` keeps titles apart from sequences, and declines if there are few. It harms wrapped sequences.
            Kind::Sequences => {
                self.text.len() >= PAYS_FOR_TITLES
                    && samples::has_long_lines(self.text)
                    && self.enter(|text, ledger| coders::usual_columns(text, SIFTING, ledger))
                    || self.enter(|text, ledger| lz77::encode(text, Search::BytesClosely, ledger))
            }
            Kind::Records | Kind::Columns => {
                let is_sifted = verdict.kind == Kind::Columns
                    && self.enter(|text, ledger| coders::usual_columns(text, SIFTING, ledger));
                let disappoints = |sizes: Sizes| sizes.records_promise_less(self.size(), self.text.len());
                let wants_records = !is_sifted || verdict.sizes.is_some_and(disappoints);
                wants_records && self.enter(|text, ledger| coders::records(text, effort, ledger)) || is_sifted
            }
        };
        if !is_coded {
            verdict.kind = Kind::Prose;
            self.enter(text::encode);
        }
        let is_unproven = is_coded && verdict.sizes.is_some_and(|sizes| !sizes.has_tried_records());
        // Sorting is seldom more than a quarter below matching.
        if self.try_fallback(&verdict) && is_unproven && 4 * self.size() > 3 * self.latest_size {
            self.enter(text::encode);
        }
        verdict
    }

    fn try_short(&mut self, effort: Effort) -> Kind {
        let look =
            if self.text.len() < TINY { Look::Prose } else { samples::glimpse(self.text).unwrap_or(Look::Unclear) };
        self.ledger.say(if look == Look::Prose { "taken for prose" } else { "tried as records, since it is short" });
        let are_records = look != Look::Prose && self.enter(|text, ledger| coders::records(text, effort, ledger));
        // Sorting has not been seen to beat records that are a twelfth of the text, or well below matching.
        if !are_records
            || 12 * self.size() > self.text.len() && 8 * self.size() > 7 * samples::rough_matched_size(self.text)
        {
            self.enter(text::encode);
        }
        if are_records { Kind::Records } else { Kind::Prose }
    }

    fn plan(&mut self, efforts: &[Effort]) {
        for &effort in efforts {
            self.enter(|text, ledger| coders::records(text, effort, ledger));
        }
    }

    fn try_all(&mut self, efforts: &[Effort]) {
        let verdict = self.sample();
        if verdict.kind != Kind::Prose {
            self.enter(text::encode);
        }
        if verdict.kind != Kind::Prose || verdict.sizes.is_some() || self.text.len() <= SHORT {
            self.plan(efforts);
            self.enter(|text, ledger| coders::usual_columns(text, efforts[0], ledger));
        }
    }

    /// Mixing takes ten times as long as any other step. So samples choose what to mix, and only in doubt is it both.
    fn mix(&mut self, effort: Effort) {
        let is_prose =
            |text| samples::glimpse(text).is_some() && samples::is_wordy(text) && !alphabets::is_sequences(text);
        if self.text.len() > SHORT && is_prose(self.text) {
            self.enter(coders::mixed_or_sorted);
            return;
        }
        let verdict = self.sample();
        if self.text.len() <= PLANNED_BRIEFLY && verdict.kind != Kind::Prose {
            self.plan(&[USUAL]);
        }
        let records_are_below = |percent: usize| verdict.sizes.and_then(|sizes| sizes.records_are_below(percent));
        let are_records = verdict.kind != Kind::Prose;
        let is_mixed = (are_records || self.text.len() <= SHORT || records_are_below(125) == Some(true))
            && self.enter(|text, ledger| coders::mixed_records(text, effort, ledger));
        // A text that is nearly all repeats is quickly mixed, and that may win by far.
        let is_repetitive = self.size() < self.text.len() / 256;
        let is_in_doubt =
            self.text.len() <= SHORT || verdict.kind == Kind::Sequences || records_are_below(90) == Some(false);
        if !(is_mixed && are_records) || is_in_doubt || is_repetitive {
            self.enter(coders::mixed);
        }
    }
}
