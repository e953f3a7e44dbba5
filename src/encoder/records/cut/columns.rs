//! Gives the fields of a new template their columns. Fields that mean the same should share one across templates.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::scan::is_in_word;
use crate::format::context_map::mix;
use crate::format::records::MARK;

/// Keys nested deeper than this count as this deep.
const DEEPEST: usize = 8;

/// How the fields of a record are told apart. It is part of the template's identity.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    /// By the words before them, and by the name of what the record lies within.
    Words { within: u16 },
    /// By their places, counted from `first`, in the table of that number.
    Cells { table: u16, first: u16 },
}

impl Scope {
    /// The scope of a record that is not nested in anything.
    pub(super) const LINE: Scope = Scope::Words { within: 0 };
}

pub(super) struct Columns {
    /// The number of each column, by a hash of what identifies it.
    numbers: HashMap<u64, u16>,
    /// The name of each column. Column 0 has the templates, and column 1 the fields that get no column of their own.
    names: Vec<String>,
    max_count: usize,
    tables: HashMap<u64, u16>,
    /// The names of each table's cells, as far as a header has given them.
    cell_names: Vec<Vec<String>>,
}

pub(super) const CATCH_ALL: u16 = 1;

/// Unseeded, so that even a collision is the same on every machine.
fn hash(seed: u64, bytes: &[u8]) -> u64 {
    let (words, tail) = bytes.as_chunks();
    let hash = words.iter().copied().map(u64::from_le_bytes).fold(mix(seed, bytes.len() as u64 + 1), mix);
    if tail.is_empty() { hash } else { mix(hash, tail.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte))) }
}

/// A small number for a key or a tag. Two that collide only share columns.
#[inline(always)]
pub(super) fn name_of(key: &[u8]) -> u16 {
    (hash(0, key) >> 48) as u16
}

impl Columns {
    pub(super) fn new(max_count: usize) -> Self {
        let names = vec!["(template)".into(), "(other text)".into()];
        Columns { numbers: HashMap::default(), names, max_count, tables: HashMap::default(), cell_names: Vec::new() }
    }

    /// The number of the table that `key` stands for.
    pub(super) fn table(&mut self, key: &[u8], names: impl FnOnce() -> Vec<String>) -> u16 {
        if self.names.len() == self.max_count || self.cell_names.len() == self.max_count {
            return self.tables.get(&hash(0, key)).copied().unwrap_or(0);
        }
        *self.tables.entry(hash(0, key)).or_insert_with(|| {
            self.cell_names.push(names());
            self.cell_names.len() as u16 - 1
        })
    }

    fn number(&mut self, key: u64, name: impl FnOnce(&Self) -> String) -> u16 {
        match self.numbers.entry(key) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(_) if self.names.len() == self.max_count => CATCH_ALL,
            Entry::Vacant(new) => {
                let number = *new.insert(self.names.len() as u16);
                self.names.push(name(self));
                number
            }
        }
    }

    /// The column for a field of `first` and one of `second` together.
    pub(super) fn glued(&mut self, first: u16, second: u16) -> u16 {
        self.number(mix(mix(2, first.into()), second.into()), |columns| {
            let start = columns.names[usize::from(first)].split(" .. ").next().unwrap_or_default();
            format!("{start} .. {}", columns.names[usize::from(second)])
        })
    }

    /// Numbers the columns in `uses` by first use, from 1, and returns the names by those numbers.
    pub(super) fn renumber(mut self, uses: &mut [u16]) -> Vec<String> {
        let (mut numbers, mut names) = (vec![0; self.names.len()], vec![std::mem::take(&mut self.names[0])]);
        for column in uses {
            let old = usize::from(*column);
            if numbers[old] == 0 {
                numbers[old] = names.len() as u16;
                names.push(std::mem::take(&mut self.names[old]));
            }
            *column = numbers[old];
        }
        names
    }

    /// Calls `assign` with the column of each field of `skeleton`.
    pub(super) fn of_template(&mut self, skeleton: &[u8], scope: Scope, mut assign: impl FnMut(u16)) {
        let (table, first) = match scope {
            Scope::Words { within } => return self.by_words(skeleton, within, assign),
            Scope::Cells { table, first } => (table, first),
        };
        for (_, cell) in memchr::memchr_iter(MARK, skeleton).zip(usize::from(first)..) {
            assign(self.number(u64::from(table) << 32 | cell as u64, |columns| {
                let given = columns.cell_names.get(usize::from(table)).and_then(|names| names.get(cell));
                given.filter(|name| !name.is_empty()).cloned().unwrap_or_else(|| format!("cell {}", cell + 1))
            }));
        }
    }

    /// A field is known by the word or the key before it, the keys that this is nested in, and its place after it.
    fn by_words(&mut self, skeleton: &[u8], within: u16, mut assign: impl FnMut(u16)) {
        let (mut path, mut depth, mut word, mut place, mut position) = (Vec::new(), 0usize, &[][..], 0u8, 0);
        while let Some(&byte) = skeleton.get(position) {
            let rest = &skeleton[position..];
            let len = match byte {
                MARK => 0,
                b'"' => rest[1..]
                    .iter()
                    .position(|&byte| byte == b'"' || byte == MARK)
                    .filter(|&len| rest[len + 1] == b'"' && rest[len + 2..].trim_ascii_start().starts_with(b":"))
                    .map_or(0, |len| len + 2),
                _ if byte.is_ascii_alphabetic() => {
                    rest.iter().take_while(|&&byte| byte != MARK && is_in_word(byte)).count()
                }
                _ => 0,
            };
            match byte {
                _ if len > 0 => (word, place) = (&rest[..len], 0),
                b'{' => {
                    depth += 1;
                    path.extend((depth <= DEEPEST).then_some(word));
                }
                b'}' => {
                    depth = depth.saturating_sub(1);
                    path.truncate(depth);
                }
                MARK => {
                    let key = path.iter().skip(1).chain([&word]).fold(within.into(), |key, word| hash(key, word));
                    assign(self.number(hash(key, &[place]), |_| title(&path, word, place)));
                    place = place.saturating_add(1);
                }
                _ => {}
            }
            position += len.max(1);
        }
    }
}

fn title(path: &[&[u8]], word: &[u8], place: u8) -> String {
    let show = |word: &&[u8]| String::from_utf8_lossy(&word[..word.len().min(40)]).trim_matches('"').to_string();
    let keys: Vec<String> = path.iter().skip(1).chain([&word]).map(show).collect();
    match place {
        _ if word.is_empty() => format!("field {}", u32::from(place) + 1),
        0 => keys.join("."),
        _ => format!("{} +{place}", keys.join(".")),
    }
}
