//! Glues neighbouring fields into one if together they take few values. Coding takes its time per field, so this makes
//! it faster.

use crate::format::context_map::mix;
use crate::format::records::Value;

/// How many records of a template are sampled.
pub(super) const JURY: usize = 256;

/// How readily fields are glued.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Gluing {
    None,
    /// Only if one implies the other, or they have very few values together. Gluing more would hide what each field
    /// predicts.
    Sparing,
    /// As long as they have at most 64 values together, since a short list is as quick to index as a single value.
    Ready,
}

fn distinct(hashes: &[u64]) -> usize {
    let mut seen = [0u64; 64];
    hashes.iter().for_each(|hash| seen[(hash >> 58) as usize] |= 1 << (hash >> 52 & 63));
    seen.iter().map(|bits| bits.count_ones() as usize).sum()
}

/// Calls `glue` with each of `fields` that should be one with the field before. `records` start with their values.
pub(super) fn choose(text: &[u8], records: &[&[Value]], fields: &[usize], gluing: Gluing, mut glue: impl FnMut(usize)) {
    let few = if gluing == Gluing::Ready { 64 } else { 12 };
    let (mut group, mut group_count) = (vec![0; records.len()], usize::MAX);
    for &field in fields {
        let own: Vec<u64> = records.iter().map(|values| values[field].fingerprint(text)).collect();
        let both: Vec<u64> = group.iter().zip(&own).map(|(&group, &own)| mix(group, own)).collect();
        let (own_count, count) = (distinct(&own), distinct(&both));
        let larger = group_count.max(own_count);
        let one_implies_the_other = larger < 2 * few && count <= larger + larger / 3;
        (group, group_count) = if group_count < JURY && (count <= few || one_implies_the_other) {
            glue(field);
            (both, count)
        } else {
            (own, own_count)
        };
    }
}
