//! The templates and the plans.

use std::collections::HashMap;

use crate::reference::mix;
use crate::reference::range::{Model, Range};
use crate::reference::text::models;

/// Each piece, and the column after it or 0.
pub type Template = Vec<(Vec<u8>, usize)>;

/// Returns the number of columns too.
pub fn templates(side: &mut Range, pool: &mut &[u8]) -> (Vec<Template>, usize) {
    let (mut line_ends, mut ways, mut expected) = (Model::default(), models::<2>(), HashMap::new());
    let (mut templates, mut count) = (Vec::new(), 1);
    for _ in 0..side.count() {
        let len = (0..pool.len()).filter(|&place| pool[place] == b'\n').nth(side.number(&mut line_ends)).unwrap();
        let text = &pool.split_off(..len + 1).unwrap()[..len];
        let (mut template, mut column): (Template, _) =
            (text.split(|&byte| byte == 0x7F).map(|piece| (piece.to_vec(), 0)).collect(), 0);
        for (piece, own) in template.split_last_mut().unwrap().1 {
            let seed = mix(0, if piece.len() < 5 { column as u64 + 1 } else { 0 });
            let hash = piece.iter().rev().take(8).fold(seed, |hash, &byte| mix(hash, byte.into()));
            let known = expected.entry(hash >> 32).or_insert(0);
            column = match side.symbol(&mut ways[usize::from(*known > 0)]) {
                0 => *known,
                1 => count,
                _ => side.below(count),
            };
            (*known, *own, count) = (column, column, count.max(column + 1));
        }
        templates.push(template);
    }
    (templates, count)
}

#[derive(Clone, Default)]
pub struct Plan {
    /// Each one's depth and sources.
    pub guesses: Vec<(usize, [usize; 2])>,
    pub context: [usize; 2],
    pub listing: usize,
    pub base: usize,
    pub tail: usize,
    pub sixes: Vec<usize>,
    pub alphabet: Alphabet,
}

#[derive(Clone, Default)]
pub struct Alphabet {
    bytes: Vec<u8>,
    /// 0 where it is free.
    pattern: Vec<u8>,
}

impl Alphabet {
    pub fn identifier(&self, stream: &mut Range, len: usize) -> Vec<u8> {
        let mut bytes: Vec<u8> = (0..len).map(|place| self.pattern.get(place).copied().unwrap_or(0)).collect();
        let (free, size): (Vec<usize>, _) = ((0..len).filter(|&place| bytes[place] == 0).collect(), self.bytes.len());
        for group in free.chunks((1usize << 27).ilog(size) as usize) {
            let mut number = stream.below(size.pow(group.len() as u32));
            for &place in group {
                (bytes[place], number) = (self.bytes[number % size], number / size);
            }
        }
        bytes
    }
}

fn gap(side: &mut Range, model: &mut Model, left: usize) -> usize {
    match side.symbol(model) {
        31 => left,
        30 => 30 + gap(side, model, left - 30),
        len => len,
    }
}

pub fn alphabet(side: &mut Range, models: &mut HashMap<String, Model>) -> Alphabet {
    let (mut bytes, mut pattern, mut byte, mut is_in) = (Vec::new(), Vec::new(), 0, false);
    while byte < 128 {
        let end = byte + gap(side, models.entry(if is_in { "ins" } else { "outs" }.into()).or_default(), 128 - byte);
        bytes.extend((byte as u8..end as u8).filter(|_| is_in));
        (byte, is_in) = (end, !is_in);
    }
    while pattern.len() < 64 {
        pattern.extend(vec![0; gap(side, models.entry("frees".into()).or_default(), 64 - pattern.len())]);
        pattern.extend((pattern.len() < 64).then(|| side.below(256) as u8));
    }
    Alphabet { bytes, pattern }
}

struct Planner<'a, 'b> {
    side: &'a mut Range<'b>,
    models: HashMap<String, Model>,
    count: usize,
}

pub fn plans(side: &mut Range, count: usize) -> Vec<Plan> {
    let mut planner = Planner { side, models: HashMap::new(), count };
    (0..count).map(|c| planner.plan(c)).collect()
}

impl Planner<'_, '_> {
    fn symbol(&mut self, model: &str) -> usize {
        self.side.symbol(self.models.entry(model.into()).or_default())
    }

    fn source(&mut self, model: &str, c: usize) -> usize {
        match self.symbol(model) {
            0 => 0,
            1 => 2,
            2 => 2 * c + 3,
            31 => self.side.below(2 * self.count + 2),
            s => 2 * (c + 3 - s) + 2,
        }
    }

    fn pair(&mut self, c: usize) -> [usize; 2] {
        match self.source("firsts", c) {
            0 => [0, 0],
            first => [first, self.source("seconds", c)],
        }
    }

    fn plan(&mut self, c: usize) -> Plan {
        let mut plan = Plan::default();
        for i in 0..self.symbol("guess counts") {
            let depth = self.symbol(&format!("depths {i}"));
            plan.guesses.push((depth, if depth == 0 { [self.source("copies", c), 0] } else { self.pair(c) }));
        }
        plan.context = self.pair(c);
        let extras = self.symbol("extras");
        plan.listing = extras / 4;
        if extras & 2 != 0 {
            (plan.base, plan.tail) = (self.source("bases", c), self.symbol("tails"));
            plan.sixes = (0..self.symbol("six counts")).map(|_| self.symbol("sixes")).collect();
        }
        if extras & 1 != 0 {
            plan.alphabet = alphabet(self.side, &mut self.models);
        }
        plan
    }
}
