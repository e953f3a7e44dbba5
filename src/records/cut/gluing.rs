//! Makes one field of neighbours that together take few values. Time is spent per field, so this saves most of theirs.

use crate::dictionary::context_map::mix;
use crate::records::model::Value;

/// How many records of a template are asked.
pub(super) const JURY: usize = 256;
/// This many values among them are named about as quickly as one.
const FEW: usize = 64;

fn distinct(hashes: &[u64]) -> usize {
    let mut seen = [0u64; 64];
    hashes.iter().for_each(|hash| seen[(hash >> 58) as usize] |= 1 << (hash >> 52 & 63));
    seen.iter().map(|bits| bits.count_ones() as usize).sum()
}

/// Calls `glue` with each of `fields` that should be one with the field before. `records` start with their values.
pub(super) fn choose(text: &[u8], records: &[&[Value]], fields: &[usize], mut glue: impl FnMut(usize)) {
    let (mut group, mut group_count) = (vec![0; records.len()], usize::MAX);
    for &field in fields {
        let own: Vec<u64> = records.iter().map(|values| values[field].fingerprint(text)).collect();
        let both: Vec<u64> = group.iter().zip(&own).map(|(&group, &own)| mix(group, own)).collect();
        let (own_count, count) = (distinct(&own), distinct(&both));
        let larger = group_count.max(own_count);
        let one_implies_the_other = larger < JURY / 2 && count <= larger + larger / 3;
        (group, group_count) = if group_count < JURY && (count <= FEW || one_implies_the_other) {
            glue(field);
            (both, count)
        } else {
            (own, own_count)
        };
    }
}
