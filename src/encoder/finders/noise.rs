//! Tells from samples that a block is all but noise, as packed or encrypted data is, so that it is stored at once.

const SAMPLE: usize = 2048;
/// A compressible share of 2% is missed by all of these once in 30,000 blocks.
const MOST_SAMPLES: usize = 512;

/// Whether the frequencies of its bytes and their order would save less than `worthwhile` thousandths. A short text is
/// seen whole. In a long one each stretch is sampled at a scattered place, so that no period can keep step with that.
pub(crate) fn saves_less(text: &[u8], worthwhile: i64) -> bool {
    let Some(last) = text.last_chunk::<SAMPLE>() else { return false };
    let stretches = text.chunks(text.len().div_ceil(MOST_SAMPLES).max(SAMPLE));
    let mut allowed = worthwhile * stretches.len() as i64;
    let mut samples = stretches.zip(1u64..).map(|(stretch, number)| {
        let scattered = (number * number).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32;
        let start = stretch.len().checked_sub(SAMPLE).map(|spare| scattered as usize % (spare + 1));
        start.and_then(|start| stretch[start..].first_chunk().copied()).unwrap_or(*last)
    });
    samples.all(|sample| {
        allowed -= (unevenness(&sample) + predictability(&sample)).min(1000);
        allowed > 0
    })
}

/// What an entropy coder would save, by the chance that two bytes are equal. Near its least, 1 in 256, each 11% more is
/// 1% saved. Further off, that is too much.
fn unevenness(sample: &[u8; SAMPLE]) -> i64 {
    let mut counts = [0i64; 256];
    sample.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let equal_pairs: i64 = counts.iter().map(|count| count * (count - 1)).sum();
    (256_000 * equal_pairs / (SAMPLE * (SAMPLE - 1)) as i64 - 1000) / 11
}

/// The bytes that the byte before would have predicted, beyond those that chance does.
fn predictability(sample: &[u8; SAMPLE]) -> i64 {
    let mut follower = [0u8; 256];
    let predicted =
        sample.windows(2).filter(|pair| std::mem::replace(&mut follower[usize::from(pair[0])], pair[1]) == pair[1]);
    1000 * (predicted.count() as i64 - SAMPLE as i64 / 256) / SAMPLE as i64
}
