//! Proposes the guesses and the context of each column of a `columns` block, from the same [`sample`] as for `records`.
//!
//! Its codes are static, so a trial is simpler: the misses cost the entropy of the runs between them.

use super::readings;
use crate::encoder::records::plan::cost::{BIT, entropy, log};
use crate::encoder::records::plan::sample::{self, Sample};
use crate::encoder::records::plan::trials::{Bench, Care};
use crate::entropy::bins::MOST_CONTEXTS;
use crate::format::context_map::mix;
use crate::format::records::columns::plan::{Guess, Link, MAX_GUESSES, Plan};
use crate::format::records::plan::Source;
use crate::format::records::{Records, Value};

/// A link between columns that are not aligned takes the decoder a pass over all records. A column must be in one
/// record in this many to pay for that.
const RAREST_TO_GATHER: usize = 24;
const MOST_LINKS: usize = 12;
/// A new value is taken to cost `NEW_VALUE`, and `NEW_BYTE` for each of its bytes.
const NEW_BYTE: i64 = 2 * BIT;
const NEW_VALUE: i64 = 6 * BIT;
/// The decoder's time is charged in bits: for each value that a guess is run on, and for each record that a link's pass
/// visits.
const SIEVE_TIME: i64 = BIT / 32;
const GATHER_TIME: i64 = BIT / 32;
const UNSEEN: u16 = u16::MAX;

#[inline(never)]
pub(crate) fn propose(text: &[u8], records: &Records, care: Care) -> Vec<Plan> {
    let (samples, mut bench) = (sample::take(text, records, care, sample::RARE), Bench::new(care));
    let footprints = footprints(records);
    let propose = |(own, sample): (usize, Sample)| match sample.len() {
        0 => Plan { guesses: vec![Guess::Repeat], ..Plan::default() },
        _ => Trials::new(text, records, own, &sample, &footprints, &mut bench).plan(),
    };
    samples.into_iter().enumerate().map(propose).collect()
}

/// For each column: a hash of the templates that it is in. Columns with the same hash are *aligned*: their values pair
/// up one to one.
fn footprints(records: &Records) -> Vec<u64> {
    let mut footprints = vec![0; records.counts.len()];
    for template in 0..records.template_count() {
        for &column in [0].iter().chain(records.template(template).1) {
            footprints[usize::from(column)] = mix(footprints[usize::from(column)], template as u64 + 1);
        }
    }
    footprints
}

/// A link's values in the sample.
struct Candidate {
    link: Link,
    /// For each row: a hash of the linked value, and its number in order of first use.
    hashes: Vec<u32>,
    ids: Vec<u16>,
    /// What it must save to pay for its pass.
    price: i64,
}

struct Trials {
    hashes: Vec<u32>,
    ids: Vec<u16>,
    candidates: Vec<Candidate>,
    /// For each row: what the value costs as a new one.
    new_costs: Vec<i64>,
    /// What a delta costs, if the values are numbers.
    delta_cost: i64,
    /// How many values the column has for each in the sample.
    scale: i64,
}

