//! Tells from samples that a block is noise, such as compressed or encrypted data, so that it is stored
//! without being sorted first.

const SAMPLE: usize = 2048;
/// A compressible share of 2% is missed by all of these once in 30,000 blocks.
const MOST_SAMPLES: usize = 512;

/// Whether every sample has evenly spread bytes and next to no repeated string. A short text is seen whole. In a
/// long one each stretch is sampled at a scattered place, so that no period can keep step with the samples.
pub(crate) fn is_noise(text: &[u8]) -> bool {
    let Some(last) = text.last_chunk::<SAMPLE>() else { return false };
    let stretches = text.chunks(text.len().div_ceil(MOST_SAMPLES).max(SAMPLE)).zip(1u64..);
    let samples = stretches.filter_map(|(stretch, number)| {
        let scattered = (number * number).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32;
        stretch[scattered as usize % (stretch.len().checked_sub(SAMPLE)? + 1)..].first_chunk::<SAMPLE>()
    });
    samples.chain([last]).all(|sample| is_even(sample) && has_no_pattern(sample))
}

/// Compares the chance that two bytes are equal with its least value, 1 in 256.
fn is_even(sample: &[u8; SAMPLE]) -> bool {
    let mut counts = [0usize; 256];
    sample.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let equal_pairs: usize = counts.iter().map(|count| count * count).sum::<usize>() - SAMPLE;
    256 * equal_pairs < SAMPLE * SAMPLE / 8 * 9
}

/// Counts the bytes that the byte before would have predicted.
fn has_no_pattern(sample: &[u8; SAMPLE]) -> bool {
    let mut follower = [0u8; 256];
    let predicted =
        sample.windows(2).filter(|pair| std::mem::replace(&mut follower[usize::from(pair[0])], pair[1]) == pair[1]);
    predicted.count() < SAMPLE / 32
}
