//! The lazy parse of bytes, for binary data and for short repeats. It prices each match against its literals.

use super::chains::Chains;
use super::close::{BIT, literal_price};
use super::{Match, Parsed};
use crate::format::transforms::lz77::sequences::RepeatOffsets;
use crate::machine::buffer::load_within;
use crate::machine::cpu::dispatch;

const SHORTEST: usize = 3;
/// Sequences are at least this long on average, or their list would not fit the workspace.
const MEAN_LEN: usize = 3;
/// Chains this short stay in the cache.
const WINDOW_BITS: u32 = 17;
/// Of a sequence beside its distance, and of one with a repeat offset.
const SEQUENCE_PRICE: i32 = 8 * BIT;
const REPEAT_PRICE: i32 = 6 * BIT;
/// No better match is looked for after one of this length, and only this many of its last places are noted.
const AMPLE: usize = 64;

/// It tries `depth` places of a chain.
pub(crate) fn parse_chained(text: &[u8], depth: usize) -> Parsed<u8> {
    let mut parsed = Parsed::with_room(text.len(), MEAN_LEN);
    let (chains, literal_price) = (Chains::new(text, WINDOW_BITS), literal_price(text, 8));
    let mut finder = Finder { text, chains, depth, literal_price, recent: RepeatOffsets::START };
    dispatch(
        #[inline(always)]
        move |_| {
            let (mut position, end) = (1, text.len().saturating_sub(16));
            while position < end {
                let (mut found, mut gain) = finder.best(position);
                let mut noted = position + 1;
                if gain == 0 || MEAN_LEN * parsed.sequences.len() >= position {
                    position += 1 + ((position - parsed.covered) / 256).min(AMPLE);
                    continue;
                }
                while found.len < AMPLE && noted < end {
                    let next = finder.best(noted);
                    noted += 1;
                    if next.1 <= gain + BIT {
                        break;
                    }
                    (found, gain) = next;
                }
                position = parsed.add(text, found);
                finder.recent.offset_of(found.distance as u32);
                (noted.max(position.saturating_sub(AMPLE))..position.min(end))
                    .for_each(|inner| _ = finder.chains.note(inner));
            }
            parsed.finish(text)
        },
    )
}

struct Finder<'a> {
    text: &'a [u8],
    chains: Chains<'a>,
    depth: usize,
    literal_price: i32,
    recent: RepeatOffsets,
}

impl Finder<'_> {
    /// The best match at `position`, and about what it saves. That is 0 if there is none.
    #[inline(always)]
    fn best(&mut self, position: usize) -> (Match, i32) {
        let (text, literal_price) = (self.text, self.literal_price);
        let mut best = (Match { start: position, len: SHORTEST - 1, distance: 0 }, 0);
        for distance in self.recent.0 {
            weigh(text, &mut best, distance as usize, literal_price, REPEAT_PRICE);
        }
        self.chains.search(
            position,
            self.depth,
            #[inline(always)]
            |distance| weigh(text, &mut best, distance, literal_price, SEQUENCE_PRICE + BIT * distance.ilog2() as i32),
        );
        best
    }
}

/// Takes the match at `distance` if it saves more than the `best`. Returns whether to look further.
#[inline(always)]
fn weigh(text: &[u8], (best, gain): &mut (Match, i32), distance: usize, literal_price: i32, price: i32) -> bool {
    // Candidates come from the cheapest on, so only a longer one can win. The last byte is left for this comparison.
    let last = best.start + best.len - 1;
    if load_within::<2>(text, last) == load_within(text, last - distance) {
        let found = Match::at(&text[..text.len() - 1], best.start, distance);
        let saved = literal_price * found.len as i32 - price;
        if found.len >= SHORTEST && saved > *gain {
            (*best, *gain) = (found, saved);
        }
    }
    best.len < AMPLE
}
