//! A `columns` block.

use std::collections::HashMap;

use super::range::{Model, Range};
use super::records::side;
use super::text::with_repeats;
use super::{bit_length, take_bits, take_section, unpack, wpk};

struct Decoder<'a, 'b> {
    side: &'a mut Range<'b>,
    models: HashMap<String, Model>,
    pool: &'a [u8],
    identifiers: Range<'a>,
    bits: &'a str,
    entries: Vec<Vec<u8>>,
    columns: Vec<Column>,
}

#[derive(Default)]
struct Column {
    /// The record of each value.
    records: Vec<usize>,
    values: Vec<usize>,
    entries: std::ops::Range<usize>,
}

struct Stream {
    grain: u32,
    state_bits: u32,
    /// By context and state: the bin and the rank.
    tables: Vec<Vec<(usize, usize)>>,
    states: [usize; 2],
}

pub fn decode(mut payload: &[u8], plain_len: usize) -> Vec<u8> {
    let side = &mut Range::new(take_section(&mut payload));
    let pool: Vec<u8> = (0..*payload.split_off_first().unwrap()).flat_map(|_| wpk::take_part(&mut payload)).collect();
    let (identifiers, bits) = (take_section(&mut payload), unpack(payload));
    with_repeats(side, plain_len, |side, _| {
        let mut pool = &pool[..];
        let (templates, count) = side::templates(side, &mut pool);
        let mut columns: Vec<Column> = (0..count).map(|_| Column::default()).collect();
        columns[0].records = (0..side.count()).collect();
        let (models, identifiers) = (HashMap::new(), Range::new(identifiers));
        let mut decoder = Decoder { side, models, pool, identifiers, bits: &bits, entries: Vec::new(), columns };
        decoder.column(0);
        let records = decoder.columns[0].values.clone();
        for (record, &template) in records.iter().enumerate() {
            let fields = templates[template].iter().filter(|(_, column)| *column > 0);
            fields.for_each(|&(_, column)| decoder.columns[column].records.push(record));
        }
        (1..count).for_each(|c| decoder.column(c));
        assert!(decoder.pool.is_empty() && decoder.bits.len() < 8);

        let (mut text, mut values) = (Vec::new(), decoder.columns.iter().map(|c| c.values.iter()).collect::<Vec<_>>());
        for (piece, column) in records.iter().flat_map(|&template| &templates[template]) {
            text.extend(piece);
            if *column > 0 {
                text.extend(&decoder.entries[*values[*column].next().unwrap()]);
            }
        }
        text
    })
}

fn place(value: usize, entries: &std::ops::Range<usize>) -> usize {
    if entries.contains(&value) { value - entries.start } else { entries.len() }
}

impl Decoder<'_, '_> {
    fn symbol(&mut self, model: &str) -> usize {
        self.side.symbol(self.models.entry(model.into()).or_default())
    }

    fn number(&mut self, model: &str) -> usize {
        self.side.number(self.models.entry(model.into()).or_default())
    }

    fn line(&mut self) -> Vec<u8> {
        let len = self.pool.iter().position(|&byte| byte == b'\n').unwrap();
        self.pool.split_off(..=len).unwrap()[..len].to_vec()
    }

    fn stream(&mut self, contexts: usize) -> Stream {
        let (grain, state_bits) = (self.symbol("grains") as u32, self.symbol("state bits") as u32);
        let (size, mut tables) = (1 << state_bits, vec![Vec::new(); contexts]);
        for table in &mut tables {
            if contexts > 1 && self.side.below(2) == 0 {
                continue;
            }
            let (mut frequencies, mut bins, mut state) = (Vec::new(), vec![0; size], 0);
            while frequencies.iter().sum::<usize>() < size {
                let frequency =
                    self.number(&format!("shares {}", bit_length(*frequencies.last().unwrap_or(&0)).min(5)));
                for _ in 0..frequency {
                    (bins[state], state) = (frequencies.len(), (state + ((size / 2 + size / 8) | 1)) % size);
                }
                frequencies.push(frequency);
            }
            for bin in bins {
                table.push((bin, frequencies[bin]));
                frequencies[bin] += 1;
            }
        }
        Stream { grain, state_bits, tables, states: [0; 2].map(|_| take_bits(&mut self.bits, state_bits)) }
    }

    fn next(&mut self, stream: &mut Stream, context: usize) -> usize {
        let (bin, rank) = stream.tables[context][stream.states[0]];
        let (c, g, d) = (stream.state_bits + 1 - bit_length(rank), stream.grain, 2 * stream.grain + 2);
        stream.states = [stream.states[1], (rank << c) - (1 << stream.state_bits) + take_bits(&mut self.bits, c)];
        let Some(e) = bin.checked_sub(1 << d) else { return bin };
        let p = (e >> g) as u32 + d - g;
        (((1 << g) + e % (1 << g)) << p) + take_bits(&mut self.bits, p)
    }

    /// One number for each of `contexts`, of which there are `k` kinds.
    fn numbers(&mut self, k: usize, contexts: &[usize]) -> Vec<usize> {
        let mut stream = (!contexts.is_empty()).then(|| self.stream(k));
        contexts.iter().map(|&context| self.next(stream.as_mut().unwrap(), context)).collect()
    }

