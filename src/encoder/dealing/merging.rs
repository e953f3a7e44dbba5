//! Which stretches share a pile. Two piles stay apart if that gains more than it loses.
//!
//! Keeping them apart gains more the more their byte frequencies differ, since each then has a method and statistics of
//! its own. But the strings that both contain are then paid for twice, and there are the tables of one more part and
//! more entries in the list of stretches. Files of different types often share much text, so the frequencies alone
//! would mislead.

use bytemuck::Zeroable;

use super::kinds::{self, Histogram, MAX_KINDS};
use crate::encoder::finders::novelty;
use crate::encoder::records::plan::cost::{BIT, entropy, log};
use crate::format::transforms::piles::{MAX_PILES, Stretch, placed};
use crate::machine::buffer::Buffer;

/// Merging starts from this many piles: one for each of the longest stretches, and one for the other stretches of each
/// kind.
const FIRST_PILES: usize = 64;
const LONG: u32 = 16 << 10;
/// Bytes are counted in runs of this length, with gaps between the runs. The longer the text, the wider the gaps.
const RUN: usize = 64;

/// Coding two piles as one is taken to waste this many thousandths of their Kullback-Leibler divergence, but no more
/// than `MOST_WASTE` thousandths of their size.
const WASTE_OF_DIVERGENCE: i64 = 700;
const MOST_WASTE: i64 = 200;
/// Prices in bytes. A pile costs the tables of one more part. Each place where two piles meet costs an entry in the
/// list, and the context of the bytes after it.
const PRICE_OF_A_PILE: i64 = 400;
const PRICE_OF_A_MEETING: i64 = 6;
/// Piles are kept only if they gain this many thousandths of the block's coded size. Less is within the error of these
/// estimates, and not worth the time.
const LEAST_GAIN: i64 = 10;

#[derive(Clone, Zeroable)]
struct Pile {
    histogram: Histogram,
    /// These follow from the histogram: the count of each class of bytes, and the entropy of the bytes and of their
    /// classes.
    classes: [u32; CLASSES],
    bits: i64,
    class_bits: i64,
    /// About how many distinct strings it has.
    novel: i64,
    /// For each other pile: how many strings both have, and how often their stretches meet.
    shared: [i64; FIRST_PILES],
    meetings: [i64; FIRST_PILES],
}

/// Replaces the kind of each stretch by its pile. It merges the best pair of piles for as long as that pays, and until
/// at most [`MAX_PILES`] are left. Those keep their numbers, which may be higher.
pub(super) fn merge(text: &[u8], stretches: &mut [Stretch]) {
    set_long_ones_apart(stretches);
    let mut piles = survey(text, stretches);
    let mut homes: [usize; FIRST_PILES] = std::array::from_fn(|pile| pile);
    let mut open: Vec<usize> = (0..FIRST_PILES).filter(|&pile| piles[pile].histogram != [0; 256]).collect();
    let mut worths = vec![[0; FIRST_PILES]; FIRST_PILES];
    pairs(&open).for_each(|[a, b]| worths[a][b] = worth_of_merging(&piles, a, b));
    while let Some([a, b]) = pairs(&open).max_by_key(|&[a, b]| worths[a][b])
        && (worths[a][b] >= 0 || open.len() > MAX_PILES)
    {
        absorb(&mut piles, a, b);
        open.retain(|&pile| pile != b);
        homes.iter_mut().filter(|home| **home == b).for_each(|home| *home = a);
        pairs(&open).filter(|pair| pair.contains(&a)).for_each(|[a, b]| worths[a][b] = worth_of_merging(&piles, a, b));
    }
    let (size, mut gain) = (open.iter().map(|&pile| piles[pile].novel / 4).sum::<i64>(), 0);
    for &other in &open[1..] {
        gain -= worth_of_merging(&piles, open[0], other);
        absorb(&mut piles, open[0], other);
    }
    if 1000 * gain < LEAST_GAIN * size {
        homes.fill(0);
    }
    stretches.iter_mut().for_each(|stretch| stretch.pile = homes[stretch.pile as usize] as u32);
}

fn pairs(open: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    open.iter().enumerate().flat_map(move |(index, &b)| open[..index].iter().map(move |&a| [a, b]))
}

/// Starts each long stretch on a pile of its own. Two files may have the same byte frequencies, and yet no text in
/// common.
fn set_long_ones_apart(stretches: &mut [Stretch]) {
    let mut long: Vec<&mut Stretch> = stretches.iter_mut().filter(|stretch| stretch.len >= LONG).collect();
    long.sort_by_key(|stretch| !stretch.len);
    long.into_iter().zip(MAX_KINDS..FIRST_PILES).for_each(|(stretch, pile)| stretch.pile = pile as u32);
}