impl Trials {
    fn new(text: &[u8], records: &Records, own: usize, sample: &Sample, footprints: &[u64], bench: &mut Bench) -> Self {
        let hashes_of = |which| {
            sample.values(records, which).map(|value| (value.fingerprint(text) >> 32) as u32).collect::<Vec<u32>>()
        };
        let (values, hashes): (Vec<Value>, _) = (sample.values(records, 0).collect(), hashes_of(0));
        let (ids, count) = (bench.number(&hashes), records.counts[own]);
        let link_to = |source: Source| {
            let column = source.column().filter(|&column| column < own)?;
            let is_aligned = footprints[column] == footprints[own] && records.counts[column] == count;
            (is_aligned || RAREST_TO_GATHER * count >= records.counts[0]).then_some(Link { column, is_aligned })
        };
        let candidate = |(index, &source): (usize, &Source)| {
            let link = link_to(source)?;
            let hashes = Some(hashes_of(index + 1)).filter(|hashes| hashes.iter().any(|&hash| hash != hashes[0]))?;
            let passed =
                if link.is_aligned { 0 } else { records.counts[0] as i64 * values.len() as i64 / count as i64 };
            Some(Candidate { link, ids: bench.number(&hashes), hashes, price: GATHER_TIME * passed })
        };
        let changes = ids.windows(2).filter(|pair| pair[0] != pair[1]).count();
        let weighed = if 200 * changes < ids.len() { 0 } else { MOST_LINKS };
        let candidates = sample.sources.iter().enumerate().filter_map(candidate).take(weighed).collect();
        let first = &values[..if own == 0 { 0 } else { (values.len() / 4).clamp(12, 48).min(values.len()) }];
        let moves = ids.windows(2).take(first.len()).filter(|pair| pair[0] != pair[1]).count();
        let delta_cost = (4 * moves > first.len()).then(|| readings::bits_each(text, first, first.len())).flatten();
        Trials {
            new_costs: values.iter().map(|value| NEW_VALUE + NEW_BYTE * value.len().min(64) as i64).collect(),
            delta_cost: delta_cost.map_or(i64::MAX, |cost| cost as i64 * first.len() as i64 / moves as i64 + BIT / 2),
            scale: (count / values.len()) as i64,
            hashes,
            ids,
            candidates,
        }
    }

    fn plan(self) -> Plan {
        let (mut plan, mut rows) = (Plan::default(), (0..self.ids.len() as u16).collect::<Vec<u16>>());
        while plan.guesses.len() < MAX_GUESSES && rows.len() > 2 {
            let costs = self.costs(&rows);
            // A sequel is looked up by the column's previous entry. A copy brings in entries of another column, so a
            // plan cannot have both.
            let has_copy = plan.guesses.iter().any(|guess| matches!(guess, Guess::Copy(_)));
            let is_allowed = |(guess, _): &(Guess, _)| match guess {
                Guess::Sequel => !has_copy,
                Guess::Copy(link) => link.column > 0 && !plan.guesses.contains(&Guess::Sequel),
                _ => true,
            };
            let linked = self
                .candidates
                .iter()
                .flat_map(|c| [(Guess::Copy(c.link), Some(c)), (Guess::Follower(c.link), Some(c))]);
            let guesses = [(Guess::Repeat, None), (Guess::Sequel, None)].into_iter().chain(linked).filter(is_allowed);
            let gains =
                guesses.map(|(guess, candidate)| (self.gain(guess, candidate, &rows, &costs), guess, candidate));
            // Of equal gains the first wins, since the guesses are listed from the quickest on.
            let Some((_, guess, candidate)) = gains.filter(|best| best.0 > 0).min_by_key(|best| -best.0) else { break };
            let mut missed = Vec::new();
            self.play(guess, candidate, &rows, |row, is_hit, _| missed.extend((!is_hit).then_some(row as u16)));
            plan.guesses.push(guess);
            rows = missed;
        }
        plan.context = self.best_context(&rows);
        plan
    }

    /// For each row: what it would cost with no further guess, under the cheapest listing.
    fn costs(&self, rows: &[u16]) -> Vec<i64> {
        let (mut counts, mut last_uses) = (vec![0usize; self.ids.len()], vec![usize::MAX; self.ids.len()]);
        rows.iter().for_each(|&row| counts[usize::from(self.ids[usize::from(row)])] += 1);
        let ([mut indexed, mut recent], mut totals) = ([0; 2].map(|_| vec![0; self.ids.len()]), [0; 2]);
        let naming = log(log(counts.iter().filter(|&&count| count > 0).count()) as usize / 256 + 1);
        for (place, row) in rows.iter().map(|&row| usize::from(row)).enumerate() {
            let id = usize::from(self.ids[row]);
            (indexed[row], recent[row]) = match place.checked_sub(std::mem::replace(&mut last_uses[id], place)) {
                Some(distance) => (log(rows.len()) - log(counts[id]), log(distance) + naming),
                None => (self.new_costs[row], self.new_costs[row]),
            };
            totals = [totals[0] + indexed[row], totals[1] + recent[row]];
        }
        let mut costs = if totals[0] <= totals[1] { indexed } else { recent };
        costs.iter_mut().for_each(|cost| *cost = self.delta_cost.min(*cost));
        costs
    }

