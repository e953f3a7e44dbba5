//! Tells from samples that a block is all but noise, as packed or encrypted data is, so that it is stored at once.

use crate::machine::buffer::Buffer;

const SAMPLE: usize = 2048;
/// A compressible share of 2% is missed by all of these once in 30,000 blocks.
const MOST_SAMPLES: usize = 512;

/// Whether the frequencies of its bytes and their order would save less than `worthwhile` thousandths. A short text is
/// seen whole. In a long one each stretch is sampled at a scattered place, so that no period can keep step with that.
#[inline(never)] // Its arrays would otherwise stay on the stack of its caller.
pub(crate) fn saves_less(text: &[u8], worthwhile: i64) -> bool {
    let Some(last) = text.last_chunk::<SAMPLE>() else { return false };
    let stretches = text.chunks(text.len().div_ceil(MOST_SAMPLES).max(SAMPLE));
    let mut allowed = worthwhile * stretches.len() as i64;
    let mut samples = stretches.zip(1u64..).map(|(stretch, number)| {
        let scattered = (number * number).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32;
        let start = stretch.len().checked_sub(SAMPLE).map(|spare| scattered as usize % (spare + 1));
        start.and_then(|start| stretch[start..].first_chunk().copied()).unwrap_or(*last)
    });
    // Text is soon known, and pays for no table of pairs. That is kept, to see the short repeats that gzip would.
    let mut after_pair = None;
    samples.all(|sample| {
        allowed -= (unevenness(&sample) + predictability(&sample, &mut [0; 1 << 8])).min(1000);
        if allowed > 0 {
            allowed -= predictability(&sample, after_pair.get_or_insert_with(|| Buffer::filled(1 << 16, 0)));
        }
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

/// The bytes that follow their context as they last did, beyond those that do by chance. The length of `followers` says
/// whether that is a byte or two.
fn predictability(sample: &[u8; SAMPLE], followers: &mut [u8]) -> i64 {
    let predicted = sample.array_windows().filter(|&&[first, second, byte]| {
        let context = usize::from(u16::from_be_bytes([first, second])) & (followers.len() - 1);
        std::mem::replace(&mut followers[context], byte) == byte
    });
    1000 * (predicted.count() as i64 - SAMPLE as i64 / 256) / SAMPLE as i64
}
