//! A `mixing` block.

use std::collections::HashMap;

use super::range::Range;
use super::text::{Token, bytes, with_repeats, words};
use super::{bit_length, mix, reached, take_section};

pub fn decode(mut payload: &[u8], plain_len: usize) -> Vec<u8> {
    let side = &mut Range::new(take_section(&mut payload));
    with_repeats(side, plain_len, |side, n| match side.below(2) {
        1 => words(side, |side, tags, tokens| symbols(payload, tags, Some(tokens), side.count(), n)),
        _ => bytes(side, |_, tags| symbols(payload, tags, None, n, n)),
    })
}

pub fn log(x: i64) -> i64 {
    let bits = bit_length(x as usize);
    128 * i64::from(bits - 1) + (128.0 * (((x * 512) >> bits) as f64 / 256.0).log2()) as i64
}

pub fn stretch(chance: i64) -> i64 {
    log(2 * (chance / 16) + 1) - log(8191 - 2 * (chance / 16))
}

pub fn squash(odds: i64) -> i64 {
    static CHANCES: std::sync::LazyLock<Vec<i64>> =
        std::sync::LazyLock::new(|| (1..32_768).map(|p| log(p) - log(65_536 - p)).collect());
    match odds.clamp(-2047, 2047) {
        0 => 32_768,
        odds @ ..0 => 1 + CHANCES.partition_point(|&other| other < odds) as i64,
        odds => 65_536 - squash(-odds),
    }
}

fn adapt(chance: &mut i64, flag: bool, shift: u32) {
    *chance += (if flag { 65_535 } else { (1 << shift) - 1 } - *chance) >> shift;
}

fn hash(number: u64, key: u64) -> u64 {
    mix(mix(number, key), 0)
}

struct Node {
    number: usize,
    weights: [i64; 2],
    recent: i64,
}

fn prior([left, right]: [i64; 2]) -> i64 {
    (log(right) - log(left)).clamp(-2047, 2047)
}

/// Adds the nodes for the ranks from `first` on, under their first and last rank.
fn grow(weights: &[i64], first: usize, nodes: &mut HashMap<[usize; 2], Node>) {
    if weights.len() > 1 {
        let (all, mut before) = (weights.iter().sum::<i64>(), 0);
        let goes_left = |&&weight: &&i64| {
            before += weight;
            before - weight <= all - before
        };
        let (left, right) = weights.split_at(weights.iter().take_while(goes_left).count().clamp(1, weights.len() - 1));
        let sides = [left.iter().sum(), right.iter().sum()];
        let node = Node { number: first + left.len() - 1, weights: sides, recent: squash(prior(sides)) };
        nodes.insert([first, first + weights.len() - 1], node);
        grow(left, first, nodes);
        grow(right, first + left.len(), nodes);
    }
}

#[derive(Clone, Default)]
struct Row {
    cells: [i64; 15],
    check: u64,
    uses: usize,
}

/// The index of the row for `hash`, and a copy of it with the check and the uses that it is found with.
fn find(rows: &[Row], hash: u64) -> (usize, Row) {
    let (first, check) = (2 * (((hash >> 32) * (rows.len() as u64 / 2)) >> 32) as usize, (hash >> 24) % 4096);
    if let Some(index) = (first..first + 2).find(|&index| rows[index].check == check && rows[index].uses > 0) {
        return (index, rows[index].clone());
    }
    let index = first + usize::from(rows[first + 1].uses < rows[first].uses);
    (index, Row { cells: rows[index].cells, check, uses: 0 })
}

struct Mixer<'a> {
    flags: Range<'a>,
    weights: HashMap<[usize; 2], [i32; 8]>,
    verdicts: HashMap<[usize; 6], i64>,
    /// By list: the living followers, each with its place.
    alive: [Vec<(usize, usize)>; 4],
}

