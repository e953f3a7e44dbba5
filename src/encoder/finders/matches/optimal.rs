//! The optimal parse of bytes: the cheapest path through all matches, a stretch at a time. Each place keeps one arrival,
//! with the repeat offsets of its own path.

use bytemuck::{Pod, Zeroable};

use super::chains::Chains;
use super::prices::Prices;
use super::{Match, Parsed};
use crate::format::transforms::lz77::sequences::RepeatOffsets;
use crate::machine::buffer::{Buffer, load};
use crate::machine::cpu::dispatch;

/// Sequences are at least this long on average, or their list would not fit the workspace.
const MEAN_LEN: usize = 3;
const DEPTH: usize = 16;
/// The prices hold for a stretch this long.
const STRETCH: usize = 4096;
/// A match of this length is taken at once.
const AMPLE: usize = 96;

/// The cheapest way that is known to a place.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Arrival {
    /// With that of a run of `run` literals, as if a match came next.
    price: u32,
    run: u32,
    /// Of the match that ends here, if `run` is 0.
    len: u32,
    distance: u32,
    recent: [u32; 4],
    /// Of the next run.
    context: u32,
}

const UNREACHED: Arrival = Arrival { price: u32::MAX, run: 0, len: 0, distance: 0, recent: [0; 4], context: 0 };

pub(crate) fn parse_optimally(text: &[u8]) -> Parsed<u8> {
    let mut parser = Parser {
        text,
        parsed: Parsed::with_room(text.len(), MEAN_LEN),
        // The chains and their tables take 14 bytes for each place of the window.
        chains: Chains::new(text, (text.len() / 4).max(1 << 17).ilog2().min(20)),
        prices: Prices::new(text),
        arrivals: Buffer::filled(STRETCH + AMPLE, UNREACHED),
        recent: RepeatOffsets::START,
        context: 0,
    };
    dispatch(
        #[inline(always)]
        move |_| {
            let (mut position, mut priced, end) = (1, 0, text.len().saturating_sub(16));
            while position < end {
                if position > priced {
                    parser.prices.update();
                    priced = position + (position / 8).clamp(256, 4 * STRETCH);
                }
                let (len, ample) = parser.advance(position, end.min(priced + 1).min(position + STRETCH) - position);
                parser.take_path(position, len);
                position += len;
                if let Some(found) = ample {
                    parser.take(found);
                    position += found.len;
                    let inner = position + 1 - found.len.min(AMPLE)..position.min(end);
                    inner.for_each(|inner| _ = parser.chains.note(inner));
                }
            }
            parser.parsed.finish(text)
        },
    )
}

struct Parser<'a> {
    text: &'a [u8],
    parsed: Parsed<u8>,
    chains: Chains<'a>,
    prices: Prices,
    /// By place within the stretch.
    arrivals: Buffer<Arrival>,
    recent: RepeatOffsets,
    context: u32,
}

impl Parser<'_> {
    /// Finds the arrivals for `len` bytes from `start`, or up to an ample match. Returns how far it came, and that match.
    #[inline(always)]
    fn advance(&mut self, start: usize, len: usize) -> (usize, Option<Match>) {
        let (text, prices, run) = (self.text, &self.prices, (start - self.parsed.covered) as u32);
        let price = prices.of_number(self.context, run).0;
        self.arrivals[0] = Arrival { price, run, recent: self.recent.0, context: self.context, ..UNREACHED };
        for place in 0..len {
            let (position, here, ahead) = (start + place, self.arrivals[place], &mut self.arrivals[place..][..AMPLE]);
            let (of_run, context) = prices.of_number(here.context, here.run);
            let price = here.price - of_run
                + prices.of_literal(text[position])
                + prices.of_number(here.context, here.run + 1).0;
            if price <= ahead[1].price {
                ahead[1] = Arrival { price, run: here.run + 1, ..here };
            }
            // Distances come from the cheapest on, so only a longer match can do better.
            let mut longest = Match { start: position, len: 1, distance: 0 };
            let mut offer = |distance: usize| {
                let last = position + longest.len - 1;
                if load::<2>(text, last) == load(text, last - distance) {
                    let (found, mut recent) = (Match::at(text, position, distance), RepeatOffsets(here.recent));
                    let (of_offset, context) = prices.of_number(context, recent.offset_of(distance as u32));
                    for len in longest.len as u32 + 1..AMPLE.min(found.len + 1) as u32 {
                        let (of_len, context) = prices.of_number(context, len - 1);
                        let price = here.price + of_offset + of_len + prices.of_number(context, 0).0;
                        if price < ahead[len as usize].price {
                            let (distance, recent) = (distance as u32, recent.0);
                            ahead[len as usize] = Arrival { price, run: 0, len, distance, recent, context };
                        }
                    }
                    longest = if found.len > longest.len { found } else { longest };
                }
                longest.len < AMPLE
            };
            here.recent.into_iter().for_each(|distance| _ = offer(distance as usize));
            self.chains.search(position, DEPTH, offer);
            if longest.len >= AMPLE {
                return (place, Some(longest));
            }
        }
        (len, None)
    }

    /// Takes the matches on the cheapest way to `len` bytes after `start`, and forgets the arrivals.
    #[inline(always)]
    fn take_path(&mut self, start: usize, len: usize) {
        let (mut path, mut place) = (Vec::new(), len);
        while place > 0 {
            let Arrival { run, len, distance, .. } = self.arrivals[place];
            place = place.saturating_sub(if run > 0 { run } else { len } as usize);
            path.extend((run == 0).then_some(Match {
                start: start + place,
                len: len as usize,
                distance: distance as usize,
            }));
        }
        path.into_iter().rev().for_each(|found| self.take(found));
        self.arrivals[..len + AMPLE].fill(UNREACHED);
    }

    #[inline(always)]
    fn take(&mut self, found: Match) {
        if MEAN_LEN * self.parsed.sequences.len() < found.start + found.len - MEAN_LEN.min(found.len) {
            let (literals, offset) =
                (&self.text[self.parsed.covered..found.start], self.recent.offset_of(found.distance as u32));
            self.context = self.prices.count(self.context, literals, offset, found.len as u32);
            self.parsed.add(self.text, found);
        }
    }
}
