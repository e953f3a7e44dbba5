//! JSON in any layout. Keys and white space are the template, and values are fields. Nothing is validated.
//!
//! A record is what repeats: a whole value, an object or an array within an array, or a member of a *map*, which is an
//! object whose keys are data. Any other array is one field, so that arrays of every length have the same templates.
//! Where the text starts in mid-document, what a value lies in is told from what follows it.

use super::Syntax;
use super::columns::{Scope, name_of};
use super::cutter::{Cutter, LONG_RECORD};
use super::json_maps::Maps;
use super::scan::{closing_quote, line_end, skip_space};
use super::series::field_or_series;
use crate::machine::cpu::Cpu;

/// Past this depth the outer containers are forgotten, as if the text had started there.
const DEEPEST: usize = 64;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Object,
    Map,
    Array,
}

#[derive(Clone, Copy)]
struct Container {
    kind: Kind,
    /// A hash of the key that it stands under. It keeps the columns of unlike containers apart.
    name: u16,
}

#[derive(Default)]
pub(super) struct Json {
    open: Vec<Container>,
    maps: Maps,
    /// Where a document last broke off. In the middle of that line it may be picked up again.
    fault: usize,
    /// No place to start cutting lies before this one, so none is looked for again. That keeps the time linear.
    next_search: usize,
}

impl Syntax for Json {
    #[inline(always)]
    fn cut(&mut self, _: Cpu, cutter: &mut Cutter<'_>) -> bool {
        let text = cutter.text;
        let mut position = cutter.after_indent();
        match text.get(position) {
            Some(b'{') if opens_object(text, position + 1) => {}
            Some(b'[') if opens_array(text, position + 1) => {}
            Some(b'"') if is_key(text, position) => self.enter_unknown(text, position),
            _ if cutter.start == self.fault && cutter.start >= self.next_search => {
                let Ok(foothold) = foothold(text, position).inspect_err(|&end| self.next_search = end) else {
                    return false;
                };
                cutter.field(cutter.start, foothold);
                cutter.end_record(foothold, Scope::LINE);
                self.enter_unknown(text, foothold);
                position = foothold;
            }
            _ => return false,
        }
        position = self.cut_value(cutter, position);
        if position > cutter.start {
            let ends_line = matches!(text[position..], [b'\n', ..] | [b'\r', b'\n', ..]);
            cutter.end_record(if ends_line { line_end(text, position) } else { position }, cutter.scope);
        }
        true
    }
}

impl Json {
    /// Cuts from `position` until all that is open has closed, or to a fault, and returns where that is. The caller
    /// ends the last record.
    #[inline(always)]
    pub(super) fn cut_value(&mut self, cutter: &mut Cutter<'_>, mut position: usize) -> usize {
        let (text, mut key) = (cutter.text, None);
        let mut kind = self.open.last().map(|inner| inner.kind);
        while let Some(&byte) = text.get(position) {
            let start = position;
            position += 1;
            let mut ends_record = kind == Some(Kind::Map);
            match byte {
                b'"' => {
                    let Some(close) = closing_quote(text, start) else { return self.break_off(position) };
                    position = skip_space(text, close + 1);
                    if text.get(position) == Some(&b':') {
                        if kind == Some(Kind::Map) {
                            cutter.field(start + 1, close);
                        }
                        (key, position) = (Some(&text[start..close]), position + 1);
                        continue;
                    }
                    cutter.field(start + 1, close);
                    position = close + 1;
                }
                b',' | b':' => continue,
                b' ' | b'\t' | b'\r' | b'\n' => {
                    position = skip_space(text, position);
                    continue;
                }
                b'}' | b']' => {
                    self.open.pop();
                    if self.open.is_empty() {
                        let next = skip_space(text, position);
                        match text.get(next) {
                            Some(b',') if starts_value(text, skip_space(text, next + 1)) => {}
                            Some(b'}' | b']') if next > position => {}
                            Some(b'}' | b']')
                                if matches!(text.get(next + 1), Some(b',' | b'}' | b']' | b'\r' | b'\n')) => {}
                            _ => return position,
                        }
                        self.enter_unknown(text, next);
                    }
                    kind = self.open.last().map(|inner| inner.kind);
                    ends_record = kind != Some(Kind::Object);
                }
                // A member has a key, so this line is no part of what was left open before it.
                _ if key.is_none() && matches!(kind, Some(Kind::Object | Kind::Map)) => return self.break_off(start),
                b'[' if key.is_some()
                    && let Some(end) = flat_array_end(text, position) =>
                {
                    field_or_series(cutter, position..end, || key.map_or(0, name_of));
                    position = end + 1;
                }
                b'{' | b'[' => {
                    let outer = self.open.last().map_or(0, |outer| outer.name);
                    let name = match key {
                        Some(key) if kind != Some(Kind::Map) => name_of(key),
                        _ => outer.wrapping_mul(31).wrapping_add(1),
                    };
                    let inner = if byte == b'[' { Kind::Array } else { self.kind_of_object(text, position, name) };
                    if self.open.len() == DEEPEST {
                        self.open.drain(..DEEPEST / 2);
                    }
                    self.open.push(Container { kind: inner, name });
                    kind = Some(inner);
                    let holds_records = || matches!(text.get(skip_space(text, position)), Some(b'{' | b'['));
                    ends_record = inner == Kind::Map || inner == Kind::Array && holds_records();
                }
                _ if !byte.is_ascii_alphanumeric() && byte != b'-' => return self.break_off(start),
                _ => {
                    position += text[position..].iter().take_while(|&&byte| !ENDS_SCALAR[usize::from(byte)]).count();
                    cutter.field(start, position);
                    if !matches!(text.get(skip_space(text, position)), Some(b',' | b'}' | b']')) {
                        return self.break_off(position);
                    }
                }
            }
            key = None;
            if ends_record || cutter.field_count() >= LONG_RECORD {
                cutter.end_record(position, cutter.scope);
                cutter.scope = Scope::Words { within: self.open.last().map_or(0, |inner| inner.name) };
            }
        }
        self.break_off(text.len())
    }

