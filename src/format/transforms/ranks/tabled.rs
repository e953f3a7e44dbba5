//! The fast coder for sorted symbols, for long stretches of prose: there the statistics hold steady and runs
//! are short, so fixed tables lose next to nothing and a loop without branches wins.

use super::Classify;
use super::window::{self, MISS};
use crate::entropy::ans::{self, CONTEXTS, Repertoire, STEPS, Shares};
use crate::entropy::range::{RangeDecoder, RangeEncoder};
use crate::format::transforms::classes::{Classes, MAX_CLASSES};
use crate::format::transforms::sort::{Counts, Symbol};
use crate::machine::buffer::Buffer;

/// The context is the kinds of the last two steps.
#[inline(always)]
fn context_after(context: usize, step: usize) -> usize {
    /// Two bits for each step up to a miss: rank 0, ranks 1 to 3, other ranks, a miss.
    const KINDS: u64 = 0b11_10_10_10_10_10_10_10_10_10_10_10_10_01_01_01_00;
    let kind = (KINDS >> (2 * step.min(MISS))) as usize % 4;
    (context * 4 + kind) % CONTEXTS
}

fn repertoire(classes: &Classes) -> Repertoire {
    let misses = (1..=classes.count()).map(|class| classes.place_bits(class));
    Repertoire { plain_bits: [0; MISS].into_iter().chain(misses).collect(), second_group: MISS, context_after }
}

/// Turns `symbols` into one step each, and returns the classes that the misses among them need.
pub(super) fn rank<S: Symbol>(symbols: &[S], alphabet_len: usize, classify: Classify, steps: &mut [u32]) -> Classes {
    classify(&window::encode(symbols, alphabet_len, steps)[..alphabet_len], MAX_CLASSES)
}

/// Codes what [`rank`] made. The tables go to `side`, and the bits are returned.
pub(super) fn encode(steps: &mut [u32], classes: &Classes, side: &mut RangeEncoder) -> Buffer {
    let counts = resolve(steps, classes);
    ans::Encoder::new(&counts, &repertoire(classes), side).encode::<16>(steps)
}

/// Replaces each symbol by its place in its class, and each step by its context and final step.
/// Returns the counts of those.
fn resolve(steps: &mut [u32], classes: &Classes) -> [Shares; CONTEXTS] {
    let misses = &*classes.places();
    let (mut counts, mut context) = ([[0; STEPS]; CONTEXTS], 0);
    for batch in steps.chunks_mut(1024) {
        for slot in batch.iter_mut() {
            let step = *slot & 0xFFFF;
            let miss = misses[(*slot >> 16) as usize] + (MISS as u32 - 1);
            let resolved = std::hint::select_unpredictable(step == MISS as u32, miss, step);
            *slot = resolved | (context * STEPS) as u32;
            context = context_after(context, step as usize);
        }
        batch.iter().for_each(|&step| counts.as_flattened_mut()[step as usize % (CONTEXTS * STEPS)] += 1);
    }
    counts
}

/// Fills `symbols`, and returns how often each occurs.
pub(super) fn decode(
    side: &mut RangeDecoder<'_>,
    coded: &[u8],
    classes: &Classes,
    symbols: &mut [u32],
) -> Option<Counts> {
    window::decode(&ans::Decoder::read(side, &repertoire(classes))?, ans::Cursor::start(coded)?, classes, symbols)
}
