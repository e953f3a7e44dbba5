//! The values that no guess has.

use super::{Decoder, Value};
use crate::reference::range::Model;
use crate::reference::{bit_length, mix, reached};

const INDEXED: usize = 1;
const RECENT: usize = 2;

#[derive(Clone, Copy)]
struct Key(u64, u64);

impl Key {
    fn of_column(c: usize) -> Key {
        Key(mix(0, c as u64 + 1), 0)
    }

    fn and(self, detail: usize) -> Key {
        Key(self.0.rotate_left(9) ^ (detail as u64 + 1), self.1)
    }

    fn alone(self) -> Key {
        Key(self.0, 0)
    }

    fn hash(self) -> u64 {
        mix(0, self.0 ^ self.1) >> 32
    }
}

fn digits_of_group(group: usize) -> usize {
    reached(group, &[14, 19, 21, 22])
}

fn first_of_group(group: usize) -> usize {
    (0..group).map(|lower| 1 << (5 * digits_of_group(lower))).sum()
}

impl Decoder<'_> {
    fn model(&mut self, key: Key) -> u64 {
        if !self.models.contains_key(&key.hash()) {
            if self.models.len() == 8192 + self.n / 128 {
                self.models.clear();
            }
            let model = self.models.get(&key.alone().hash()).map_or(Model::new(255), |general| general.heir(4));
            self.models.insert(key.hash(), model);
        }
        key.hash()
    }

    fn teach(&mut self, key: Key, symbol: usize) {
        let hash = self.model(key.alone());
        self.models.get_mut(&hash).unwrap().update(symbol);
    }

    fn keyed(&mut self, key: Key) -> usize {
        let hash = self.model(key);
        let model = self.models.get_mut(&hash).unwrap();
        let seen = model.seen();
        let symbol = match &mut self.mixed {
            Some(mixed) => mixed.symbol(&mut self.stream, model, key.0),
            None => self.stream.symbol(model),
        };
        if key.1 != 0 && seen < 16 {
            self.teach(key, symbol);
        }
        symbol
    }

    fn large(&mut self, key: Key) -> usize {
        let mut symbol = self.keyed(key);
        if symbol == 31 {
            symbol += self.keyed(key.alone().and(99));
        }
        symbol + if symbol == 62 { self.stream.below(8) } else { 0 }
    }

    fn plain(&mut self, bits: usize) -> usize {
        match bits {
            0 => 0,
            1..=24 => self.stream.below(1 << bits),
            _ => self.plain(24) << (bits - 24) | self.plain(bits - 24),
        }
    }

    fn low_bits(&mut self, key: Key, bits: usize) -> usize {
        match &mut self.mixed {
            Some(mixed) => mixed.low_bits(&mut self.stream, key.0, bits),
            None => self.plain(bits),
        }
    }

    fn member(&mut self, key: Key, class: usize) -> usize {
        match class.min(61).saturating_sub(2) {
            ..2 => class,
            bits @ 11.. => (1 << bits) + self.low_bits(key.and(class), bits),
            bits => {
                let low = bits.saturating_sub(5);
                let top = self.keyed(key.alone().and(class));
                (1 << bits) + ((top % (1 << (bits - low))) << low) + self.low_bits(key.and(class).and(top), low)
            }
        }
    }

    fn amount(&mut self, key: Key) -> usize {
        let class = self.large(key);
        self.member(key, class)
    }

    pub(super) fn given(&mut self, c: usize) -> Value {
        let ([first, second], listing) = (self.columns[c].plan.context, self.columns[c].plan.listing);
        let size = self.last_delta.unsigned_abs();
        let context = match (first, listing) {
            (1.., _) => mix(mix(1, self.sources[first].word), self.sources[second].word) | 1,
            (0, 0) => mix(1, if size < 4 { size } else { u64::from(bit_length(size as usize)) + 1 }) | 1,
            _ => 0,
        };
        let key = Key(Key::of_column(c).0, context);
        let (way, mut used_example) = (self.keyed(key), None);
        let mut k = key.and(way);
        let value = match way {
            0 if c == 0 => Value { word: self.next_template, bytes: vec![] },
            4 if c == 0 => Value { word: self.amount(k) as u64, bytes: vec![] },
            0 => {
                used_example = Some(15);
                self.pooled(c)
            }
            1 => self.identifier(c, k),
            2 | 3 => {
                let rank = *used_example.insert(if way == 2 { 0 } else { self.amount(k) });
                self.with_other_numbers(c, rank)
            }
            4 => {
                let after = self.amount(k);
                self.shared[self.shared.len() - 1 - after].clone()
            }
            9.. if listing == INDEXED => {
                let mut place = 0;
                for _ in 0..digits_of_group(way - 9) {
                    let digit = self.keyed(k);
                    (place, k) = (32 * place + digit, k.and(digit));
                }
                self.columns[c].list[first_of_group(way - 9) + place].clone()
            }
            9.. if listing == RECENT => {
                let after = self.member(k, way - 9);
                self.columns[c].list.iter().nth_back(after).unwrap().clone()
            }
            _ => self.as_deltas(c, way, k),
        };
        let is_listed = way >= 9 && listing != 0;
        self.guesses.troubled = true;
        self.guesses.spelled |= !is_listed && c > 0;
        if !(is_listed && listing == INDEXED) {
            self.learn(c, &value, used_example);
        }
        value
    }

    fn learn(&mut self, c: usize, value: &Value, used_example: Option<usize>) {
        let (listing, index) = (self.columns[c].plan.listing, self.columns[c].list.len());
        if listing != 0 && index < 1 << 20 && self.listed < 8192 + self.n / 16 {
            if listing == INDEXED {
                let group = (0..23).rfind(|&group| first_of_group(group) <= index).unwrap();
                let digit = |place: usize| ((index - first_of_group(group)) >> (5 * place)) % 32;
                let mut key = Key::of_column(c);
                for symbol in [9 + group].into_iter().chain((0..digits_of_group(group)).rev().map(digit)) {
                    self.teach(key, symbol);
                    self.mixed.iter_mut().for_each(|mixed| mixed.teach(key.0, symbol));
                    key = key.and(symbol);
                }
            }
            self.columns[c].list.push(value.clone());
            self.listed += 1;
        }
        if c == 0 {
            self.next_template = self.next_template.max(value.word + 1);
        }
        if let Some(rank) = used_example {
            self.columns[c].examples.remove(rank);
            self.columns[c].examples.insert(0, value.clone());
        }
        self.shared.extend((value.bytes.len() >= 4).then(|| value.clone()));
    }

    fn pooled(&mut self, c: usize) -> Value {
        let mut bytes = Vec::new();
        loop {
            match *self.columns[c].strings.split_off_first().unwrap() {
                b'\n' if self.keyed(Key::of_column(c).and(255)) != 1 => return self.spelled(bytes),
                byte => bytes.push(byte),
            }
        }
    }

    fn identifier(&mut self, c: usize, k: Key) -> Value {
        let len = self.amount(k);
        let bytes = self.columns[c].plan.alphabet.identifier(&mut self.stream, len);
        self.spelled(bytes)
    }

    fn as_deltas(&mut self, c: usize, way: usize, k: Key) -> Value {
        let delta = match way {
            5 => self.amount(k) as i64,
            6 => -(self.amount(k) as i64),
            7 => self.columns[c].last_delta,
            8 => self.last_delta,
            _ => self.member(k, way - 9) as i64,
        };
        (self.columns[c].last_delta, self.last_delta) = (delta, delta);
        let (plan, mut rest) = (&self.columns[c].plan, delta.abs());
        let mut bytes = self.sources[plan.base].bytes.clone();
        for (distance, byte) in bytes.iter_mut().rev().skip(plan.tail).enumerate() {
            if byte.is_ascii_digit() && rest != 0 {
                let radix = if plan.sixes.contains(&distance) { 6 } else { 10 };
                let mut digit = i64::from(*byte - b'0') + delta.signum() * (rest % radix);
                rest /= radix;
                if !(0..radix).contains(&digit) {
                    (digit, rest) = (digit - delta.signum() * radix, rest + 1);
                }
                *byte = (i64::from(b'0') + digit) as u8;
            }
        }
        assert_eq!(rest, 0);
        self.spelled(bytes)
    }

    fn with_other_numbers(&mut self, c: usize, rank: usize) -> Value {
        let (example, mut bytes, mut i, mut unchanged) =
            (self.columns[c].examples[rank].bytes.clone(), Vec::new(), 0, true);
        for run in
            example.chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()).flat_map(|digits| digits.chunks(18))
        {
            let Ok(old) = String::from_utf8_lossy(run).parse::<usize>() else {
                bytes.extend(run);
                continue;
            };
            let k = Key::of_column(c).and(256 + 2 * i.min(15) + usize::from(unchanged));
            let padding = if run.len() > 1 && run[0] == b'0' { run.len() } else { 0 };
            let (number, width) = match self.large(k) {
                0 => (old, padding),
                1 => (old + self.amount(k.and(101)), padding),
                2 => (old.wrapping_sub(self.amount(k.and(102))), padding),
                3 => {
                    let width = self.keyed(k.and(103)).clamp(1, 18);
                    (self.amount(k.and(104)) % 10usize.pow(width as u32), width)
                }
                symbol => (self.member(k, symbol - 4), padding),
            };
            let digits = format!("{number:0width$}").into_bytes();
            (i, unchanged) = (i + 1, unchanged && digits == run);
            bytes.extend(digits);
        }
        self.spelled(bytes)
    }
}
