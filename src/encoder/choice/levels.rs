//! The nine levels. Each has the candidates of those below it, and asks less for time.

use super::candidates::Approach;
use crate::encoder::methods::lz77::Search;
use crate::encoder::methods::text::Sorting;

/// The highest of the fast levels.
pub(super) const FAST: u32 = 3;

/// A price is what as much work as gzip's must save, in ten thousandths of the size.
#[derive(Clone, Copy)]
pub(super) struct Level {
    /// It first does all that the levels from this one on do, and so never makes more than they.
    pub(super) starts_as: u32,
    /// The level for parts. A second coding of one seldom pays.
    pub(super) parts: u32,
    encoding: i64,
    decoding: i64,
    pub(super) net: Net,
    /// For the bids that stand for gzip and for the fast levels, so that neither makes less.
    pub(super) floor: Net,
}

/// The price of coding a block once more, and how far from a bid it looks for a gain, in percent of the doubt.
#[derive(Clone, Copy)]
pub(super) struct Net(pub(super) i64, pub(super) i64);

#[rustfmt::skip]
static LEVELS: [Level; 9] = [
    Level { starts_as: 1, parts: 1, encoding: 14000, decoding:  6000, net: Net(40000, 100), floor: Net(40000, 150) },
    Level { starts_as: 2, parts: 2, encoding:  6000, decoding:  6000, net: Net(12000, 100), floor: Net( 3000, 150) },
    Level { starts_as: 3, parts: 3, encoding:  2300, decoding:  6000, net: Net( 6000, 100), floor: Net( 2500, 150) },
    Level { starts_as: 4, parts: 4, encoding:   500, decoding:   400, net: Net( 5000, 100), floor: Net( 1000, 150) },
    Level { starts_as: 4, parts: 4, encoding:   500, decoding:   400, net: Net( 1300, 100), floor: Net(  800, 150) },
    Level { starts_as: 4, parts: 4, encoding:   500, decoding:   400, net: Net(  800, 100), floor: Net(  600, 150) },
    Level { starts_as: 4, parts: 7, encoding:   150, decoding:   150, net: Net(  150, 200), floor: Net(  100, 300) },
    Level { starts_as: 8, parts: 8, encoding:    20, decoding:    30, net: Net(   35, 330), floor: Net(   25, 400) },
    Level { starts_as: 9, parts: 9, encoding:    15, decoding:     2, net: Net(   35, 330), floor: Net(   40, 400) },
];

/// What wins on nearly all blocks that are too short to pay for a look. The careful levels look anyway.
pub(super) fn unseen_winner(level: u32) -> Option<Approach> {
    match level {
        ..=FAST => Some(Approach::Lz77(Search::Bytes)),
        4..=6 => Some(Approach::Text(Sorting::Bytes)),
        _ => None,
    }
}

impl Level {
    pub(super) fn of(level: u32) -> Level {
        LEVELS[level as usize - 1]
    }

    /// What the quickest coding of noise must save to pay for itself, in thousandths. The bounds are those of the estimate.
    pub(super) fn worthwhile(&self) -> i64 {
        self.price(200, 50).clamp(4, 30)
    }

    /// Of work in thousandths of gzip's.
    pub(super) fn price(&self, encoding: i64, decoding: i64) -> i64 {
        (self.encoding * encoding + self.decoding * decoding) / 10_000
    }
}
