//! A `records` or `mixed-records` block.

mod guesses;
mod mixed;
pub mod side;
mod ways;

use std::collections::HashMap;

use super::range::{Model, Range};
use super::text::with_repeats;
use super::{take_section, wpk};
use guesses::Guesses;
use mixed::Mixed;
use side::Plan;

#[derive(Clone, Default)]
struct Value {
    word: u64,
    bytes: Vec<u8>,
}

#[derive(Default)]
struct Column<'a> {
    plan: Plan,
    strings: &'a [u8],
    list: Vec<Value>,
    examples: Vec<Value>,
    last_delta: i64,
}

struct Decoder<'a> {
    stream: Range<'a>,
    mixed: Option<Mixed>,
    n: usize,
    text: Vec<u8>,
    columns: Vec<Column<'a>>,
    sources: Vec<Value>,
    guesses: Guesses,
    models: HashMap<u64, Model>,
    shared: Vec<Value>,
    last_delta: i64,
    next_template: u64,
    listed: usize,
}

pub fn decode(mut payload: &[u8], plain_len: usize, is_mixed: bool) -> Vec<u8> {
    let side = &mut Range::new(take_section(&mut payload));
    let pool = wpk::take_part(&mut payload);
    with_repeats(side, plain_len, |side, n| {
        let (mut pool, mut lengths) = (&pool[..], Model::default());
        let (templates, count) = side::templates(side, &mut pool);
        let column = |plan| Column { plan, examples: vec![Value::default(); 16], ..Column::default() };
        let mut columns: Vec<Column> = side::plans(side, count).into_iter().map(column).collect();
        columns[1..]
            .iter_mut()
            .for_each(|column| column.strings = pool.split_off(..side.number(&mut lengths)).unwrap());
        let mut decoder = Decoder {
            stream: Range::new(payload),
            mixed: is_mixed.then(|| Mixed::new(n)),
            n,
            text: Vec::new(),
            columns,
            sources: vec![Value::default(); 2 * count + 2],
            guesses: Guesses::default(),
            models: HashMap::new(),
            shared: Vec::new(),
            last_delta: 0,
            next_template: 0,
            listed: 0,
        };
        while decoder.text.len() < n {
            decoder.guesses.spelled = false;
            for (piece, column) in &templates[decoder.value(0).word as usize] {
                decoder.text.extend(piece);
                if *column > 0 {
                    let value = decoder.value(*column);
                    decoder.text.extend(value.bytes);
                }
            }
        }
        assert!(pool.is_empty() && decoder.columns.iter().all(|column| column.strings.is_empty()));
        decoder.text
    })
}

impl Decoder<'_> {
    fn value(&mut self, c: usize) -> Value {
        let plan = &self.columns[c].plan;
        self.mixed.iter_mut().for_each(|mixed| mixed.start_value(c, plan, &self.sources));
        let guessed = self.guesses.offer(&mut self.stream, &mut self.mixed, c, plan, &self.sources);
        let value = guessed.unwrap_or_else(|| self.given(c));
        self.mixed.iter_mut().for_each(|mixed| mixed.end_value(&value));
        self.guesses.teach(&value, self.n);
        self.sources[2 * c + 3] = std::mem::replace(&mut self.sources[2 * c + 2], value.clone());
        value
    }

    /// A value that is new, and is about to be written.
    fn spelled(&self, bytes: Vec<u8>) -> Value {
        let word = match bytes.len() as u64 {
            len @ ..8 => bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)) + (len << 56),
            len => self.text.len() as u64 + (len << 24) + (1 << 59),
        };
        Value { word, bytes }
    }
}
