//! What a `mixed-records` block reads differently.

use std::collections::HashMap;

use super::Value;
use super::side::Plan;
use crate::reference::mix;
use crate::reference::mixing::{log, squash, stretch};
use crate::reference::range::{Model, Range};

const OFFER: usize = 0;
const SYMBOL: usize = 1;
const LOW_BIT: usize = 2;

#[derive(Clone)]
struct Row {
    check: u64,
    credit: u8,
    counters: [i64; 32],
}

#[derive(Default)]
struct Memory {
    len: u64,
    rows: HashMap<u64, Row>,
}

impl Memory {
    /// Spare rows have numbers from `len` on.
    fn find(&mut self, hashes: impl Iterator<Item = u64>) -> Vec<u64> {
        let find = |(hash, spare): (u64, u64)| {
            let (mut number, check) = (((hash >> 32) * self.len) >> 32, ((hash >> 26) % (1 << 14)) | 1);
            match self.rows.get_mut(&number) {
                Some(row) if row.check == check => {
                    row.credit = 3;
                    return number;
                }
                Some(row) if row.credit > 0 => (row.credit, number) = (row.credit - 1, self.len + spare),
                _ => {}
            }
            self.rows.insert(number, Row { check, credit: 0, counters: [32_768; 32] });
            number
        };
        hashes.zip(0..).map(find).collect()
    }

    fn read(&self, rows: &[u64], node: usize) -> Vec<i64> {
        rows.iter().map(|row| self.rows[row].counters[node]).collect()
    }

    fn count(&mut self, rows: &[u64], node: usize, flag: bool) {
        for (row, counter) in rows.iter().zip(self.read(rows, node)) {
            let (seen, c) = (counter % 16, counter / 16);
            let rate = [128, 88, 64, 54, 44, 35, 33, 31, 29, 27, 25, 23, 21, 19, 17, 7][seen as usize];
            let c = c + (((if flag { 4095 } else { 0 } - c) * rate + 128) >> 8);
            self.rows.get_mut(row).unwrap().counters[node] = 16 * c + (seen + 1).min(15);
        }
    }
}

#[derive(Default)]
pub struct Mixed {
    n: usize,
    /// For offers, and for the rest.
    memories: [Memory; 2],
    /// By table and choice: the weights and the eagerness.
    sets: HashMap<[usize; 3], (Vec<i32>, i64)>,
    column: usize,
    witnesses: Vec<u64>,
    has_symbol: bool,
    story: u64,
    values: Vec<u64>,
    stories: Vec<u64>,
    stories_by_column: HashMap<usize, Vec<u64>>,
}

/// The last `N`, the latest first.
fn last<const N: usize>(all: &[u64]) -> [u64; N] {
    std::array::from_fn(|back| all.iter().nth_back(back).copied().unwrap_or(0))
}

fn all(words: &[u64]) -> u64 {
    words.iter().fold(0, |hash, &word| mix(hash, word))
}

impl Mixed {
    pub fn new(n: usize) -> Self {
        let memories = [65_536 + n / 32, 16_384 + n / 96].map(|len| Memory { len: len as u64, ..Memory::default() });
        Mixed { n, memories, ..Mixed::default() }
    }

    pub fn start_value(&mut self, c: usize, plan: &Plan, sources: &[Value]) {
        let pair = |pair: [usize; 2]| all(&pair.map(|source| sources[source].word));
        let (own, template) = (sources[2 * c + 2].word, sources[2].word);
        let (values, stories) = (last::<4>(&self.values), last::<4>(&self.stories));
        let own_stories = last::<3>(self.stories_by_column.entry(c).or_default());
        let said = [
            mix(all(&stories), template),
            stories[0],
            all(&own_stories),
            own_stories[0],
            0,
            template,
            pair(plan.context),
            pair(plan.guesses.first().map_or([0; 2], |guess| guess.1)),
            own,
            all(&[own, values[0]]),
        ];
        self.witnesses = said.into_iter().chain(values).zip(1..).map(|(word, number)| mix(number, word)).collect();
        (self.column, self.story, self.has_symbol) = (c, 0, false);
    }

    pub fn end_value(&mut self, value: &Value) {
        self.values.push(value.word);
        self.stories.push(self.story);
        self.stories_by_column.entry(self.column).or_default().push(self.story);
    }

    fn find(&mut self, witnesses: std::ops::Range<usize>, subject: u64) -> Vec<u64> {
        self.memories[1].find(self.witnesses[witnesses].iter().map(|&witness| mix(witness, subject)))
    }

