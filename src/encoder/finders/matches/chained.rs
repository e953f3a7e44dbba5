//! The lazy parse of bytes, for binary data and for short repeats. It prices each match against its literals.

use super::chains::Chains;
use super::close::{BIT, literal_price};
use super::{Match, Parsed};
use crate::format::transforms::lz77::sequences::RepeatOffsets;
use crate::machine::buffer::load;
use crate::machine::cpu::dispatch;

const SHORTEST: usize = 3;
/// Sequences are at least this long on average, or their list would not fit the workspace.
const MEAN_LEN: usize = 3;
/// How many places of a chain are tried. Twice as many gain under 1%, and take a third longer.
const DEPTH: usize = 12;
/// Chains this short stay in the cache.
const WINDOW_BITS: u32 = 17;
/// Of a sequence beside its distance, and of one with a repeat offset.
const SEQUENCE_PRICE: i32 = 8 * BIT;
const REPEAT_PRICE: i32 = 6 * BIT;
/// No better match is looked for after one of this length, and only this many of its last places are noted.
const AMPLE: usize = 64;

pub(crate) fn parse_chained(text: &[u8]) -> Parsed<u8> {
    let mut parsed = Parsed::with_room(text.len(), MEAN_LEN);
    let (chains, literal_price) = (Chains::new(text, WINDOW_BITS), literal_price(text, 8));
    let mut finder = Finder { text, chains, literal_price, recent: RepeatOffsets::START };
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
                (noted.max(position.saturating_sub(AMPLE))..position).for_each(|inner| _ = finder.chains.note(inner));
            }
            parsed.finish(text)
        },
    )
}

struct Finder<'a> {
    text: &'a [u8],
    chains: Chains<'a>,
    literal_price: i32,
    recent: RepeatOffsets,
}

impl Finder<'_> {
    /// The best match at `position`, and about what it saves. That is 0 if there is none.
    #[inline(always)]
    fn best(&mut self, position: usize) -> (Match, i32) {
        let text = self.text;
        let (mut best, mut gain) = (Match { start: position, len: SHORTEST - 1, distance: 0 }, 0);
        let mut weigh = |distance: usize, price: i32| {
            // Candidates come from the cheapest on, so only a longer one can win.
            let last = position + best.len - 1;
            if load::<2>(text, last) == load(text, last - distance) {
                let found = Match::at(text, position, distance);
                let saved = self.literal_price * found.len as i32 - price;
                if found.len >= SHORTEST && saved > gain {
                    (best, gain) = (found, saved);
                }
            }
            best.len < AMPLE
        };
        self.recent.0.into_iter().for_each(|distance| _ = weigh(distance as usize, REPEAT_PRICE));
        self.chains.search(
            position,
            DEPTH,
            #[inline(always)]
            |distance| weigh(distance, SEQUENCE_PRICE + BIT * distance.ilog2() as i32),
        );
        (best, gain)
    }
}