fn survey(text: &[u8], stretches: &[Stretch]) -> Vec<Pile> {
    let mut piles = vec![Pile::zeroed(); FIRST_PILES];
    let rarity = (text.len() >> 16).next_power_of_two().clamp(16, 256);
    let sampling = (text.len() >> 17).clamp(8, 40) | 1;
    // A hash table of sampled strings. The first word has the hash, with the last pile that added the string in its low
    // byte. The second has a bit for each pile that contains it.
    let mut seen = Buffer::filled((2 * text.len() / rarity).next_power_of_two(), [0u64; 2]);
    for (pile, place) in placed(stretches) {
        text[place.clone()]
            .chunks(sampling * RUN)
            .for_each(|runs| kinds::count(&runs[..runs.len().div_ceil(sampling)], &mut piles[pile].histogram));
        novelty::each_sampled_string(&text[place], rarity, |hash| {
            let (slot, check) = ((hash >> 40) as usize & (seen.len() - 1), hash >> 8 << 8);
            let [last, owners] = &mut seen[slot];
            if *last >> 8 << 8 != check {
                *owners = 0;
            }
            if *owners >> pile & 1 == 0 {
                if *owners != 0 {
                    let other = *last as u8 as usize;
                    piles[pile].shared[other] += rarity as i64;
                    piles[other].shared[pile] += rarity as i64;
                }
                piles[pile].novel += rarity as i64;
                (*last, *owners) = (check | pile as u64, *owners | 1 << pile);
            }
        });
    }
    for [a, b] in stretches.array_windows().map(|pair: &[Stretch; 2]| pair.map(|stretch| stretch.pile as usize)) {
        piles[a].meetings[b] += 1;
        piles[b].meetings[a] += 1;
    }
    piles.iter_mut().for_each(Pile::sum_up);
    piles
}

fn absorb(piles: &mut [Pile], a: usize, b: usize) {
    let Pile { histogram, novel, shared, meetings, .. } = piles[b].clone();
    kinds::add(&mut piles[a].histogram, &histogram);
    piles[a].sum_up();
    piles[a].novel = (piles[a].novel + novel - shared[a]).max(piles[a].novel).max(novel);
    for other in 0..FIRST_PILES {
        let both = (piles[a].shared[other] + shared[other], piles[a].meetings[other] + meetings[other]);
        (piles[a].shared[other], piles[a].meetings[other]) = both;
        (piles[other].shared[a], piles[other].meetings[a]) = both;
    }
}

/// How many bytes merging the two would save. It is negative if they are better apart.
fn worth_of_merging(piles: &[Pile], a: usize, b: usize) -> i64 {
    let (shared, pair) = (piles[a].shared[b].min(piles[a].novel).min(piles[b].novel), [&piles[a], &piles[b]]);
    let (both, mut worth) = (std::array::from_fn(|class| pair[0].classes[class] + pair[1].classes[class]), 0);
    for pile in pair {
        let (bits, sampled) = (pile.bits, pile.classes.iter().sum::<u32>());
        // A new string costs about half of a byte's entropy.
        let size_of = |strings: i64| strings * (bits / i64::from(sampled)) / (16 * BIT);
        let waste = (WASTE_OF_DIVERGENCE * (cross_entropy(&pile.classes, &both) - pile.class_bits) / bits.max(1))
            .clamp(0, MOST_WASTE);
        worth += size_of(shared) / 2 - size_of(pile.novel) * waste / 1000;
    }
    worth + PRICE_OF_A_PILE + PRICE_OF_A_MEETING * piles[a].meetings[b]
}

impl Pile {
    fn sum_up(&mut self) {
        self.classes.fill(0);
        (0..=255).zip(&self.histogram).for_each(|(byte, count)| self.classes[usize::from(class_of(byte))] += count);
        (self.bits, self.class_bits) = (entropy(&self.histogram), cross_entropy(&self.classes, &self.classes));
    }
}

const CLASSES: usize = 64;

/// All small letters are one class, and so are capitals and digits. A sorted list moves from letter to letter, and is
/// still of one kind.
fn class_of(byte: u8) -> u8 {
    match byte {
        0 | b'\t'..=b'\r' | b' '..=b'/' | b':'..=b'?' => byte,
        1..=8 | 14..=31 => 1,
        b'a'..=b'z' => 2,
        b'A'..=b'Z' => 3,
        0x80..=0xBF => 4,
        0xC0..=0xDF => 5,
        0xE0..=0xFE => 6,
        0xFF => 7,
        b'@' => 8,
        b'['..=b'`' => 14 + (byte - b'['),
        b'{'..=0x7F => 20 + (byte - b'{'),
        b'0'..=b'9' => b'0',
    }
}

/// What the bytes of `own` cost at the frequencies of `all`.
fn cross_entropy(own: &[u32; CLASSES], all: &[u32; CLASSES]) -> i64 {
    let total = log(all.iter().sum::<u32>() as usize);
    own.iter().zip(all).map(|(&count, &among_all)| i64::from(count) * (total - log(among_all as usize))).sum()
}