impl Mixer<'_> {
    fn support(&self) -> usize {
        self.alive.iter().fold(0, |support, alive| 3 * support + reached(alive.len(), &[1, 3]))
    }

    /// `says` tells what the flag would be for some rank.
    fn decide(&mut self, is_match: bool, own: [i64; 4], choices: [usize; 3], says: impl Fn(usize) -> bool) -> bool {
        let (mut inputs, mut keys) = (own.to_vec(), Vec::new());
        for (list, alive) in self.alive.iter().enumerate() {
            let yes = alive.iter().filter(|follower| says(follower.1)).count();
            let latest = alive.first().map_or([false; 2], |&(place, rank)| [says(rank), place == 0]).map(usize::from);
            keys.push([is_match.into(), list, yes, alive.len() - yes, latest[0], latest[1]]);
            let verdict =
                self.verdicts.entry(keys[list]).or_insert((32_768 * (2 * yes + 1) / (alive.len() + 1)) as i64);
            inputs.push(if alive.is_empty() { 0 } else { stretch(*verdict) });
        }
        let first = [10_000, 6000, 6000, 6000, 6000, 6000, 6000, 6000];
        let sets = [0, 1, 2].map(|set| *self.weights.entry([set, choices[set]]).or_insert(first));
        let weight = |lane: usize| sets.iter().fold(0i32, |sum, set| sum.wrapping_add(set[lane])) >> 4;
        let sum = (0..8).fold(0i32, |sum, lane| sum.wrapping_add(weight(lane).wrapping_mul(inputs[lane] as i32)));
        let chance = squash((sum >> 12).into());
        let flag = self.flags.flag(65_536 - chance);
        for (set, choice) in choices.into_iter().enumerate() {
            for (weight, input) in self.weights.get_mut(&[set, choice]).unwrap().iter_mut().zip(&inputs) {
                *weight = weight.wrapping_add(((input * (65_536 * i64::from(flag) - chance) + 32_768) >> 16) as i32);
            }
        }
        if is_match || self.support() > 0 {
            keys.iter().for_each(|key| adapt(self.verdicts.get_mut(key).unwrap(), flag, 7));
        }
        self.alive.iter_mut().for_each(|alive| alive.retain(|follower| says(follower.1) == flag));
        flag
    }

    fn descend(&mut self, nodes: &mut HashMap<[usize; 2], Node>, counters: &mut [Row], contexts: [u64; 2]) -> usize {
        let (mut span, mut rows, mut cell, mut depth) = ([0, nodes.len()], [0; 2], 0, 0);
        while let Some(node) = nodes.get_mut(&span) {
            if depth % 4 == 0 {
                rows = contexts.map(|context| {
                    let (index, row) = find(counters, mix(context, node.number as u64));
                    let cells = if row.uses == 0 { [32_768; 15] } else { row.cells };
                    counters[index] = Row { cells, uses: (row.uses + 1).min(15), ..row };
                    index
                });
                cell = 0;
            }
            let values = rows.map(|row| counters[row].cells[cell]);
            let [first, second] = values.map(|counter| reached(counter as usize % 16, &[1, 3, 6, 15]));
            let choices = [depth.min(15) + 16 * usize::from(self.support() > 0), self.support(), 5 * first + second];
            let own = [prior(node.weights), stretch(node.recent), stretch(values[0]), stretch(values[1])];
            let flag = self.decide(false, own, choices, |rank| rank > node.number);
            adapt(&mut node.recent, flag, 4);
            for (row, counter) in rows.into_iter().zip(values) {
                let rate = 65_536 / [3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 16, 19, 23, 28, 56][counter as usize % 16];
                let chance = counter / 16 + (((4095 * i64::from(flag) - counter / 16) * rate + 32_768) >> 16);
                counters[row].cells[cell] = 16 * chance + (counter % 16 + 1).min(15);
            }
            span = if flag { [node.number + 1, span[1]] } else { [span[0], node.number] };
            (cell, depth) = (2 * cell + 1 + usize::from(flag), depth + 1);
        }
        span[0]
    }
}

/// By rank: the kind and the last eight bytes, backwards, and the symbol.
fn ranked(tokens: Option<&[Token]>) -> Vec<(Vec<u8>, usize)> {
    let key = |&(bytes, is_word): &Token| {
        let kind = u8::from(is_word) + u8::from(is_word && bytes.first().is_some_and(u8::is_ascii_uppercase));
        [kind].iter().chain(bytes.iter().rev()).chain(&[0; 8]).take(9).copied().collect()
    };
    let keys = tokens.map_or(vec![vec![]; 256], |tokens| tokens.iter().chain(&[(&[][..], true)]).map(key).collect());
    let mut order: Vec<_> = keys.into_iter().zip(0..).collect();
    order.sort();
    order
}

