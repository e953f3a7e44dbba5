//! Tells from samples that a block is noise, such as compressed or encrypted data, so that it is stored
//! without being sorted first.

const SAMPLE: usize = 2048;
const SAMPLE_EVERY: usize = 32 << 10;

/// Whether every sample has evenly spread bytes and next to no repeated string.
pub(super) fn is_noise(text: &[u8]) -> bool {
    let mut samples = text.chunks(SAMPLE_EVERY).filter_map(|stretch| stretch.last_chunk::<SAMPLE>());
    text.len() >= SAMPLE && samples.all(|sample| is_even(sample) && has_no_pattern(sample))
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
