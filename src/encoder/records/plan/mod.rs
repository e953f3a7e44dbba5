//! Chooses each column's plan by trying the choices on a [`sample`].
//!
//! Values become small numbers first, so that a trial is a pass over two arrays. Guesses are then chosen greedily: each
//! is the best one for the values that the guesses before it have missed.
//!
//! A *row* is the index of a value within its column's sample.

pub(crate) mod cost;
pub(super) mod sample;
pub(super) mod spelling;
#[cfg(test)]
mod tests;
pub(super) mod trials;

use crate::format::records::plan::{DeltaCoding, Guess, Listing, MAX_GUESSES, Plan, Source};
use crate::format::records::{Records, Value};
use cost::{BIT, log};
use sample::Sample;
pub(crate) use trials::Care;
use trials::{Bench, Digest, NO_SOURCE, NONE, Tried};

/// With fewer values, a column takes the usual plan.
const FEWEST: usize = 6;
/// A column whose values cost more than this on average gets more [finalists](Care::finalists_if_dear).
const DEAR: i64 = 4 * BIT;

#[inline(never)]
pub(crate) fn plan(text: &[u8], records: &Records, care: Care) -> Vec<Plan> {
    let fewest = if care.samples_rare_columns { 0 } else { sample::RARE.min(records.counts[0] / 2) };
    let (samples, mut bench) = (sample::take(text, records, care, fewest), Bench::new(care));
    let plan = |(column, sample): (usize, Sample)| match sample.len() {
        ..FEWEST => usual(column),
        _ => Planner::new(text, records, column, &sample, &mut bench).plan(),
    };
    samples.into_iter().enumerate().map(plan).collect()
}

fn usual(column: usize) -> Plan {
    let previous = Guess { depth: 0, sources: [Source::latest(column), Source::NONE] };
    Plan {
        guesses: vec![previous],
        listing: if column == 0 { Listing::Indexed } else { Listing::Recent },
        ..Plan::default()
    }
}

struct Planner<'a> {
    text: &'a [u8],
    records: &'a Records,
    column: usize,
    sample: &'a Sample,
    bench: &'a mut Bench,
    values: Vec<Value>,
    digest: Digest,
    /// For each row: what the value costs as a new one, either as a delta or spelled out, whichever is cheaper.
    spelled: Vec<i64>,
    /// For each row: the class of its delta, or 0 if it has none.
    delta_classes: Vec<u8>,
    plan: Plan,
}

/// The rows that no guess so far hits, and the cheapest way to code them.
struct Rest {
    rows: Vec<u16>,
    /// What each row of the sample costs. It is 0 for those that are hit.
    costs: Vec<i64>,
    listing: Listing,
    context: [usize; 2],
}

/// The rest as it would be under one listing.
struct Prospect {
    listing: Listing,
    /// For each row: what the value costs, and the symbol that a context would have to predict.
    costs: Vec<i64>,
    symbols: Vec<u16>,
    total: i64,
    context: [usize; 2],
}

// A prospect's symbols are the classes of deltas, then those of distances in the list, and then the numbers of values.
const FIRST_DISTANCE: u16 = spelling::DELTA_CLASSES as u16;
const FIRST_ID: u16 = trials::SYMBOLS_BESIDE_IDS as u16;

impl<'a> Planner<'a> {
    fn new(text: &'a [u8], records: &'a Records, column: usize, sample: &'a Sample, bench: &'a mut Bench) -> Self {
        let values: Vec<Value> = sample.values(records, 0).collect();
        let hashes_of = |which| {
            sample.values(records, which).map(|value| (value.fingerprint(text) >> 32) as u32).collect::<Vec<u32>>()
        };
        let own = hashes_of(0);
        let ids = bench.number(&own);
        let changes = ids.windows(2).filter(|pair| pair[0] != pair[1]).count();
        let weighed = if 200 * changes < ids.len() { 1 } else { sample.sources.len() };
        let useful = |(index, hashes): (usize, Vec<u32>)| {
            if index == 0 || hashes.iter().any(|&hash| hash != hashes[0]) { hashes } else { Vec::new() }
        };
        let hashes = (1..=weighed).map(hashes_of).enumerate().map(useful).collect();
        Planner {
            text,
            records,
            column,
            sample,
            bench,
            values,
            digest: Digest { ids, own, hashes },
            spelled: Vec::new(),
            delta_classes: Vec::new(),
            plan: Plan::default(),
        }
    }

    fn plan(mut self) -> Plan {
        self.plan_spelling();
        let mut rest = self.weigh_rest((0..self.digest.ids.len() as u16).collect());
        let mut refused = vec![[NONE; 2]; self.digest.ids.len()];
        while self.plan.guesses.len() < MAX_GUESSES && !rest.rows.is_empty() {
            let Some(tried) = self.best_guess(&rest, &refused) else { break };
            let rows = self.bench.apply(&tried, &self.digest, &rest.rows, &mut refused);
            self.plan.guesses.push(Guess { depth: tried.depth, sources: self.sources(tried.sources) });
            rest = self.weigh_rest(rows);
        }
        (self.plan.listing, self.plan.context) = (rest.listing, self.sources(rest.context));
        self.plan
    }

