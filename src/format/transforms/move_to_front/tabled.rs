//! The fast coder for sorted symbols, for long stretches of prose: there the statistics hold steady and runs
//! are short, so fixed tables lose next to nothing and a loop without branches wins.

use super::Classify;
use super::window::{self, MISS};
use crate::entropy::ans::{self, Alphabet, CONTEXTS, Frequencies, MAX_SYMBOLS};
use crate::entropy::range::{RangeDecoder, RangeEncoder};
use crate::format::transforms::bwt::{Counts, Symbol};
use crate::format::transforms::classes::{Classes, MAX_CLASSES};
use crate::machine::buffer::Buffer;

/// The context is the kinds of the last two codes.
#[inline(always)]
fn context_after(context: usize, code: usize) -> usize {
    /// Two bits for each code up to a miss: rank 0, ranks 1 to 3, other ranks, a miss.
    const KINDS: u64 = 0b11_10_10_10_10_10_10_10_10_10_10_10_10_01_01_01_00;
    let kind = (KINDS >> (2 * code.min(MISS))) as usize % 4;
    (context * 4 + kind) % CONTEXTS
}

fn alphabet(classes: &Classes) -> Alphabet {
    let misses = (1..=classes.count()).map(|class| classes.place_bits(class));
    Alphabet { raw_bits: [0; MISS].into_iter().chain(misses).collect(), second_group: MISS, context_after }
}

/// Turns `symbols` into one code each, and returns the classes that the misses among them need.
pub(super) fn rank<S: Symbol>(symbols: &[S], alphabet_len: usize, classify: Classify, codes: &mut [u32]) -> Classes {
    classify(&window::encode(symbols, alphabet_len, codes)[..alphabet_len], MAX_CLASSES)
}

/// Codes what [`rank`] made. The tables go to `side`, and the bits are returned.
pub(super) fn encode(codes: &mut [u32], classes: &Classes, side: &mut RangeEncoder) -> Buffer {
    let counts = resolve(codes, classes);
    ans::Encoder::new(&counts, &alphabet(classes), side).encode::<16>(codes)
}

/// Replaces each symbol by its place in its class, and each code by its context and final code.
/// Returns the counts of those.
fn resolve(codes: &mut [u32], classes: &Classes) -> [Frequencies; CONTEXTS] {
    let misses = &*classes.places();
    let (mut counts, mut context) = ([[0; MAX_SYMBOLS]; CONTEXTS], 0);
    for batch in codes.chunks_mut(1024) {
        for slot in batch.iter_mut() {
            let code = *slot & 0xFFFF;
            let miss = misses[(*slot >> 16) as usize] + (MISS as u32 - 1);
            let resolved = std::hint::select_unpredictable(code == MISS as u32, miss, code);
            *slot = resolved | (context * MAX_SYMBOLS) as u32;
            context = context_after(context, code as usize);
        }
        batch.iter().for_each(|&code| counts.as_flattened_mut()[code as usize % (CONTEXTS * MAX_SYMBOLS)] += 1);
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
    window::decode(&ans::Decoder::read(side, &alphabet(classes))?, ans::Cursor::start(coded)?, classes, symbols)
}