    #[inline(always)]
    fn kind_of_object(&mut self, text: &[u8], position: usize, name: u16) -> Kind {
        if self.maps.is_map(text, position, name) { Kind::Map } else { Kind::Object }
    }

    /// Opens the container that goes on at `position`, and whose start was not seen.
    #[cold]
    fn enter_unknown(&mut self, text: &[u8], position: usize) {
        let next = skip_space(text, position + usize::from(text[position] == b','));
        let kind = match text.get(next) {
            Some(b'"') if is_key(text, next) && self.maps.looks_like_map(text, next) => Kind::Map,
            Some(b'"') if is_key(text, next) => Kind::Object,
            Some(b'}') => Kind::Object,
            _ => Kind::Array,
        };
        self.open.push(Container { kind, name: kind as u16 });
    }

    #[cold]
    fn break_off(&mut self, position: usize) -> usize {
        self.open.clear();
        self.fault = position;
        position
    }
}

static ENDS_SCALAR: [bool; 256] = {
    let (mut ends, mut byte) = ([false; 256], 0);
    while byte < 256 {
        ends[byte] = matches!(byte as u8, b',' | b'}' | b']' | b'"' | b' ' | b'\t' | b'\r' | b'\n');
        byte += 1;
    }
    ends
};

/// Whether a key follows the brace before `position`.
#[inline(always)]
pub(super) fn opens_object(text: &[u8], position: usize) -> bool {
    text.get(skip_space(text, position)) == Some(&b'"')
}

/// Whether the bracket before `position` is JSON's, and not that of `[12:00] started`.
fn opens_array(text: &[u8], position: usize) -> bool {
    let first = skip_space(text, position);
    match text.get(first) {
        Some(b'{') => opens_object(text, first + 1),
        Some(b'[') => starts_value(text, skip_space(text, first + 1)),
        Some(b'"' | b'-' | b'0'..=b'9') => flat_array_end(text, first).is_some_and(|end| {
            text[first..end].contains(&b',') && matches!(text.get(end + 1), None | Some(b',' | b']' | b'\r' | b'\n'))
        }),
        _ => false,
    }
}

fn starts_value(text: &[u8], position: usize) -> bool {
    matches!(text.get(position), Some(b'"' | b'{' | b'[' | b'-' | b'0'..=b'9'))
}

#[inline(always)]
fn is_key(text: &[u8], open: usize) -> bool {
    closing_quote(text, open).is_some_and(|close| text.get(skip_space(text, close + 1)) == Some(&b':'))
}

/// Where the bracket before `position` closes, if no other container or fault comes first.
fn flat_array_end(text: &[u8], mut position: usize) -> Option<usize> {
    loop {
        match text.get(position)? {
            b']' => return Some(position),
            b'"' => position = closing_quote(text, position)?,
            b'[' | b'{' | b'}' => return None,
            _ => {}
        }
        position += 1;
    }
}

/// The first comma of a very long line that surely lies between two members, or between two arrays. If there is none,
/// the error is where the line ends.
#[cold]
fn foothold(text: &[u8], start: usize) -> Result<usize, usize> {
    /// A shorter line is as well left to another syntax.
    const LONG_LINE: usize = 4096;
    let first_end = line_end(&text[..text.len().min(start + LONG_LINE)], start);
    if first_end < start + LONG_LINE {
        return Err(first_end);
    }
    let stops = |&place: &usize| match text[place - 1..] {
        [_, b'\n', ..] | [b']', _, b'[', ..] | [b']', _, b' ', b'[', ..] => true,
        [_, _, b'"', b'0'..=b'z', ..] => is_key(text, place + 1),
        [_, _, b' ', b'"', b'0'..=b'z', ..] => is_key(text, place + 2),
        _ => false,
    };
    let stop = memchr::memchr2_iter(b',', b'\n', &text[start + 1..]).map(|len| start + 1 + len).find(stops);
    stop.filter(|&stop| text[stop] == b',').ok_or(stop.unwrap_or(text.len()))
}