    fn sources(&self, indexes: [usize; 2]) -> [Source; 2] {
        indexes.map(|index| self.sample.sources.get(index).copied().unwrap_or(Source::NONE))
    }

    fn useful_sources(&self) -> Vec<usize> {
        (0..self.digest.hashes.len()).filter(|&source| !self.digest.hashes[source].is_empty()).collect()
    }

    /// What a choice must save on the sample, if it costs `bits` in the whole block to write it down and to learn its
    /// odds.
    fn price(&self, bits: i64) -> i64 {
        BIT * bits * self.digest.ids.len() as i64 / self.records.counts[self.column] as i64 + BIT * 4
    }

    fn plan_spelling(&mut self) {
        let text = self.text;
        self.delta_classes = vec![0; self.digest.ids.len()];
        if self.column == 0 {
            self.spelled = vec![4 * BIT; self.digest.ids.len()];
            return;
        }
        let mut next_id = 0..;
        let is_new = |&(_, &id): &(&Value, &u16)| id == next_id.start && next_id.next().is_some();
        let distinct: Vec<&[u8]> =
            self.values.iter().zip(&self.digest.ids).filter(is_new).map(|(value, _)| value.bytes(text)).collect();
        self.plan.alphabet = spelling::alphabet(&distinct[..distinct.len().min(128)]).map(Box::new);
        let cost =
            |id: usize| spelling::fresh_cost(distinct[id], distinct[id.max(1) - 1], self.plan.alphabet.as_deref());
        let known: Vec<i64> = (1.min(distinct.len() - 1)..distinct.len().min(128)).map(cost).collect();
        let fresh = known.iter().sum::<i64>() / known.len() as i64 + BIT;
        self.spelled = vec![fresh; self.digest.ids.len()];

        let has_digits = |value: &&[u8]| value.len() < 200 && value.iter().any(u8::is_ascii_digit);
        if self.plan.alphabet.is_some()
            || 2 * distinct.iter().take(16).copied().filter(has_digits).count() < distinct.len().min(16)
        {
            return;
        }
        let (mut classes, mut costs, mut best) = (Vec::new(), Vec::new(), None);
        let changed: Vec<usize> =
            (1..self.digest.ids.len()).filter(|&row| self.digest.ids[row] != self.digest.ids[row - 1]).collect();
        let screened = &changed[..changed.len().min(96)];
        let all_bases = |source: usize| self.sample.values(self.records, source + 1);
        for source in self.useful_sources() {
            let bases: Vec<Value> = all_bases(source).take(screened.last().map_or(0, |row| row + 1)).collect();
            let pairs: Vec<_> =
                screened.iter().map(|&row| [bases[row].bytes(text), self.values[row].bytes(text)]).collect();
            if 2 * pairs.iter().filter(|[base, value]| base.len() == value.len()).count() < pairs.len() {
                continue;
            }
            let Some(delta_coding) = spelling::fit(&pairs) else { continue };
            spelling::delta_costs(delta_coding, &pairs, &mut classes, &mut costs);
            let total: i64 =
                classes.iter().zip(&costs).map(|(&class, &cost)| cost + if class == 0 { fresh } else { 0 }).sum();
            let total = total + if source == 0 { 0 } else { 8 * BIT };
            if total < best.map_or(pairs.len() as i64 * (fresh + fresh / 8), |(least, _)| least) {
                best = Some((total, source));
            }
        }
        let Some((_, source)) = best else { return };
        let bases: Vec<Value> = all_bases(source).collect();
        let pairs: Vec<_> =
            bases.iter().zip(&self.values).map(|(base, value)| [base.bytes(text), value.bytes(text)]).collect();
        let Some(delta_coding) = spelling::fit(&pairs) else { return };
        self.plan.delta_coding = Some(DeltaCoding { base: self.sample.sources[source], ..delta_coding });
        spelling::delta_costs(delta_coding, &pairs, &mut self.delta_classes, &mut self.spelled);
        self.spelled
            .iter_mut()
            .zip(&self.delta_classes)
            .filter(|(_, class)| **class == 0)
            .for_each(|(cost, _)| *cost += fresh);
    }

