//! Lazy parsing, as in zlib: before a match is taken, the next position is searched too, and a match there that saves
//! more takes its place. The loop is the same for bytes and for tokens. Only the search differs.

use std::ops::Range;

use super::close::BIT;
use super::{Match, Parsed};
use crate::format::transforms::bwt::Symbol;
use crate::format::transforms::lz77::sequences::RepeatOffsets;
use crate::machine::cpu::dispatch;

/// Sequences are at least this long on average, or their list would not fit the workspace.
const MEAN_LEN: usize = 3;
/// In a long run of literals, each 256 of them make the search skip one more position, up to this many.
const LONGEST_SKIP: usize = 64;

pub(super) trait Search {
    /// A match of this length is good enough to be taken at once. zlib calls it the nice length.
    const NICE_LEN: usize;
    /// How many symbols past a position the search may read.
    const MARGIN: usize;

    /// The best match at `position`, and about what it saves over literals. That is 0 if there is none.
    fn best(&mut self, position: usize, recent: RepeatOffsets) -> (Match, i32);

    /// Is told of the positions that a match has covered without a search.
    fn pass(&mut self, _positions: Range<usize>) {}
}

#[inline(always)]
pub(super) fn parse<S: Symbol, F: Search>(symbols: &[S], mut search: F) -> Parsed<S> {
    let (mut parsed, mut recent) = (Parsed::with_room(symbols.len(), MEAN_LEN), RepeatOffsets::START);
    dispatch(
        #[inline(always)]
        move |_| {
            let (mut position, end) = (1, symbols.len().saturating_sub(F::MARGIN));
            while position < end {
                let (mut found, mut gain) = search.best(position, recent);
                if gain == 0 || MEAN_LEN * parsed.sequences.len() >= position {
                    position += 1 + ((position - parsed.covered) / 256).min(LONGEST_SKIP);
                    continue;
                }
                let mut searched = position + 1;
                while found.len < F::NICE_LEN && searched < end {
                    let next = search.best(searched, recent);
                    searched += 1;
                    if next.1 <= gain + BIT {
                        break;
                    }
                    (found, gain) = next;
                }
                position = parsed.add(symbols, found);
                recent.offset_of(found.distance as u32);
                search.pass(searched..position.min(end));
            }
            parsed.finish(symbols)
        },
    )
}
