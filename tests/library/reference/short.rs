//! Methods 15 to 18, and dictionaries.

use std::collections::HashMap;

use super::mix;
use super::range::{Model, Range};

#[derive(Clone, Default)]
struct Models {
    broad: HashMap<usize, Model>,
    /// By slot, with what it was made for.
    narrow: HashMap<u64, (u64, Model)>,
}

impl Models {
    fn narrow(&self, context: u64) -> Option<Model> {
        self.narrow.get(&(context >> 50)).filter(|entry| entry.0 == context >> 16).map(|entry| entry.1.clone())
    }
}

#[derive(Clone, Default)]
pub struct Run {
    text: Vec<u8>,
    base_len: usize,
    lists: HashMap<u64, Vec<usize>>,
    own: Models,
    base: Models,
    is_broad: bool,
    is_fixed: bool,
    recent: usize,
    older: usize,
    literals: usize,
    field: u64,
}

fn built_in(context: usize) -> Model {
    let mut rows = include_str!("../../../src/format/short/odds.txt").lines();
    let start = format!("{context:04} ");
    let row = rows.find_map(|row| row.strip_prefix(&start));
    let weight = |character: u8| i64::from(4 + (character - 48) % 4) << ((character - 48) / 4);
    row.map_or(Model::new(250), |row| Model::weighted(&row.bytes().map(weight).collect::<Vec<_>>(), 24, 250))
}

fn blur(word: u64) -> u64 {
    u64::from_le_bytes(word.to_le_bytes().map(|byte| if byte.is_ascii_digit() { b'0' } else { byte }))
}

/// The run that a dictionary leaves.
fn load(file: &[u8]) -> Run {
    let (body, checksum) = file.split_at(file.len() - 4);
    assert_eq!(crc32fast::hash(body).to_le_bytes(), checksum);
    let mut stream = Range::new(body.strip_prefix(b"\xB7WPD\x01").unwrap());
    let (mut run, mut lengths) = (Run { text: vec![b'\n'; 8], ..Run::default() }, Model::default());
    while let len @ 1.. = stream.number(&mut lengths) {
        run.steps(&mut stream, len);
        run.text.extend([b'\n'; 8]);
        (run.recent, run.older, run.literals, run.field) = (0, 0, 0, 0);
    }
    run.own.narrow.retain(|_, entry| entry.1.seen() > 8);
    run
}

impl Run {
    pub fn block(&mut self, method: u8, mut payload: &[u8], plain_len: usize, dictionary: &[u8]) -> Vec<u8> {
        if method == 17 {
            assert_eq!(payload.split_off(..3).unwrap(), &dictionary[dictionary.len() - 4..][..3]);
            let Run { text, lists, own, .. } = load(dictionary);
            *self = Run { base_len: text.len(), text, lists, base: own, ..Run::default() };
        } else if method != 18 {
            *self = Run::default();
        }
        let mut stream = Range::new(payload);
        if method != 18 {
            self.text.extend([b'\n'; 8]);
            self.is_broad = method != 17 && stream.below(2) == 1;
        }
        self.is_fixed = method == 17 && plain_len <= 8192;
        self.steps(&mut stream, plain_len);
        self.text[self.text.len() - plain_len..].to_vec()
    }

    fn coded(&mut self, stream: &mut Range, b: usize, n: u64) -> usize {
        let mut broad = self.own.broad.get(&b).or(self.base.broad.get(&b)).cloned().unwrap_or_else(|| built_in(b));
        let symbol;
        if self.is_fixed {
            return stream.symbol(&mut self.base.narrow(n).unwrap_or(broad));
        } else if self.is_broad {
            symbol = stream.symbol(&mut broad);
        } else {
            let mut narrow = self.own.narrow(n).or(self.base.narrow(n)).unwrap_or(broad.heir(6));
            let is_young = narrow.seen() < 16;
            symbol = stream.symbol(&mut narrow);
            if is_young {
                broad.update(symbol);
            }
            self.own.narrow.insert(n >> 50, (n >> 16, narrow));
        }
        self.own.broad.insert(b, broad);
        symbol
    }

    fn last(&self) -> u64 {
        u64::from_be_bytes(*self.text.last_chunk().unwrap())
    }

    fn steps(&mut self, stream: &mut Range, len: usize) {
        let end = self.text.len() + len;
        while self.text.len() < end {
            let (here, last) = (self.text.len(), self.last());
            let (byte, list) = (last as u8, mix(1, last % 65_536) >> 52);
            let (context, detail, common) = match byte.is_ascii_alphabetic() || byte == b' ' || byte > 127 {
                true => (last % 65_536, self.literals > 0, b" etaoinsrhldcumpfgyb"),
                false => {
                    let context = self.field ^ ((1 + self.literals.min(20) as u64) * 65_536);
                    (context, byte.is_ascii_digit(), b"0123456789 ,.:\"-_/\n=")
                }
            };
            let (byte, follows_literal) = (usize::from(byte), usize::from(self.literals > 0));
            match self.coded(stream, 2 * byte + follows_literal, mix(1 + u64::from(detail), context)) {
                s @ ..20 => self.literal(common[s]),
                s @ ..28 => {
                    let low = self.coded(stream, 512 + 8 * byte + s - 20, mix(s as u64 - 12, context));
                    self.literal((32 * (s - 20) + low) as u8);
                }
                s => {
                    let source = self.source(stream, s, byte, list);
                    self.copy(stream, s, source, end - here);
                }
            }
            self.lists.entry(list).or_default().push(here);
        }
        assert_eq!(self.text.len(), end);
    }

    fn literal(&mut self, byte: u8) {
        self.text.push(byte);
        self.literals += 1;
    }

    fn source(&mut self, stream: &mut Range, s: usize, byte: usize, list: u64) -> usize {
        let (here, match_end) = (self.text.len(), self.text.len() - self.literals);
        match s {
            28 => here - self.recent,
            29 => {
                let value = self.text[match_end - self.recent..match_end].iter().take(32);
                match_end - self.recent + value.take_while(|byte| byte.is_ascii_alphanumeric()).count()
            }
            30 => here - self.older,
            _ => {
                let (top, bits) = match self.coded(stream, 2560 + byte, mix(3, list)) {
                    0 => (1, 0),
                    r @ ..19 => (3 - r % 2, (r - 1) / 2),
                    r => (1, r - 9),
                };
                let rank = (top << bits) + stream.below(1 << bits);
                self.lists[&list][self.lists[&list].len() - rank]
            }
        }
    }

    fn copy(&mut self, stream: &mut Range, s: usize, source: usize, lacking: usize) {
        let here = self.text.len();
        let known = &self.text[source..if source < self.base_len { self.base_len } else { here }];
        let head = known.iter().take(8).rfold(0, |head, &byte| 256 * head + u64::from(byte));
        let h = mix(s as u64 - 12, blur(head));
        let len = match self.coded(stream, 2816 + usize::from(s == 31), h) {
            n @ ..16 => 2 + n,
            n @ ..30 => 18 + 32 * (n - 16) + self.coded(stream, 2818 + (n - 16).min(1), mix(h, n as u64 - 16)),
            30 => {
                let bits = self.coded(stream, 2820, mix(4, 0)) % 16;
                465 + (1 << bits) + stream.below(1 << bits)
            }
            _ => lacking,
        };
        assert!(source >= self.base_len || source + len <= self.base_len);
        (source..source + len).for_each(|address| self.text.push(self.text[address]));
        self.older = if s >= 30 { self.recent } else { self.older };
        (self.recent, self.literals, self.field) = (here - source, 0, mix(0, blur(self.last())));
    }
}
