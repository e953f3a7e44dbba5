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
    Level { encoding: 1500, decoding: 1500, net: [ 5000,   400], spread: 130 },
    Level { encoding:  700, decoding: 1500, net: [ 5000,   300], spread: 130 },
    Level { encoding:  650, decoding: 1200, net: [ 5000,   200], spread: 130 },
    Level { encoding:  450, decoding:  800, net: [ 3000,   130], spread: 120 },
    Level { encoding:  300, decoding:  400, net: [ 1500,    80], spread: 120 },
    Level { encoding:  100, decoding:  100, net: [  200,    20], spread: 220 },
    Level { encoding:   20, decoding:   20, net: [   20,     2], spread: 400 },
    Level { encoding:   15, decoding:    2, net: [   30,     2], spread: 400 },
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
