//! Tells from samples that a block is all but noise, as packed or encrypted data is, so that it is stored at once.

use super::novelty;
use crate::machine::buffer::Buffer;

const SAMPLE: usize = 2048;
/// With this many, a block of which 2% is compressible passes for noise once in 30,000 times.
const MOST_SAMPLES: usize = 512;

/// Whether coding `text` would save less than `worthwhile` thousandths.
pub(crate) fn is_noise(text: &[u8], worthwhile: i64) -> bool {
    // The first test rejects text after one sample, so only what looks like noise pays for the search for repeats.
    saves_less(text, worthwhile) && saves_less(text, worthwhile - novelty::of(text).repeats)
}

/// Whether an entropy coder with a short context would save less than `worthwhile` thousandths. A short text is seen
/// whole. A long one is sampled at irregular places, so that the samples cannot keep step with a period in the data.
#[inline(never)] // Its arrays would otherwise stay on the stack of its caller.
fn saves_less(text: &[u8], worthwhile: i64) -> bool {
    let Some(last) = text.last_chunk::<SAMPLE>() else { return false };
    let stretches = text.chunks(text.len().div_ceil(MOST_SAMPLES).max(SAMPLE));
    let mut allowed = worthwhile * stretches.len() as i64;
    let mut samples = stretches.zip(1u64..).map(|(stretch, number)| {
        let scattered = (number * number).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32;
        let start = stretch.len().checked_sub(SAMPLE).map(|spare| scattered as usize % (spare + 1));
        start.and_then(|start| stretch[start..].first_chunk().copied()).unwrap_or(*last)
    });
    // The large table for contexts of two bytes is made only if the cheap tests leave the question open. It is kept
    // from sample to sample, and so sees the short repeats that gzip would find.
    let mut after_pair = None;
    samples.all(|sample| {
        allowed -= (unevenness(&sample) + predictability(&sample, &mut [0; 1 << 8])).min(1000);
        if allowed > 0 {
            allowed -= predictability(&sample, after_pair.get_or_insert_with(|| Buffer::filled(1 << 16, 0)));
        }
        allowed > 0
    })
}

/// What an order-0 coder would save, in thousandths, from the chance that two bytes are equal. In noise that is 1 in
/// 256, and each 11% above it means 1% saved. Far from noise the estimate is too high, which does no harm here.
fn unevenness(sample: &[u8; SAMPLE]) -> i64 {
    let mut counts = [0i64; 256];
    sample.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let equal_pairs: i64 = counts.iter().map(|count| count * (count - 1)).sum();
    (256_000 * equal_pairs / (SAMPLE * (SAMPLE - 1)) as i64 - 1000) / 11
}

/// The share of bytes, in thousandths, that equal the byte that last followed the same context, less those that do so
/// by chance. The context is one byte if `followers` has 256 entries, and two if it has 65,536.
fn predictability(sample: &[u8; SAMPLE], followers: &mut [u8]) -> i64 {
    let predicted = sample.array_windows().filter(|&&[first, second, byte]| {
        let context = usize::from(u16::from_be_bytes([first, second])) & (followers.len() - 1);
        std::mem::replace(&mut followers[context], byte) == byte
    });
    1000 * (predicted.count() as i64 - SAMPLE as i64 / 256) / SAMPLE as i64
}
