//! Lines of `key: value`, as in YAML, mail headers and package lists. The rest of each line is one field.
//!
//! Lines stay in one record while each key has always been followed by the same one. So stanzas with the same keys
//! are a record each, and optional keys do not multiply the templates.

use super::Syntax;
use super::columns::{Scope, name_of};
use super::cutter::{Cutter, LONG_RECORD};
use super::looks::Looks;
use super::scan::{line_end, without_line_end};
use crate::machine::cpu::Cpu;

const JURY: usize = 32;
const LONGEST_KEY: usize = 48;
/// Indented lines that go on for longer than this are some other text.
const LONGEST_VALUE: usize = 16 << 10;
const KEYS: usize = 1024;
/// After this many lines in a row that fit no stanza, they have ended.
const MOST_STRAYS: u8 = 8;

#[derive(Clone, Copy, Default, PartialEq)]
enum Successor {
    #[default]
    Unknown,
    Always(u16),
    Various,
}

#[derive(Clone, Copy, Default)]
struct Key {
    successor: Successor,
    /// Where the last record that had it starts, plus one.
    record: u32,
}

#[derive(Default)]
pub(super) struct Stanzas {
    looks: Looks,
    /// How many more stray lines may come. With none, no stanzas are being cut.
    patience: u8,
    /// Indexed by a hash of the key. Keys that collide share an entry.
    keys: Vec<Key>,
    last_key: u16,
    /// Where the last record with a key starts.
    last_keyed: usize,
}

/// A line, with the places in the text where its value starts and ends, and where the next line starts.
struct Line {
    kind: Kind,
    value: [usize; 2],
    end: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Keyed {
        name: u16,
        opens_item: bool,
    },
    /// An item of a list, or an indented line that goes on with the value before it.
    Continued,
    Empty,
    Stray,
}

impl Line {
    #[inline(always)]
    fn at(text: &[u8], start: usize) -> Line {
        let end = line_end(text, start);
        let line = without_line_end(&text[start..end]);
        let indent = line.iter().take_while(|&&byte| byte == b' ' || byte == b'\t').count();
        let opens_item = line[indent..].starts_with(b"- ");
        let first = indent + 2 * usize::from(opens_item);
        let is_in_key = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_-./ \t".contains(byte);
        let mark = first + line[first..].iter().take(LONGEST_KEY).take_while(is_in_key).count();
        let has_key = match line[mark..] {
            [b':'] | [b':', b' ' | b'\t', ..] => true,
            [b'=', ref value @ ..] => !value.contains(&b'=') && !line[first..mark].trim_ascii_end().contains(&b' '),
            _ => false,
        };
        // An address is no key.
        let has_key = has_key && !(mark > first + 4 && line[first..mark].iter().all(u8::is_ascii_hexdigit));
        let (kind, value) = match line.get(first) {
            Some(b'A'..=b'Z' | b'a'..=b'z' | b'_') if has_key => {
                let value = mark + 1 + usize::from(line.get(mark + 1) == Some(&b' '));
                (Kind::Keyed { name: name_of(&line[..mark]), opens_item }, value)
            }
            None => (Kind::Empty, line.len()),
            _ if first > 0 => (Kind::Continued, first),
            _ => (Kind::Stray, 0),
        };
        Line { kind, value: [start + value, start + line.len()], end }
    }
}

impl Syntax for Stanzas {
    #[inline(always)]
    fn cut(&mut self, _: Cpu, cutter: &mut Cutter<'_>) -> bool {
        if self.patience == 0 && self.looks.is_due(cutter) {
            let (are_stanzas, reach) = look(Looks::window(cutter));
            self.looks.note(cutter, are_stanzas, reach);
            (self.patience, self.last_keyed) = (if are_stanzas { MOST_STRAYS } else { 0 }, cutter.start);
        }
        self.patience > 0 && self.cut_lines(cutter)
    }
}

impl Stanzas {
    #[inline(never)]
    fn cut_lines(&mut self, cutter: &mut Cutter<'_>) -> bool {
        self.keys.resize(KEYS, Key::default());
        let (text, record) = (cutter.text, cutter.start as u32 + 1);
        let mut line = Line::at(text, cutter.start);
        match line.kind {
            Kind::Keyed { .. } => (self.patience, self.last_keyed) = (MOST_STRAYS, cutter.start),
            Kind::Continued if cutter.start - self.last_keyed < LONGEST_VALUE => {
                cutter.field(line.value[0], line.value[1]);
                cutter.end_record(line.end, Scope::Words { within: self.last_key });
                return true;
            }
            Kind::Empty => return false,
            Kind::Stray | Kind::Continued => {
                self.patience -= 1;
                return false;
            }
        }
        let mut end = line.end;
        while let Kind::Keyed { name, .. } = line.kind {
            cutter.field(line.value[0], line.value[1]);
            (end, self.last_key, line) = (line.end, name, Line::at(text, line.end));
            let next = if let Kind::Keyed { name, .. } = line.kind { name } else { 0 };
            let key = &mut self.keys[usize::from(name) % KEYS];
            let is_as_ever = key.successor == Successor::Unknown || key.successor == Successor::Always(next);
            *key = Key { successor: if is_as_ever { Successor::Always(next) } else { Successor::Various }, record };
            let starts_anew = matches!(line.kind, Kind::Keyed { opens_item: true, .. })
                || self.keys[usize::from(next) % KEYS].record == record;
            if line.kind == Kind::Empty {
                end = line.end;
            } else if !is_as_ever || starts_anew || cutter.field_count() == LONG_RECORD {
                break;
            }
        }
        cutter.end_record(end, Scope::LINE);
        true
    }
}

/// Whether `text` starts with stanzas, and how many bytes were read to tell. A log whose lines start with `WARNING:` or
/// the like is told apart by one key that follows itself.
#[cold]
fn look(text: &[u8]) -> (bool, usize) {
    let (mut position, mut names, mut strays) = (0, Vec::new(), 0);
    for _ in 0..JURY {
        let line = Line::at(text, position);
        match line.kind {
            Kind::Keyed { name, .. } => names.push(name),
            Kind::Stray if strays == JURY / 8 => return (false, position),
            Kind::Stray => strays += 1,
            Kind::Continued | Kind::Empty => {}
        }
        position = line.end;
    }
    let echoes = names.windows(2).filter(|pair| pair[0] == pair[1]).count();
    (2 * names.len() >= JURY && 8 * echoes < names.len(), position)
}