fn symbols(coded: &[u8], tags: &[usize], tokens: Option<&[Token]>, count: usize, n: usize) -> Vec<usize> {
    let (order, mut nodes) = (ranked(tokens), HashMap::new());
    let uses = |tag: usize| (4..tag).fold(tag.min(4) as i64, |uses, _| uses * 13 / 8);
    grow(&order.iter().map(|&(_, symbol)| 32 * uses(tags[symbol]) + 1).collect::<Vec<_>>(), 0, &mut nodes);
    let pairs = (2 * count).min(n / 14 + 16_384).max(1);
    let [mut lists, mut counters] = [pairs, pairs / 3 + 1].map(|pairs| vec![Row::default(); 2 * pairs]);
    let mut mixer = Mixer {
        flags: Range::new(coded),
        weights: HashMap::new(),
        verdicts: HashMap::new(),
        alive: Default::default(),
    };
    let (mut ranks, mut last, mut fulfilled, mut times) =
        (Vec::<usize>::new(), 0u64, [49_152; 16], vec![0; order.len()]);
    let (mut places, mut source, mut length) = (vec![(0, 0); (count / 4).next_power_of_two()], 0, 0);
    for position in 0..count {
        let masks = [0xFFFF, 0xFFFF_FFFF, 0xFFFF_FFFF_FFFF, if tokens.is_some() { 0xFFFF_0000 } else { 0xFF_FF00 }];
        let found = [0, 1, 2, 3].map(|list| find(&lists, hash(list as u64 + 1, last & masks[list])));
        mixer.alive = found
            .each_ref()
            .map(|(_, row)| row.cells[..row.uses].iter().map(|&rank| rank as usize).enumerate().collect());
        let is_expected = length >= 4 && {
            let bits = bit_length(length) as usize;
            let trust = (2 * bits - 6 + (length >> (bits - 2)) % 2).min(15);
            let (own, choices) = ([0, 0, stretch(fulfilled[trust]), 128], [32 + trust, 81, 32 + mixer.support()]);
            let flag = mixer.decide(true, own, choices, |rank| rank == ranks[source]);
            adapt(&mut fulfilled[trust], flag, 7);
            flag
        };
        let contexts = tokens.map_or([hash(5, last & 0xFF), hash(6, last & 0xFFFF)], |_| {
            let key = &order[last as usize & 0xFFFF].0;
            let ending =
                key[..if key[1] > 127 { 4 } else { 2 }].iter().fold(0, |ending, &byte| 256 * ending + u64::from(byte));
            [hash(5, last & 0xFFFF), hash(6, ending)]
        });
        let rank = if is_expected { ranks[source] } else { mixer.descend(&mut nodes, &mut counters, contexts) };
        ranks.push(rank);
        for (index, mut row) in found {
            row.cells.rotate_right(1);
            (row.cells[0], row.uses) = (rank as i64, (row.uses + 1).min(15));
            lists[index] = row;
        }

        times[rank] += 1;
        let mut span = [0, nodes.len()];
        while let Some(node) = nodes.get_mut(&span).filter(|_| (times[rank]..=4).contains(&tags[order[rank].1])) {
            node.weights[usize::from(rank > node.number)] -= 32;
            span = if rank > node.number { [node.number + 1, span[1]] } else { [span[0], node.number] };
        }

        let (h, place_count) = (hash(0, last), places.len());
        let (check, candidate) = std::mem::replace(&mut places[(h >> 32) as usize % place_count], (h >> 56, position));
        length = if source > 0 && ranks[source] == rank { length + 1 } else { 0 };
        source += usize::from(source > 0);
        if length < 4 && check == h >> 56 && candidate > 0 {
            let same =
                (0..=candidate.min(63)).take_while(|back| ranks[candidate - back] == ranks[position - back]).count();
            if same > length {
                (source, length) = (candidate + 1, same);
            }
        }
        last = last << if tokens.is_some() { 16 } else { 8 } | rank as u64;
    }
    ranks.into_iter().map(|rank| order[rank].1).collect()
}
