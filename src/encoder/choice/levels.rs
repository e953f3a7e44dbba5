//! The nine levels. Each has the candidates of those below it, and asks less for time.

use super::bid::{Bid, expected_gain};

/// A price is what as much work as gzip's must save, in ten thousandths of the size.
pub(super) struct Level {
    encoding: i64,
    decoding: i64,
    /// Of coding a block once more, and of doing that by `lz77`, which stands for gzip and for the fast levels.
    net: [i64; 2],
    /// How far from a bid the net looks for a gain, in percent of the bid's doubt.
    spread: i64,
}

/// From level 1 on.
#[rustfmt::skip]
pub(super) const LEVELS: [Level; 9] = [
    Level { encoding: 2500, decoding: 2500, net: [20000, 20000], spread: 110 },
    Level { encoding: 2400, decoding: 2200, net: [ 7000,   400], spread: 150 },
    Level { encoding: 2300, decoding: 1900, net: [ 5000,   300], spread: 160 },
    Level { encoding: 1800, decoding: 1700, net: [ 2000,   250], spread: 130 },
    Level { encoding: 1500, decoding:  900, net: [ 1200,   200], spread: 110 },
    Level { encoding:  700, decoding:  400, net: [  500,    90], spread:  85 },
    Level { encoding:  150, decoding:  200, net: [  250,    40], spread: 220 },
    Level { encoding:   20, decoding:   30, net: [   20,     2], spread: 350 },
    Level { encoding:   15, decoding:    2, net: [   30,     2], spread: 350 },
];

impl Level {
    pub(super) fn score(&self, bid: &Bid) -> i64 {
        bid.size + (self.encoding * bid.encoding + self.decoding * bid.decoding) / 10_000
    }

    /// What it is worth to code `bid` too, beside a result of the size `best`.
    pub(super) fn worth_as_net(&self, bid: &Bid, best: i64) -> i64 {
        let price = self.net[usize::from(bid.is_matching())] * (bid.encoding + bid.decoding);
        10_000 * expected_gain(best - bid.size, bid.doubt * self.spread / 100) - price
    }
}
