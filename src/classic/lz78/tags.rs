//! `lz78-tags`: one `<index, byte>` a line. Printable ASCII stands for itself, and any other byte is `\n`,
//! `\r`, `\t` or `\xNN`. The reader also takes the forms that people and other textbooks write.

use std::fmt;

use super::dictionary::{Parser, Tag, check_memory, spell};
use crate::error::{Error, Result};
use crate::machine::allocation;
use crate::machine::buffer::Buffer;
use crate::machine::memory_limit::MemoryLimit;
use crate::stream::{CHUNK, Coder, Mode, at_most, gather, signature};

/// No tag is longer.
const LOOKAHEAD: usize = 32;

impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.byte {
            b' '..=b'~' => write!(f, "<{}, {}>", self.index, char::from(self.byte)),
            _ => write!(f, "<{}, {}>", self.index, self.byte.escape_ascii()),
        }
    }
}

pub(crate) struct Encoder(Parser);

impl Encoder {
    pub(crate) fn new(limit: MemoryLimit) -> Self {
        Encoder(Parser::new(usize::MAX, limit))
    }
}

impl Coder for Encoder {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        let input = at_most(input, CHUNK);
        for &byte in input {
            self.0.push(byte)?.into_iter().for_each(|tag| writeln!(out, "{tag}"));
        }
        if mode == Mode::Finish {
            self.0.finish().into_iter().for_each(|tag| writeln!(out, "{tag}"));
        }
        Ok(input.len())
    }

    fn abort(&mut self, out: &mut Buffer) {
        out.push(b'<');
    }
}

/// What stands after a tag's comma.
#[derive(Clone, Copy, PartialEq)]
enum Field {
    Byte(u8),
    /// `<1, >`: nothing in the last tag, and a blank in any other.
    BlankOrEmpty,
    Empty,
}

/// What the start of `text` may stand for, each with the bytes that it takes.
fn readings(text: &[u8]) -> impl Iterator<Item = (Field, usize)> {
    let hex = |digit: &u8| char::from(*digit).to_digit(16);
    let named = match text {
        [b'\\', b'n', ..] => Some((Field::Byte(b'\n'), 2)),
        [b'\\', b'r', ..] => Some((Field::Byte(b'\r'), 2)),
        [b'\\', b't', ..] => Some((Field::Byte(b'\t'), 2)),
        [b'\\', b'x', high, low, ..] => {
            hex(high).zip(hex(low)).map(|(high, low)| (Field::Byte((high * 16 + low) as u8), 4))
        }
        _ => at_most(text, 4).eq_ignore_ascii_case(b"null").then_some((Field::Empty, 4)),
    };
    named.into_iter().chain(text.first().map(|&byte| (Field::Byte(byte), 1)))
}

/// Takes the rest of a tag, after its comma, off the front of `text`.
fn take_field(text: &mut &[u8]) -> Option<Field> {
    let ended = |text: &[u8], len: usize, field| (text.get(len) == Some(&b'>')).then_some((field, len + 1));
    let quoted = |text: &[u8]| {
        let (&quote, inside) = text.split_first().filter(|(quote, _)| b"\"'".contains(quote))?;
        let closed = |&(_, len): &(Field, usize)| inside[len..].starts_with(&[quote, b'>']);
        let escaped_quote = match inside {
            [b'\\', byte @ (b'"' | b'\'' | b'\\'), ..] => Some((Field::Byte(*byte), 2)),
            _ => None,
        };
        let (field, len) = readings(inside).chain(escaped_quote).chain([(Field::Empty, 0)]).find(closed)?;
        Some((field, len + 3))
    };
    let spelled =
        |text: &[u8]| quoted(text).or_else(|| readings(text).find_map(|(field, len)| ended(text, len, field)));
    let (field, len) = match *text {
        [b' ', rest @ ..] => match spelled(rest) {
            Some((field, len)) => (field, 1 + len),
            None => rest.starts_with(b">").then_some((Field::BlankOrEmpty, 2))?,
        },
        _ => spelled(text).or(text.starts_with(b">").then_some((Field::Empty, 1)))?,
    };
    *text = &text[len..];
    Some(field)
}

