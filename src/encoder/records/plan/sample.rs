//! Samples each column: stretches of its values, each beside the values that might predict it.

use super::Care;
use crate::format::records::plan::Source;
use crate::format::records::{Records, Value};
use crate::machine::buffer::Buffer;

pub(crate) const LARGEST: usize = 4096;
/// A column with fewer values gains too little from a plan of its own for a quick planner to make one.
pub(crate) const RARE: usize = 24;
const STRETCHES: usize = 4;
/// How many fields back a source is looked for.
const TRAIL: usize = 64;

const FEW_TEMPLATES: usize = 32;
/// Far from any stretch, this many records of a template are skipped at once.
const SKIPPED: isize = 32;

/// One column's sample.
#[derive(Default)]
pub(crate) struct Sample {
    /// The first is the column's own latest value.
    pub(crate) sources: Vec<Source>,
    /// For each sampled value in turn: its index in `Records::values`, and then the index of the value that each source
    /// had at that time.
    pub(crate) rows: Buffer<u32>,
    wanted: usize,
    /// Of every `period` values, the last `stretch` are taken.
    period: usize,
    stretch: usize,
}

impl Sample {
    pub(crate) fn len(&self) -> usize {
        self.rows.len() / (self.sources.len() + 1)
    }

    /// The sampled values of the column itself if `which` is 0, and else those of the source `which - 1`.
    #[inline(always)]
    pub(crate) fn values<'a>(&'a self, records: &'a Records, which: usize) -> impl Iterator<Item = Value> + 'a {
        let value = move |row: &[u32]| records.values.get(row[which] as usize).copied().unwrap_or_default();
        self.rows.chunks_exact(self.sources.len() + 1).map(value)
    }
}

/// A sample of each column. It is empty if the column has under `fewest` values.
pub(crate) fn take(text: &[u8], records: &Records, care: Care, fewest: usize) -> Vec<Sample> {
    let budget = (records.values.len() / care.sampling_period).max(care.least_sample).min(text.len() / 32);
    // A column's share grows with the root of its size.
    let roots: usize = records.counts.iter().map(|count| count.isqrt()).sum();
    let mut samples: Vec<Sample> = Vec::new();
    for &count in &records.counts {
        let wanted = (budget * count.isqrt() / roots).clamp(care.least_per_column, LARGEST);
        let (period, stretch) = if wanted >= count { (count, count) } else { (count / STRETCHES, wanted / STRETCHES) };
        samples.push(Sample { wanted: wanted.min(count), period, stretch, ..Sample::default() });
    }
    let first_wait = |(sample, &count): (&Sample, &usize)| {
        if count < fewest { isize::MAX } else { ((sample.period - sample.stretch) / 2) as isize }
    };
    // For each column: how many values remain before its next stretch. Within a stretch it is negative, and counts the
    // values taken.
    let mut waits: Vec<isize> = samples.iter().zip(&records.counts).map(first_wait).collect();
    let (mut places, mut trail, mut place) = (vec![u32::MAX; 2 * samples.len() + 2], [0u16; TRAIL], 0);
    // For each template: how many more of its records to skip. With many templates none is skipped, since most columns
    // are then rare, and their sources may lie in any record before them.
    let mut skips = vec![0; if records.template_count() <= FEW_TEMPLATES { FEW_TEMPLATES } else { 0 }];
    for (template, columns, _) in records.iter() {
        if let Some(skips) = skips.get_mut(template.word() as usize) {
            let all = || [0].iter().chain(columns).map(|&column| usize::from(column));
            if *skips == 0 && all().all(|column| waits[column] > 4 * SKIPPED) {
                all().for_each(|column| waits[column] = (waits[column] - SKIPPED).max(2));
                *skips = SKIPPED;
            }
            if *skips > 0 {
                (*skips, place) = (*skips - 1, place + 1 + columns.len());
                continue;
            }
        }
        for (index, column) in [0].iter().chain(columns).map(|&column| usize::from(column)).enumerate() {
            let wait = &mut waits[column];
            *wait -= 1;
            if *wait < 0 {
                let sample = &mut samples[column];
                if sample.sources.is_empty() {
                    let earlier = (1..=TRAIL.min(place)).map(|back| trail[(place - back) % TRAIL]);
                    let is_common = 12 * records.counts[column] >= records.counts[0];
                    let most = care.sources[usize::from(is_common)];
                    sample.sources = sources_for(column, most, earlier.chain(columns[index..].iter().rev().copied()));
                    sample.rows = Buffer::with_capacity(sample.wanted * (sample.sources.len() + 1));
                }
                sample.rows.push(place as u32);
                sample.sources.iter().for_each(|source| sample.rows.push(places[usize::from(source.0)]));
                if wait.unsigned_abs() == sample.stretch {
                    *wait = if sample.len() + sample.stretch > sample.wanted {
                        isize::MAX
                    } else {
                        (sample.period - sample.stretch) as isize
                    };
                }
            }
            (places[2 * column + 3], places[2 * column + 2]) = (places[2 * column + 2], place as u32);
            trail[place % TRAIL] = column as u16;
            place += 1;
        }
    }
    samples
}

/// The column itself, the template, and the `nearest` other columns.
fn sources_for(column: usize, most: usize, nearest: impl Iterator<Item = u16>) -> Vec<Source> {
    let mut sources = Vec::with_capacity(most);
    sources.extend([Source::latest(column), Source::earlier(column)]);
    for source in [0].into_iter().chain(nearest).map(|other| Source::latest(other.into())) {
        if sources.len() < most && !sources.contains(&source) {
            sources.push(source);
        }
    }
    sources
}
