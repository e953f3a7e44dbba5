//! The thorough parse of bytes, for binary data and for short repeats. It follows a hash chain, as zlib does, and prices
//! each match against its literals.

use super::close::{BIT, literal_price};
use super::{Match, Parsed, Table};
use crate::format::transforms::lz77::sequences::{FARTHEST, RepeatOffsets};
use crate::machine::buffer::{Buffer, load};
use crate::machine::cpu::dispatch;

const SHORTEST: usize = 3;
/// Sequences are at least this long on average, or their list would not fit the workspace.
const MEAN_LEN: usize = 3;
/// How many places of a chain are tried. Twice as many gain under 1%, and take a third longer.
const DEPTH: usize = 12;
/// The chains reach this far back, which keeps them in the cache. Beyond, only keys of 12 bytes are found.
const WINDOW: usize = 1 << 17;
/// Of a sequence beside its distance, and of one with a repeat offset.
const SEQUENCE_PRICE: i32 = 8 * BIT;
const REPEAT_PRICE: i32 = 6 * BIT;
/// No better match is looked for after one of this length, and only this many of its last places are noted.
const AMPLE: usize = 64;

pub(crate) fn parse_chained(text: &[u8]) -> Parsed<u8> {
    let mut parsed = Parsed::with_room(text.len(), MEAN_LEN);
    let [threes, fours, twelves] = [12, 16, 18].map(|bits| Table::new(text.len(), bits));
    let (chain, literal_price) = (Buffer::filled(WINDOW.min(text.len()), 0), literal_price(text, 8));
    let mut finder = Finder { text, threes, fours, twelves, chain, literal_price, recent: RepeatOffsets::START };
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
                (noted.max(position.saturating_sub(AMPLE))..position).for_each(|inner| _ = finder.note(inner));
            }
            parsed.finish(text)
        },
    )
}

struct Finder<'a> {
    text: &'a [u8],
    threes: Table,
    fours: Table,
    twelves: Table,
    /// By position within the window: how far back its four bytes were last, or 0.
    chain: Buffer<u32>,
    literal_price: i32,
    recent: RepeatOffsets,
}

impl Finder<'_> {
    /// Notes `position`, and returns how far back its first three, four and twelve bytes were last, or 0.
    #[inline(always)]
    fn note(&mut self, position: usize) -> [usize; 3] {
        let [first, second] = [0, 4].map(|offset| u64::from_le_bytes(load(self.text, position + offset)));
        let three = self.threes.exchange(first << 40, position).unwrap_or(0);
        let four = self.fours.exchange(first << 32, position).unwrap_or(0);
        self.chain[position % WINDOW] = four as u32;
        [three, four, self.twelves.exchange(first.wrapping_mul(0xC2B2_AE3D_27D4_EB4F) ^ second, position).unwrap_or(0)]
    }

    /// The best match at `position`, and about what it saves. That is 0 if there is none.
    #[inline(always)]
    fn best(&mut self, position: usize) -> (Match, i32) {
        let ([three, mut distance, twelve], text) = (self.note(position), self.text);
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
        let price = |distance: usize| SEQUENCE_PRICE + BIT * distance.ilog2() as i32;
        self.recent.0.into_iter().for_each(|distance| _ = weigh(distance as usize, REPEAT_PRICE));
        _ = three > 0 && weigh(three, price(three));
        for _ in 0..DEPTH {
            if distance == 0 || !weigh(distance, price(distance)) || distance >= WINDOW {
                break;
            }
            let further = self.chain[(position - distance) % WINDOW] as usize;
            distance = if further == 0 { 0 } else { distance + further };
            distance *= usize::from(distance <= FARTHEST);
        }
        _ = twelve > 0 && weigh(twelve, price(twelve));
        (best, gain)
    }
}