    fn decide(&mut self, stream: &mut Range, (kind, hash, odds): (usize, u64, i64), rows: &[u64], node: usize) -> bool {
        let counters = self.memories[kind.min(1)].read(rows, node);
        let inputs: Vec<i64> =
            [odds, 128].into_iter().chain(counters.iter().map(|&counter| stretch(counter))).collect();
        let knowing = counters.iter().filter(|&&counter| counter % 16 > 0).count();
        let hashed = ((hash >> 32) * (4096 + self.n as u64 / 2048)) >> 32;
        let choices = [[0, kind, knowing], [1, kind, self.column], [2, 0, hashed as usize]];
        let weights = choices.map(|choice| {
            let first = if choice[0] == 0 { [&[30_000, 0][..], &[5000; 14]].concat() } else { vec![0; 16] };
            self.sets.entry(choice).or_insert((first, 65_535)).0.clone()
        });
        let term = |(i, &input): (usize, &i64)| {
            (weights.iter().fold(0i32, |sum, set| sum.wrapping_add(set[i])) >> 4).wrapping_mul(input as i32)
        };
        let chance = squash((inputs.iter().enumerate().map(term).fold(0, i32::wrapping_add) >> 12).into());
        let flag = stream.flag(65_536 - chance);
        let error = if flag { 65_536 } else { 0 } - chance;
        for (choice, lasting) in choices.into_iter().zip([8, 16, 32]).filter(|_| error.abs() >= 1024) {
            let (weights, eagerness) = self.sets.get_mut(&choice).unwrap();
            let step = (error * (lasting + *eagerness / 256)) >> 6;
            for (weight, input) in weights.iter_mut().zip(&inputs) {
                *weight = weight.wrapping_add(((input * step + 32_768) >> 16) as i32);
            }
            *eagerness -= *eagerness / 1024;
        }
        self.memories[kind.min(1)].count(rows, node, flag);
        flag
    }

    pub fn offer(&mut self, stream: &mut Range, chance: i64, offer: u64, candidate: u64) -> bool {
        let odds = log(65_536 - chance) - log(chance);
        let flag = if odds.abs() > 896 {
            stream.flag(chance)
        } else {
            let hash = |(i, &witness)| if i < 4 { mix(witness, offer) } else { mix(mix(witness, offer), candidate) };
            let rows = self.memories[0].find(self.witnesses.iter().enumerate().map(hash));
            self.decide(stream, (OFFER, mix(0, offer), odds), &rows, 1)
        };
        self.story = mix(self.story, offer ^ if flag { 256 } else { 0 });
        flag
    }

    pub fn symbol(&mut self, stream: &mut Range, model: &mut Model, subject: u64) -> usize {
        let (mut rows, mut node, mut low) = (Vec::new(), 1, 0);
        for half in [16, 8, 4, 2, 1] {
            let [a, b, c] = [low, low + half, low + 2 * half].map(|symbol| model.start(symbol));
            let odds = log(c - b) - log(b - a);
            let flag = if odds.abs() > 896 {
                stream.flag(squash(-odds))
            } else {
                if rows.is_empty() {
                    rows = self.find(0..14, subject);
                }
                self.decide(stream, (SYMBOL, mix(subject, node as u64), odds), &rows, node)
            };
            (node, low) = (2 * node + usize::from(flag), low + half * usize::from(flag));
        }
        model.update(low);
        if !self.has_symbol {
            (self.story, self.has_symbol) = (mix(self.story, low as u64 + 1), true);
        }
        self.witnesses[4] = mix(self.witnesses[4], low as u64);
        low
    }

    pub fn teach(&mut self, subject: u64, symbol: usize) {
        let (rows, mut node) = (self.find(5..14, subject), 1);
        for flag in [16, 8, 4, 2, 1].map(|half| symbol & half != 0) {
            self.memories[1].count(&rows, node, flag);
            node = 2 * node + usize::from(flag);
        }
    }

    pub fn low_bits(&mut self, stream: &mut Range, mut subject: u64, bits: usize) -> usize {
        let mut number = 0;
        for places in (0..bits as u64).collect::<Vec<_>>().chunks(5) {
            let (rows, mut node) = (self.find(3..7, subject), 1);
            for &place in places {
                let flag = self.decide(stream, (LOW_BIT, mix(mix(1, self.column as u64), place), 0), &rows, node);
                (node, number) = (2 * node + usize::from(flag), 2 * number + usize::from(flag));
            }
            subject = mix(subject, (node - (1 << places.len())) as u64);
        }
        number
    }
}