    /// Calls `outcome` with each row, whether the guess hits it, and whether it had anything to go by.
    #[inline(always)]
    fn play(
        &self,
        guess: Guess,
        candidate: Option<&Candidate>,
        rows: &[u16],
        mut outcome: impl FnMut(usize, bool, bool),
    ) {
        let rows = rows.iter().map(|&row| usize::from(row));
        if let (Guess::Copy(_), Some(candidate)) = (guess, candidate) {
            return rows.for_each(|row| outcome(row, candidate.hashes[row] == self.hashes[row], true));
        }
        let (mut followers, mut before) = (vec![UNSEEN; self.ids.len()], 0);
        for row in rows {
            let id = self.ids[row];
            let key = candidate.map_or(if guess == Guess::Sequel { before } else { 0 }, |candidate| candidate.ids[row]);
            let follower = std::mem::replace(&mut followers[usize::from(key)], id);
            outcome(row, follower == id, follower != UNSEEN);
            before = id;
        }
    }

    fn gain(&self, guess: Guess, candidate: Option<&Candidate>, rows: &[u16], costs: &[i64]) -> i64 {
        /// What writing a guess and its table down costs.
        const PRICE: i64 = 80 * BIT;
        if let (Guess::Copy(_), Some(candidate)) = (guess, candidate)
            && !rows.iter().step_by(8).any(|&row| candidate.hashes[usize::from(row)] == self.hashes[usize::from(row)])
        {
            return 0;
        }
        let (mut saved, mut runs, mut run, mut misses, mut blind) = (0, [0u32; 16], 0u32, 0, 0);
        self.play(guess, candidate, rows, |row, is_hit, is_informed| {
            saved += costs[row] * i64::from(is_hit);
            runs[(2 * run + 1).ilog2() as usize % 16] += u32::from(!is_hit);
            run = (run + 1) * u32::from(is_hit);
            (misses, blind) = (misses + i64::from(!is_hit), blind + i64::from(!is_informed));
        });
        let raw_bits: i64 = runs.iter().skip(1).zip(0..).map(|(&count, bits)| i64::from(count) * bits * BIT).sum();
        // In the whole column, more of the link's values have been seen before than in a sample.
        let forgiven = if self.scale > 1 && 2 * blind < rows.len() as i64 { blind / 2 } else { 0 };
        let flags = (entropy(&runs) + raw_bits) * (misses - forgiven) / misses.max(1);
        saved - flags - SIEVE_TIME * rows.len() as i64 - PRICE / self.scale - candidate.map_or(0, |c| c.price)
    }

    /// The link with few values that tells the most about those of `rows`. The whole column decides whether it pays.
    fn best_context(&self, rows: &[u16]) -> Option<(Link, usize)> {
        if rows.len() < 32 {
            return None;
        }
        let (mut pairs, mut alone) = (vec![0u16; 4096], vec![0usize; self.ids.len()]);
        rows.iter().for_each(|&row| alone[usize::from(self.ids[usize::from(row)])] += 1);
        let mut saving = |candidate: &Candidate| {
            /// The odds in a context start as those of the whole column, with the weight of this many values.
            const TRUST: usize = 8;
            let mut seen = [0usize; MOST_CONTEXTS];
            pairs.fill(0);
            let mut saved = -candidate.price;
            for row in rows.iter().map(|&row| usize::from(row)) {
                let (context, id) = (usize::from(candidate.ids[row]), usize::from(self.ids[row]));
                let (seen, same) =
                    (seen.get_mut(context)?, &mut pairs[(mix(id as u64, context as u64) >> 52) as usize]);
                saved += log(usize::from(*same).min(*seen) * rows.len() + TRUST * alone[id])
                    - log((*seen + TRUST) * alone[id]);
                (*seen, *same) = (*seen + 1, *same + 1);
            }
            Some((saved, candidate.link))
        };
        let (saved, link) = self.candidates.iter().filter_map(&mut saving).min_by_key(|&(saved, _)| -saved)?;
        (saved > rows.len() as i64 * BIT / 16).then_some((link, MOST_CONTEXTS))
    }
}
