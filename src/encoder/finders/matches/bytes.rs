//! The parse of bytes. It tries the recent distances and keys of two lengths, and waits while the next place does
//! better. In records, most places lie within long matches and are never looked at.

use super::{Match, Parsed, Table, after_literal, repeated_at};
use crate::format::transforms::lz77::sequences::RepeatOffsets;
use crate::machine::buffer::load_within;
use crate::machine::cpu::dispatch;

const SHORTEST: usize = 4;
const SHORT_KEY: usize = 5;
const LONG_KEY: usize = 16;
/// Rough prices in bits: of a literal, of a sequence beside its distance, and of one with a recent distance.
const LITERAL_BITS: i32 = 5;
const SEQUENCE_BITS: i32 = 9;
const RECENT_BITS: i32 = 4;
/// No better match is waited for after one of this length.
const AMPLE: usize = 2048;

pub(crate) fn parse_bytes(text: &[u8]) -> Parsed<u8> {
    let mut parsed = Parsed::with_room(text.len(), SHORTEST);
    let [short, long] = [15, 17].map(|bits| Table::new(text.len() / 2, bits));
    let mut finder = Finder { text, short, long, recent: RepeatOffsets::START };
    dispatch(
        #[inline(always)]
        move |_| {
            let (mut position, last) = (1, text.len().saturating_sub(LONG_KEY));
            while position < last {
                let Some((mut found, mut gain)) = finder.best(position) else {
                    position = after_literal(position, parsed.covered);
                    continue;
                };
                while found.len < AMPLE
                    && position < last
                    && let Some(next) = finder.best(position + 1).filter(|next| next.1 + 1 >= gain)
                {
                    (position, (found, gain)) = (position + 1, next);
                }
                let end = parsed.add(text, found);
                finder.recent.offset_of(found.distance as u32);
                for inner in [position + 2, end - 2, end - 1] {
                    finder.exchange(inner.min(last));
                }
                position = end;
            }
            parsed.finish(text)
        },
    )
}

struct Finder<'a> {
    text: &'a [u8],
    short: Table,
    long: Table,
    recent: RepeatOffsets,
}

impl Finder<'_> {
    /// Notes `position`, and returns how far back the longer of its keys was last, or else the shorter.
    #[inline(always)]
    fn exchange(&mut self, position: usize) -> Option<usize> {
        let [first, second] =
            bytemuck::cast::<_, [u64; 2]>(load_within::<LONG_KEY>(self.text, position)).map(u64::from_le);
        let long = self.long.exchange(first.wrapping_mul(0xC2B2_AE3D_27D4_EB4F) ^ second, position);
        long.or(self.short.exchange(first << (64 - 8 * SHORT_KEY), position))
    }

    /// The best match at `position`, and about how many bits it saves.
    #[inline(always)]
    fn best(&mut self, position: usize) -> Option<(Match, i32)> {
        let (text, mut best) = (self.text, None);
        let (hashed, recent) = (self.exchange(position), repeated_at(text, position, self.recent));
        if recent > 0 {
            let found = Match::at(text, position, recent);
            best = Some((found, LITERAL_BITS * found.len as i32 - RECENT_BITS));
        }
        if let Some(distance) = hashed.filter(|&distance| distance != recent) {
            let found = Match::at(text, position, distance);
            let gain = LITERAL_BITS * found.len as i32 - SEQUENCE_BITS - distance.ilog2() as i32;
            if found.len >= SHORTEST && gain > best.map_or(0, |(_, gain)| gain) {
                best = Some((found, gain));
            }
        }
        best.filter(|(found, _)| found.len >= SHORTEST)
    }
}