    /// Its column's entries, and its value for each of column `c`.
    fn link(&mut self, c: usize) -> (std::ops::Range<usize>, Vec<usize>) {
        let y = self.symbol("links");
        let other = &self.columns[if y / 2 == 15 { self.side.below(c) } else { c - 1 - y / 2 }];
        let latest =
            |record: &usize| other.values[..other.records.partition_point(|r| r <= record)].last().map_or(0, |v| *v);
        let values =
            if y % 2 == 1 { other.values.clone() } else { self.columns[c].records.iter().map(latest).collect() };
        (other.entries.clone(), values)
    }

    fn column(&mut self, c: usize) {
        let mut guesses = Vec::new();
        while guesses.len() < 3
            && let kind @ 1.. = self.symbol(&format!("guesses {}", guesses.len()))
        {
            guesses.push((kind, (kind > 2).then(|| self.link(c))));
        }
        let x = self.symbol("listings");
        let context = (x % 2 == 1).then(|| (self.link(c), self.side.below(128) + 1));

        let mut seen = vec![(0..self.columns[c].records.len()).collect::<Vec<usize>>()];
        for _ in &guesses {
            let (count, mut rows) = (self.number("miss counts"), seen[seen.len() - 1].iter());
            let missed = self.numbers(1, &vec![0; count]).into_iter().map(|hits| *rows.nth(hits).unwrap()).collect();
            seen.push(missed);
        }
        let (mut values, listed) = (vec![None; seen[0].len()], seen.pop().unwrap());
        let context_of = |&row: &usize| {
            context.as_ref().map_or(0, |((all, values), k)| place(values[row], &(all.start..all.start + k - 1)))
        };
        let contexts: Vec<usize> = listed.iter().map(context_of).collect();
        let places =
            if x < 2 { vec![0; listed.len()] } else { self.numbers(context.as_ref().map_or(1, |c| c.1), &contexts) };
        let mut entries = self.entries.len()..self.entries.len();
        for (index, v) in places.into_iter().enumerate() {
            entries.end += usize::from(v == 0);
            values[listed[index]] = match (v, x / 2) {
                (0, _) => Some(entries.end - 1),
                (_, 1) => Some(entries.start + v - 1),
                _ => values[listed[index - v]],
            };
        }
        if c > 0 && !entries.is_empty() {
            self.spell(entries.len());
        }
        self.entries.resize(entries.end, Vec::new());

        for ((kind, link), rows) in guesses.into_iter().zip(seen).rev() {
            let (mut before, mut followers) = (0, HashMap::new());
            for row in rows {
                let key =
                    link.as_ref().map_or(place(before, &entries), |(entries, values)| place(values[row], entries));
                let guessed = match kind {
                    1 => before,
                    3 => link.as_ref().unwrap().1[row],
                    _ => followers.get(&key).copied().unwrap_or(0),
                };
                before = *values[row].get_or_insert(guessed);
                followers.insert(key, before);
            }
        }
        (self.columns[c].values, self.columns[c].entries) = (values.into_iter().flatten().collect(), entries);
    }

    fn spell(&mut self, count: usize) {
        let (h, gauge_count, q) =
            (self.number("shape counts"), self.number("gauge counts"), self.number("kind contexts") + 1);
        let mut gauges: Vec<_> =
            (0..gauge_count).map(|_| (self.symbol("steps") == 1, self.number("factors") as i64, 0i64)).collect();
        let alphabet = (self.symbol("alphabets") == 1).then(|| side::alphabet(self.side, &mut self.models));
        let has_stems = self.symbol("stems") == 1;
        let mut shapes = vec![Vec::new(); h];
        for shape in &mut shapes {
            *shape = self.line().split(|&byte| byte == 4).map(|part| (part.to_vec(), self.number("gauges"))).collect();
        }
        let stems = q + gauge_count + usize::from(alphabet.is_some());
        let (stream, mut kind, mut before) = (&mut self.stream(stems + usize::from(has_stems)), 0, Vec::new());
        for _ in 0..count {
            let mut entry = Vec::new();
            kind = self.next(stream, kind.min(q - 1));
            for (part, gauge) in shapes.get(kind).into_iter().flatten() {
                let (u, (deltas, factor, last)) = (self.next(stream, q + gauge) as i64, &mut gauges[*gauge]);
                *last =
                    if *deltas { *last + *factor * if u % 2 == 0 { u / 2 } else { -(u + 1) / 2 } } else { *factor * u };
                entry.extend(fill(part, last.unsigned_abs()));
            }
            if kind == h + 2 {
                let len = self.next(stream, q + gauge_count);
                entry = alphabet.as_ref().unwrap().identifier(&mut self.identifiers, len);
            } else if kind >= h {
                while kind == h + 1 {
                    entry.extend(self.line().into_iter().chain([b'\n']));
                    kind = self.next(stream, kind.min(q - 1));
                }
                let stem = if has_stems { before.len() - self.next(stream, stems) } else { 0 };
                entry = [&before[..stem], &entry, &self.line()].concat();
            }
            before = entry.clone();
            self.entries.push(entry);
        }
    }
}

fn fill(part: &[u8], mut number: u64) -> Vec<u8> {
    let mut text = Vec::new();
    for &byte in part.iter().rev() {
        let radix = match byte {
            1 | 3 => 10,
            2 => 6,
            5 | 6 => 16,
            _ => 1,
        };
        let digit = b"0123456789abcdef"[(number % radix) as usize];
        match byte {
            1 | 2 | 5 => text.insert(0, digit),
            6 => text.insert(0, digit.to_ascii_uppercase()),
            3 => {}
            _ => text.insert(0, byte),
        }
        number /= radix;
    }
    assert_eq!(number, 0);
    text
}
