//! The nine levels. Each has the candidates of those below it, and asks less for time.

use super::bid::{Bid, expected_gain};

/// A price is what as much work as gzip's must save, in ten thousandths of the size.
pub(super) struct Level {
    encoding: i64,
    decoding: i64,
    net: Net,
    /// For the bids that stand for gzip and for the fast levels, so that neither makes less.
    floor: Net,
}

/// The price of coding a block once more, and how far from a bid it looks for a gain, in percent of the bid's doubt.
struct Net(i64, i64);

/// From level 1 on.
#[rustfmt::skip]
pub(super) const LEVELS: [Level; 9] = [
    Level { encoding: 16000, decoding: 12000, net: Net(20000,  80), floor: Net(20000, 160) },
    Level { encoding:  5000, decoding:  4000, net: Net( 7000,  80), floor: Net( 1500, 160) },
    Level { encoding:  2300, decoding:  1700, net: Net( 4000,  80), floor: Net(  700, 160) },
    Level { encoding:  1300, decoding:  1000, net: Net( 2000,  85), floor: Net(  400, 170) },
    Level { encoding:   900, decoding:   500, net: Net( 1200,  85), floor: Net(  250, 170) },
    Level { encoding:   500, decoding:   400, net: Net(  625,  85), floor: Net(  140, 170) },
    Level { encoding:   150, decoding:   150, net: Net(  250, 170), floor: Net(   60, 340) },
    Level { encoding:    20, decoding:    30, net: Net(   20, 400), floor: Net(   10, 400) },
    Level { encoding:    15, decoding:     2, net: Net(   20, 480), floor: Net(   30, 400) },
];

impl Level {
    pub(super) fn score(&self, bid: &Bid) -> i64 {
        bid.size + (self.encoding * bid.encoding + self.decoding * bid.decoding) / 10_000
    }

    /// What it is worth to code `bid` too, beside a result of the size `best`. A part needs no floor: its block has one.
    pub(super) fn worth_as_net(&self, bid: &Bid, best: i64, is_part: bool) -> i64 {
        let Net(price, spread) = if bid.is_like_gzip() && !is_part { &self.floor } else { &self.net };
        10_000 * expected_gain(best - bid.size, bid.doubt * spread / 100) - price * (bid.encoding + bid.decoding)
    }
}