    /// Chooses the listing and the context for these rows.
    fn weigh_rest(&mut self, rows: Vec<u16>) -> Rest {
        let (mut counts, mut last_uses) =
            (vec![0usize; self.digest.ids.len()], vec![usize::MAX; self.digest.ids.len()]);
        rows.iter().for_each(|&row| counts[usize::from(self.digest.ids[usize::from(row)])] += 1);
        let distinct = counts.iter().filter(|&&count| count > 0).count();
        let [new_cost, old_cost] = [distinct, rows.len() - distinct].map(|count| log(rows.len()) - log(count));

        let mut prospects = [Listing::None, Listing::Indexed, Listing::Recent].map(|listing| Prospect {
            listing,
            costs: vec![0; self.digest.ids.len()],
            symbols: vec![0; self.digest.ids.len()],
            total: 0,
            context: [NO_SOURCE; 2],
        });
        for (place, row) in rows.iter().map(|&row| usize::from(row)).enumerate() {
            let (id, spelled, class) =
                (usize::from(self.digest.ids[row]), self.spelled[row], u16::from(self.delta_classes[row]));
            let distance = place.checked_sub(std::mem::replace(&mut last_uses[id], place));
            let choices = match distance {
                None => [(spelled, class), (spelled + new_cost, class), (spelled + new_cost, class)],
                Some(distance) => {
                    let recent = (
                        old_cost + log(distance) + log(log(distinct) as usize / 256 + 1),
                        FIRST_DISTANCE + distance.ilog2() as u16,
                    );
                    [
                        (spelled, class),
                        (log(rows.len()) - log(counts[id] - 1), FIRST_ID + id as u16),
                        if class > 0 { recent.min((spelled + new_cost, class)) } else { recent },
                    ]
                }
            };
            for (prospect, (cost, symbol)) in prospects.iter_mut().zip(choices) {
                (prospect.costs[row], prospect.symbols[row]) = (cost, symbol);
                prospect.total += cost;
            }
        }
        // A sample shows fewer repeats than its column has, so a column keeps its list unless deltas make that
        // needless.
        let ([mut none, mut indexed, mut recent], bias) = (prospects, rows.len() as i64 * BIT / 8);
        none.total += if self.plan.delta_coding.is_some() { -bias } else { i64::MAX / 2 };
        indexed.total += if distinct > rows.len() / 2 { bias } else { 0 };
        recent.total += if self.column == 0 { i64::MAX / 2 } else { 0 };
        let (sources, price) = (self.useful_sources(), self.price(64));
        let mut with_context = |mut prospect: Prospect| {
            let Prospect { symbols, costs, .. } = &mut prospect;
            let context = self.bench.best_context(symbols, &self.digest.hashes, &sources, &rows, price, costs);
            Prospect { total: prospect.total - context.saved, context: context.sources, ..prospect }
        };
        let other = if none.total <= recent.total { none } else { recent };
        let Prospect { listing, costs, context, .. } = match distinct {
            _ if other.total > indexed.total => with_context(indexed),
            _ if 4 * distinct > rows.len() => with_context(other),
            _ => std::cmp::min_by_key(with_context(indexed), with_context(other), |prospect| prospect.total),
        };
        Rest { rows, costs, listing, context }
    }

    fn best_guess(&mut self, rest: &Rest, refused: &[[u16; 2]]) -> Option<Tried> {
        let (sources, price) = (self.useful_sources(), self.price(40));
        let cost: i64 = rest.rows.iter().map(|&row| rest.costs[usize::from(row)] + BIT / 4).sum();
        if cost <= price {
            return None;
        }
        let is_dear = cost > DEAR * self.digest.ids.len() as i64;
        let finalists =
            self.bench.screen(&sources, &self.digest.ids, &self.digest.hashes, &rest.rows, &rest.costs, is_dear);
        let mut try_out = |depth: u8, sources: [usize; 2], rows: &[u16]| {
            self.bench.try_guess(Tried { depth, sources, gain: 0 }, &self.digest, rows, refused, &rest.costs)
        };
        let is_copied = |&&source: &&usize| {
            let is_hit =
                |&&row: &&u16| self.digest.hashes[source][usize::from(row)] == self.digest.own[usize::from(row)];
            rest.rows.iter().take(256).filter(is_hit).count() > rest.rows.len().min(256) / 32
        };
        let can_copy = |&&source: &&usize| (self.sample.sources[source].column() == Some(0)) == (self.column == 0);
        let mut tried: Vec<Tried> = sources
            .iter()
            .filter(can_copy)
            .filter(is_copied)
            .map(|&source| try_out(0, [source, NO_SOURCE], &rest.rows))
            .collect();
        let mut singles: Vec<Tried> =
            finalists.iter().chain([&NO_SOURCE]).map(|&source| try_out(1, [source, NO_SOURCE], &rest.rows)).collect();
        singles.sort_by_key(|single| -single.gain);
        singles.truncate(finalists.len().max(2) - 1);
        let best = singles[0].sources[0];
        if best != NO_SOURCE && singles[0].gain > 0 {
            let others = singles[1..].iter().map(|single| single.sources[0]).filter(|&other| other != NO_SOURCE);
            tried.extend(others.map(|other| try_out(1, [best, other], &rest.rows)));
        }
        // A guess that copies is quicker to decode than one that looks up, so it wins a near tie.
        tried
            .into_iter()
            .chain(singles)
            .rev()
            .max_by_key(|tried| tried.gain - if tried.depth == 0 { 0 } else { price / 2 })
            .filter(|tried| tried.gain > price)
    }
}
