//! XML and its kin. Tags and the white space between them are the template. Text and attributes are fields.
//!
//! A record is an element that has been seen twice in one parent, or what lies between such. Nothing is validated.

use foldhash::HashSet;

use super::Syntax;
use super::columns::{Scope, name_of};
use super::cutter::{Cutter, LONG_RECORD};
use super::scan::{first_of, line_end, skip_space};
use super::series::field_or_series;
use crate::machine::cpu::Cpu;

const NAMES: usize = 1024;
const DEEPEST: usize = 64;
/// Text with this many line ends is taken for the end of the markup, as in an archive.
const MOST_LINES: usize = 32;
/// An element may have this many labels, as in `<field name="price">`, which are then template text and name columns.
const MOST_LABELS: u8 = 64;
const LONGEST_LABEL: usize = 32;
/// If this many elements open and none ends, they are names in brackets, as in the log of a chat.
const MOST_OPENED: usize = 96;

/// What is known of the elements of one name.
#[derive(Clone, Copy, Default)]
struct Element {
    /// Where the parent of the last one starts, plus one.
    parent: u32,
    repeats: bool,
    labels: u8,
}

#[derive(Default)]
pub(super) struct Xml {
    /// Indexed by a hash of the name. It is empty until there is markup.
    elements: Vec<Element>,
    labels: HashSet<[u16; 2]>,
    /// Where the open elements start.
    open: Vec<u32>,
    /// Once a comment finds no end, no later one is tried: that keeps the time linear.
    is_unclosed: bool,
    /// How many elements have opened since one ended.
    opened: usize,
    /// Before this place no element ends, and what looks like a tag is none.
    next_markup: usize,
}

impl Syntax for Xml {
    #[inline(always)]
    fn cut(&mut self, _: Cpu, cutter: &mut Cutter<'_>) -> bool {
        if cutter.start < self.next_markup {
            return false;
        }
        let first = cutter.after_indent();
        let tag = if is_tag(cutter.text, first) { Some(first) } else { foothold(cutter) };
        tag.map(|tag| self.cut_markup(cutter, tag)).is_some()
    }
}

impl Xml {
    /// Cuts from the tag at `position` on, for as long as there are tags.
    #[inline(never)]
    fn cut_markup(&mut self, cutter: &mut Cutter<'_>, mut position: usize) {
        self.elements.resize(NAMES, Element::default());
        // Where the last tag ended, if a record may end there.
        let (text, mut boundary) = (cutter.text, cutter.start);
        loop {
            let is_closing = text[position + 1] == b'/';
            let name_start = position + 1 + usize::from(is_closing);
            let name_len = text[name_start..].iter().take_while(|&&byte| byte > b' ' && !b"/><".contains(&byte));
            let name_end = name_start + name_len.count();
            let name = name_of(&text[name_start..name_end]);
            let slot = usize::from(name) % NAMES;
            let is_opening = !is_closing && !matches!(text[name_start], b'!' | b'?');
            if is_opening {
                let (element, parent) = (&mut self.elements[slot], self.open.last().map_or(1, |start| start + 2));
                element.repeats |= std::mem::replace(&mut element.parent, parent) == parent;
                if element.repeats && boundary > cutter.start {
                    cutter.end_record(boundary, cutter.scope);
                }
                if element.repeats {
                    cutter.scope = Scope::Words { within: name };
                }
            }
            let end = match self.section(text, position) {
                Some((inside, end)) => {
                    cutter.field(inside.start, inside.end);
                    end
                }
                None => self.cut_attributes(cutter, name_end, name),
            };
            let has_content = is_opening && !text[..end].ends_with(b"/>");
            if has_content {
                if self.open.len() == DEEPEST {
                    self.open.drain(..DEEPEST / 2);
                }
                self.open.push(position as u32);
            } else if is_closing {
                self.open.pop();
            }
            if !has_content && self.elements[slot].repeats || cutter.field_count() >= LONG_RECORD {
                cutter.end_record(end, cutter.scope);
            }

            self.opened = if has_content { self.opened + 1 } else { 0 };
            if self.opened == MOST_OPENED {
                let ends_element =
                    |&slash: &usize| text[end + slash - 1] == b'<' || text[end + slash..].starts_with(b"/>");
                let distance = memchr::memchr_iter(b'/', &text[end..]).find(ends_element);
                (self.opened, self.next_markup) = (0, distance.map_or(text.len(), |distance| end + distance));
                return end_markup(cutter, end);
            }
            let Some(next) = next_tag(text, end) else { return end_markup(cutter, end) };
            let is_leaf = has_content && text[next + 1] == b'/';
            boundary = if is_leaf || skip_space(text, end) < next {
                field_or_series(cutter, end..next, || name_of(&text[position..end]));
                next
            } else {
                end
            };
            position = next;
        }
    }

