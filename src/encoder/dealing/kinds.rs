//! Finds the kinds of content in a block. It clusters windows from all over the block by the frequencies of their
//! bytes, much as k-means would, and describes each kind by a price for each byte.

use std::ops::Range;

use crate::encoder::records::plan::cost::{BIT, entropy, log};
use crate::machine::buffer::Buffer;
use crate::machine::cpu::dispatch;

/// With this many, the prices of one byte under all kinds fit into one vector.
pub(super) const MAX_KINDS: usize = 16;
/// Prices are in sixteenths of a bit.
pub(super) const PRICE_OF_A_BIT: i64 = 16;
/// No byte costs more than this, so that a few stray bytes do not decide the kind.
const DEAREST: i64 = 12 * PRICE_OF_A_BIT;

const WINDOW: usize = 1024;
const MOST_WINDOWS: usize = 384;
/// The windows are at most one part in this many of the block.
const SAMPLING: usize = 8;
/// A window starts a new kind if its own frequencies would save three eighths of a bit per byte over the best kind so
/// far.
const STRANGE: u32 = 3 * PRICE_OF_A_BIT as u32 * WINDOW as u32 / 8;

/// How often each byte occurs.
pub(super) type Histogram = [u32; 256];
/// The price of each byte.
pub(super) type Prices = [u16; 256];

pub(super) fn count(bytes: &[u8], histogram: &mut Histogram) {
    bytes.iter().for_each(|&byte| histogram[usize::from(byte)] += 1);
}

#[inline(always)]
pub(super) fn add(sum: &mut Histogram, histogram: &Histogram) {
    sum.iter_mut().zip(histogram).for_each(|(sum, count)| *sum += count);
}

pub(super) fn prices_of(histogram: &Histogram) -> Prices {
    let total = log(4 * histogram.iter().sum::<u32>() as usize + 256);
    histogram.map(|count| ((total - log(4 * count as usize + 1)) * PRICE_OF_A_BIT / BIT).min(DEAREST) as u16)
}

#[inline(always)]
fn price(histogram: &Histogram, prices: &Prices) -> u32 {
    histogram.iter().zip(prices).map(|(count, &price)| count * u32::from(price)).sum()
}

pub(super) struct Kinds {
    /// The first kind is the block as a whole.
    pub(super) prices: Vec<Prices>,
    pub(super) windows: Vec<Window>,
}

pub(super) struct Window {
    pub(super) place: Range<usize>,
    pub(super) kind: usize,
    /// What the window costs under that kind, and under its own frequencies.
    price: u32,
    least_price: u32,
}

impl Kinds {
    /// Each new kind starts from the window that the others suit the least.
    pub(super) fn of(text: &[u8]) -> Kinds {
        let window_count = (text.len() / (SAMPLING * WINDOW)).min(MOST_WINDOWS);
        let (mut histograms, mut windows, mut all) = (Buffer::filled(window_count, [0; 256]), Vec::new(), [0; 256]);
        for (index, histogram) in histograms.iter_mut().enumerate() {
            let start = (text.len() - WINDOW) / (window_count - 1).max(1) * index;
            count(&text[start..][..WINDOW], histogram);
            add(&mut all, histogram);
            let least_price = (entropy(histogram) * PRICE_OF_A_BIT / BIT) as u32;
            windows.push(Window { place: start..start + WINDOW, kind: 0, price: u32::MAX, least_price });
        }
        let (mut kinds, mut seed) = (Kinds { prices: Vec::new(), windows }, Some(all));
        while let Some(histogram) = seed.filter(|_| kinds.prices.len() < MAX_KINDS) {
            dispatch(
                #[inline(always)]
                |_| kinds.add(&histogram, &histograms),
            );
            let excesses = kinds.windows.iter().map(|window| window.price.saturating_sub(window.least_price));
            let strangest = excesses.zip(0..).max().filter(|&(excess, _)| excess > STRANGE);
            seed = strangest.map(|(_, index)| {
                kinds.windows[index].least_price = u32::MAX;
                histograms[index]
            });
        }
        kinds
    }

    /// Adds a kind that starts as `seed`, and is refined twice from the windows that it suits better than any kind so
    /// far.
    #[inline(always)]
    fn add(&mut self, seed: &Histogram, histograms: &[Histogram]) {
        let mut members = *seed;
        for _ in 0..2 {
            let prices = prices_of(&std::mem::replace(&mut members, *seed));
            for (window, histogram) in self.windows.iter().zip(histograms) {
                if price(histogram, &prices) < window.price {
                    add(&mut members, histogram);
                }
            }
        }
        let prices = prices_of(&members);
        for (window, histogram) in self.windows.iter_mut().zip(histograms) {
            if let price = price(histogram, &prices)
                && price < window.price
            {
                (window.kind, window.price) = (self.prices.len(), price);
            }
        }
        self.prices.push(prices);
    }
}

/// Whether each of two samples would cost half a bit more for each byte under the prices of the other.
pub(super) fn are_far_apart(samples: &[Histogram; 2], prices: &[Prices; 2]) -> bool {
    [0, 1].into_iter().all(|side| {
        let margin = samples[side].iter().sum::<u32>() * PRICE_OF_A_BIT as u32 / 2;
        price(&samples[side], &prices[1 - side]) > price(&samples[side], &prices[side]) + margin
    })
}