/// Takes a tag off the front of `text`, or says what is wrong with it.
fn take_tag(text: &mut &[u8]) -> std::result::Result<(u64, Field), &'static str> {
    const SHAPE: &str = "expected a tag such as <1, A>";
    let rest = text.strip_prefix(b"<").ok_or(SHAPE)?;
    let (digits, rest) = rest.split_at(rest.iter().take(19).take_while(|byte| byte.is_ascii_digit()).count());
    let mut rest = rest.strip_prefix(b",").filter(|_| !digits.is_empty()).ok_or(SHAPE)?;
    let field =
        take_field(&mut rest).ok_or("a tag holds one byte and then >; write a byte that is not ASCII as \\xNN")?;
    *text = rest;
    Ok((digits.iter().fold(0, |index, digit| index * 10 + u64::from(digit - b'0')), field))
}

pub(crate) struct Decoder {
    tags: Vec<Tag>,
    limit: MemoryLimit,
    unparsed: Vec<u8>,
    /// Where `unparsed` starts.
    offset: u64,
    line: u64,
    /// The last tag, if what it means depends on whether another follows.
    undecided: Option<(u32, Field)>,
    /// The index of a last tag that has no byte.
    ending: Option<u32>,
}

impl Decoder {
    pub(crate) fn new(limit: MemoryLimit) -> Self {
        Decoder { tags: Vec::new(), limit, unparsed: Vec::new(), offset: 0, line: 1, undecided: None, ending: None }
    }

    pub(crate) fn tags(&self) -> (&[Tag], Option<u32>) {
        (&self.tags, self.ending)
    }

    fn fault(&self, what: impl fmt::Display) -> Error {
        Error::damaged(self.offset, format!("line {}: {what}", self.line))
    }

    /// Takes a tag, or a byte of what may stand between tags.
    fn take_item(&mut self, text: &mut &[u8], out: &mut Buffer) -> Result<()> {
        if self.offset == 0 {
            if signature::describe(text).is_some() {
                return Err(signature::wrong_format("a list of tags", text));
            }
            if let Some(rest) = text.strip_prefix(signature::BYTE_ORDER_MARK) {
                *text = rest;
                return Ok(());
            }
        }
        if text[0].is_ascii_whitespace() {
            *text = &text[1..];
            return Ok(());
        }
        let (index, field) = take_tag(text).map_err(|what| self.fault(what))?;
        match self.undecided.take() {
            Some((_, Field::Empty)) => return Err(self.fault("a tag follows one with no byte, which must be the last")),
            Some((index, _)) => self.add(Tag { index, byte: b' ' }, out)?,
            None => {}
        }
        if index > self.tags.len() as u64 {
            return Err(self.fault(format_args!("index {index} is past the last phrase, {}", self.tags.len())));
        }
        match field {
            Field::Byte(byte) => self.add(Tag { index: index as u32, byte }, out)?,
            _ => self.undecided = Some((index as u32, field)),
        }
        Ok(())
    }

    fn add(&mut self, tag: Tag, out: &mut Buffer) -> Result<()> {
        allocation::push(&mut self.tags, tag);
        check_memory(self.limit, self.tags.len())?;
        spell(&self.tags, self.tags.len() as u32, out);
        Ok(())
    }
}

impl Coder for Decoder {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        let mut unparsed = std::mem::take(&mut self.unparsed);
        let taken = gather(&mut unparsed, CHUNK, input);
        let mut text = unparsed.as_slice();
        while out.len() < CHUNK && text.len() > if mode == Mode::Finish { 0 } else { LOOKAHEAD } {
            let before = text;
            self.take_item(&mut text, out)?;
            let item = &before[..before.len() - text.len()];
            self.offset += item.len() as u64;
            self.line += item.iter().filter(|&&byte| byte == b'\n').count() as u64;
        }
        if mode == Mode::Finish
            && text.is_empty()
            && let Some((index, _)) = self.undecided.take()
        {
            spell(&self.tags, index, out);
            self.ending = Some(index);
        }
        unparsed.drain(..unparsed.len() - text.len());
        self.unparsed = unparsed;
        Ok(taken)
    }
}