    /// The inside of the comment or CDATA section at `start`, and where it ends.
    fn section(&mut self, text: &[u8], start: usize) -> Option<(std::ops::Range<usize>, usize)> {
        const SECTIONS: [(&[u8], &[u8]); 2] = [(b"<!--", b"-->"), (b"<![CDATA[", b"]]>")];
        if text[start + 1] != b'!' || self.is_unclosed {
            return None;
        }
        let (open, close) = SECTIONS.into_iter().find(|(open, _)| text[start..].starts_with(open))?;
        let inside = start + open.len();
        let len = memchr::memmem::find(&text[inside..], close);
        self.is_unclosed = len.is_none();
        Some((inside..inside + len?, inside + len? + close.len()))
    }

    /// Returns where the tag ends.
    #[inline(always)]
    fn cut_attributes(&mut self, cutter: &mut Cutter<'_>, mut position: usize, element: u16) -> usize {
        let (text, mut is_first) = (cutter.text, true);
        loop {
            position = find(text, position, [b'>', b'"', b'\'', b'<']);
            let quote = match text.get(position) {
                Some(b'>') => return position + 1,
                Some(b'<') | None => return position,
                Some(&quote) => quote,
            };
            let close = find(text, position + 1, [quote, b'<']);
            if text.get(close) != Some(&quote) {
                return position + 1;
            }
            let has_text = matches!(text[close + 1..], [b'>', next, ..] if next > b' ' && next != b'<');
            if !(is_first && has_text && self.is_label(element, &text[position + 1..close])) {
                if cutter.field_count() >= LONG_RECORD {
                    cutter.end_record(position, cutter.scope);
                }
                cutter.field(position + 1, close);
            }
            (position, is_first) = (close + 1, false);
        }
    }

    fn is_label(&mut self, element: u16, value: &[u8]) -> bool {
        let known = &mut self.elements[usize::from(element) % NAMES];
        if !known.repeats || value.len() > LONGEST_LABEL || !value.first().is_some_and(u8::is_ascii_alphabetic) {
            return false;
        }
        let label = [element, name_of(value)];
        self.labels.contains(&label)
            || known.labels < MOST_LABELS && {
                known.labels += 1;
                self.labels.insert(label)
            }
    }
}

/// Ends the last record after the tag that ends at `end`, and with its line if nothing else is on that.
fn end_markup(cutter: &mut Cutter<'_>, end: usize) {
    let ends_line = matches!(cutter.text[end..], [b'\n', ..] | [b'\r', b'\n', ..]);
    let end = if ends_line { line_end(cutter.text, end) } else { end };
    if end > cutter.start {
        cutter.end_record(end, cutter.scope);
    }
}

#[inline(always)]
fn is_tag(text: &[u8], position: usize) -> bool {
    matches!(text[position..], [b'<', b'/' | b'!' | b'?' | b'_' | b'A'..=b'Z' | b'a'..=b'z', _, ..])
}

#[inline(always)]
fn next_tag(text: &[u8], mut position: usize) -> Option<usize> {
    let mut lines = 0;
    loop {
        position = find(text, position, [b'<', b'\n']);
        lines += usize::from(*text.get(position)? == b'\n');
        if is_tag(text, position) || lines == MOST_LINES {
            return (lines < MOST_LINES).then_some(position);
        }
        position += 1;
    }
}

/// The place of the first of `wanted` from `position` on, or the end.
#[inline(always)]
fn find<const N: usize>(text: &[u8], position: usize, wanted: [u8; N]) -> usize {
    first_of(text, position, wanted).unwrap_or(text.len())
}

/// If the text starts within a very long line of markup: makes a record of its first bytes, and returns the next tag.
#[inline(always)]
fn foothold(cutter: &mut Cutter<'_>) -> Option<usize> {
    const LONG_LINE: usize = 4096;
    let line = cutter.text.get(..LONG_LINE).filter(|line| cutter.start == 0 && !line.contains(&b'\n'))?;
    let tag = memchr::memmem::find_iter(line, b"><").map(|end| end + 1).find(|&tag| is_tag(line, tag))?;
    cutter.field(0, tag);
    cutter.end_record(tag, Scope::LINE);
    Some(tag)
}
