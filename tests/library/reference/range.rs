//! The range decoder, and the vocabulary that is stored with it.

use std::collections::HashMap;

#[derive(Clone)]
pub struct Model {
    starts: Vec<i64>,
    seen: i64,
    memory: i64,
}

impl Default for Model {
    fn default() -> Self {
        Model::new(96)
    }
}

impl Model {
    pub fn new(memory: i64) -> Self {
        Model { starts: (0..=32).map(|symbol| 1024 * symbol).collect(), seen: 0, memory }
    }

    pub fn weighted(weights: &[i64], seen: i64, memory: i64) -> Self {
        let below = |symbol: usize| weights[..symbol].iter().sum::<i64>();
        Model {
            starts: (0..=32).map(|symbol| symbol as i64 + 32_736 * below(symbol) / below(32)).collect(),
            seen,
            memory,
        }
    }

    pub fn inherit(&mut self, other: &Model) {
        if self.seen == 0 {
            (self.starts, self.seen) = (other.starts.clone(), other.seen.min(8));
        }
    }

    pub fn seen(&self) -> i64 {
        self.seen
    }

    pub fn start(&self, symbol: usize) -> i64 {
        self.starts[symbol]
    }

    pub fn heir(&self, most_seen: i64) -> Model {
        Model { seen: self.seen.min(most_seen), ..self.clone() }
    }

    pub fn update(&mut self, symbol: usize) {
        for other in 0..32 {
            let target = other as i64 + if other > symbol { 32_736 } else { 0 };
            self.starts[other] += ((target - self.starts[other]) * (65_535 / (self.seen + 2))).div_euclid(65_536);
        }
        self.seen = self.memory.min(self.seen + 1);
    }
}

pub struct Range<'a> {
    bytes: &'a [u8],
    offset: u64,
    range: u64,
}

impl<'a> Range<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut decoder = Range { bytes, offset: 0, range: u64::MAX };
        decoder.shift_in(8);
        decoder
    }

    fn shift_in(&mut self, count: usize) {
        for _ in 0..count {
            self.offset = self.offset << 8 | u64::from(*self.bytes.split_off_first().unwrap_or(&0));
        }
    }

    /// Chooses among intervals of `total`, where `find` gives the number, start and end of the one at a point.
    fn choose(&mut self, total: u64, find: impl Fn(u64) -> (usize, u64, u64)) -> usize {
        let unit = self.range / total;
        let (number, start, end) = find((self.offset / unit).min(total - 1));
        (self.offset, self.range) = (self.offset - unit * start, unit * (end - start));
        if self.range < 1 << 32 {
            self.range <<= 32;
            self.shift_in(4);
        }
        number
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.choose(count as u64, |point| (point as usize, point, point + 1))
    }

    pub fn flag(&mut self, of_false: i64) -> bool {
        let split = of_false as u64;
        self.choose(65_536, |point| if point < split { (0, 0, split) } else { (1, split, 65_536) }) == 1
    }

    pub fn blended(&mut self, a: &mut Model, b: &mut Model) -> usize {
        let start = |symbol: usize| (a.starts[symbol] + b.starts[symbol]) as u64 / 2;
        let symbol = self.choose(32_768, |point| {
            let symbol = (0..32).rfind(|&symbol| start(symbol) <= point).unwrap();
            (symbol, start(symbol), start(symbol + 1))
        });
        a.update(symbol);
        b.update(symbol);
        symbol
    }

    pub fn symbol(&mut self, model: &mut Model) -> usize {
        self.blended(model, &mut model.clone())
    }

    pub fn number(&mut self, model: &mut Model) -> usize {
        match self.symbol(model) {
            small @ ..8 => small,
            large => (1 << (large - 5)) + self.below(1 << (large - 5)),
        }
    }

    pub fn count(&mut self) -> usize {
        self.number(&mut Model::default())
    }

    /// The tokens and their tags.
    pub fn vocabulary(&mut self) -> Vec<(Vec<u8>, usize)> {
        let count = self.count();
        let alphabet: Vec<usize> = (0..self.count()).map(|_| self.below(2304)).collect();
        let mut models: [HashMap<(char, [usize; 4]), Model>; 2] = Default::default();
        let mut read = |kind: char, a: [usize; 4], b: [usize; 4]| {
            let [first, second] = &mut models;
            self.blended(first.entry((kind, a)).or_default(), second.entry((kind, b)).or_default())
        };
        let (mut tokens, mut ranks, mut shared, mut tag) = (Vec::new(), Vec::<usize>::new(), 0, 0);
        for _ in 0..count {
            shared = read('s', [ranks.len().min(31); 4], [shared; 4]);
            let mut replaced = Some(ranks.get(shared).copied().unwrap_or(0));
            ranks.truncate(shared);
            loop {
                let back = |steps: usize| ranks.len().checked_sub(steps).map_or(0, |index| ranks[index]);
                let (branch, near, far) =
                    replaced.take().map_or((0, back(1), back(2)), |replaced| (1, replaced, back(1)));
                let mut rank = 0;
                for escapes in 0.. {
                    let narrow = [escapes.min(3), branch, near.min(63), 0];
                    let symbol = read('r', narrow, [narrow[0], narrow[1], narrow[2], far.min(63)]);
                    rank += symbol;
                    if symbol < 31 {
                        break;
                    }
                }
                if rank == 0 {
                    break;
                }
                ranks.push(rank);
            }
            tag = read('t', [ranks.len().min(31); 4], [tag; 4]);
            let spell = |&rank: &usize| match alphabet[rank - 1] {
                byte @ ..256 => vec![byte as u8],
                pair => vec![0xC0 + ((pair - 256) / 64) as u8, 0x80 + (pair % 64) as u8],
            };
            tokens.push((ranks.iter().flat_map(spell).collect(), tag));
        }
        tokens
    }
}
