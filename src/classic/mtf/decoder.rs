//! Replaces positions by their words, one stream after another.

use super::closing_line::ClosingLine;
use super::list::List;
use super::{decimal, in_token};
use crate::error::{Error, Result};
use crate::machine::buffer::Buffer;
use crate::machine::cpu::{Cpu, dispatch};
use crate::machine::memory_limit::MemoryLimit;
use crate::machine::scanning::{Offsets, WholeWords};
use crate::stream::{CHUNK, Coder, Mode, at_most, gather, signature};

pub(crate) struct Decoder {
    list: List,
    input: WholeWords,
    edges: Offsets,
    /// Where the current piece starts in the input, and how much of it is done.
    piece_offset: u64,
    done: usize,
    state: State,
    /// Whether the input was only guessed to be `mtf`, which plain text can resemble.
    guessed: bool,
    /// A newline is held back until it is known not to be one that the encoder added.
    held_newline: bool,
}

enum State {
    /// The first bytes, until they are the opening or show what the input is instead.
    Start(Vec<u8>),
    Body,
    Closing(ClosingLine),
    Between,
}

impl Decoder {
    pub(crate) fn new(limit: MemoryLimit, guessed: bool) -> Self {
        Decoder {
            list: List::new(limit),
            input: WholeWords::default(),
            edges: Offsets::default(),
            piece_offset: 0,
            done: 0,
            state: State::Start(Vec::new()),
            guessed,
            held_newline: false,
        }
    }

    fn offset(&self) -> u64 {
        self.piece_offset + self.done as u64
    }

    fn next_piece(&mut self, input: &[u8], mode: Mode) {
        self.piece_offset = self.offset();
        self.done = 0;
        match mode {
            Mode::Finish => self.input.finish(),
            _ => self.input.push(input, in_token),
        }
        self.edges.find_words(self.input.piece(), in_token);
    }

    fn piece_is_done(&self) -> bool {
        self.done == self.input.piece().len()
    }

    /// Works on the current piece until it is done or there is enough output.
    fn decode_piece(&mut self, out: &mut Buffer) -> Result<()> {
        while !self.piece_is_done() && out.len() < 2 * CHUNK {
            let rest = &self.input.piece()[self.done..];
            match (&mut self.state, rest[0]) {
                (State::Body, _) => self.decode_body(out)?,
                (State::Closing(_), b'\n') => {
                    self.close(true, out)?;
                    self.done += 1;
                }
                (State::Closing(line), byte) => {
                    line.push(byte);
                    self.done += 1;
                }
                (_, b' ' | b'\t' | b'\r' | b'\n') => self.done += 1,
                _ if rest.starts_with(signature::MTF) => {
                    self.list.clear();
                    self.done += signature::MTF.len();
                    self.state = State::Body;
                }
                _ => return Err(Error::damaged(self.offset(), "trailing garbage after the closing line")),
            }
        }
        Ok(())
    }

    fn decode_body(&mut self, out: &mut Buffer) -> Result<()> {
        if std::mem::take(&mut self.held_newline) {
            out.push(b'\n');
        }
        dispatch(
            #[inline(always)]
            |cpu| self.decode_tokens(cpu, out),
        )?;
        if out.last() == Some(&b'\n') {
            out.truncate(out.len() - 1);
            self.held_newline = true;
        }
        Ok(())
    }

    #[inline(always)]
    fn decode_tokens(&mut self, cpu: Cpu, out: &mut Buffer) -> Result<()> {
        let (text, list, mut done) = (self.input.piece(), &mut self.list, self.done);
        let tokens = self.edges.words();
        for &[start, end] in &tokens[tokens.partition_point(|&[start, _]| (start as usize) < done)..] {
            let (start, end) = (start as usize, end as usize);
            out.extend_from(text, done, start - done);
            done = end;
            match decimal::parse(text, start, end) {
                Some(position) if text[start] != b'0' && position <= list.order.len() => {
                    let id = list.order.use_position(cpu, position);
                    let (padded, len) = list.tokens.vocabulary().get_padded(id as usize);
                    out.extend_from(padded, 0, len);
                }
                _ if text[start..].starts_with(signature::MTF) && out.last() == Some(&b'\n') => {
                    self.done = start + signature::MTF.len();
                    self.state = State::Closing(ClosingLine::default());
                    return Ok(());
                }
                _ => add_token(list, &text[start..end], self.piece_offset + start as u64, out)?,
            }
            if out.len() > 2 * CHUNK {
                self.done = done;
                return Ok(());
            }
        }
        out.extend(&text[done..]);
        self.done = text.len();
        Ok(())
    }

    fn close(&mut self, ended_by_newline: bool, out: &mut Buffer) -> Result<()> {
        let line = match std::mem::replace(&mut self.state, State::Between) {
            State::Between => return Ok(()),
            State::Closing(line) if line.is_standard() || ended_by_newline => line,
            _ => return Err(Error::truncated(self.offset(), "the closing line is missing or incomplete")),
        };
        if self.guessed && !line.is_standard() {
            return Err(Error::damaged(self.offset(), "the closing line is not the standard one: is this plain text?"));
        }
        if std::mem::take(&mut self.held_newline) && !line.added_newline() {
            out.push(b'\n');
        }
        Ok(())
    }

    fn read_opening(&mut self, mut head: Vec<u8>, input: &[u8], mode: Mode) -> Result<usize> {
        let taken = gather(&mut head, signature::LONGEST, at_most(input, 1));
        let unmarked = head.strip_prefix(signature::BYTE_ORDER_MARK).unwrap_or(&head);
        if unmarked == signature::MTF {
            self.piece_offset = head.len() as u64;
            return Ok(taken);
        }
        if mode == Mode::Finish && signature::MTF.starts_with(unmarked) {
            return Err(Error::truncated(head.len() as u64, "the opening \"0 \" is missing"));
        }
        if mode == Mode::Finish || head.len() == signature::LONGEST {
            return Err(signature::wrong_format("mtf data, which opens with \"0 \"", &head));
        }
        self.state = State::Start(head);
        Ok(taken)
    }
}

/// Takes a token that is not a position in the list.
#[inline(never)]
fn add_token(list: &mut List, written: &[u8], offset: u64, out: &mut Buffer) -> Result<()> {
    let fault = |what: &str| {
        let shown = String::from_utf8_lossy(at_most(written, 40));
        Err(Error::damaged(offset, format!("\"{shown}\" {what}")))
    };
    let has_digit = |token: &[u8]| token.iter().any(u8::is_ascii_digit);
    let token = match written {
        [b'0', token @ ..] if has_digit(token) => token,
        _ if !has_digit(written) => written,
        [b'1'..=b'9', ..] if written.iter().all(u8::is_ascii_digit) => {
            return fault(&format!("is a position past the end of the list of {} words", list.order.len()));
        }
        _ => return fault("is neither a word nor a position"),
    };
    let id = list.tokens.intern(token);
    if !list.admit(id) {
        return fault("is spelled out, but is in the list already");
    }
    out.extend(token);
    Ok(())
}

impl Coder for Decoder {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        if let State::Start(head) = &mut self.state {
            let head = std::mem::take(head);
            self.state = State::Body;
            return self.read_opening(head, input, mode);
        }
        out.room(3 * CHUNK);
        self.decode_piece(out)?;
        if !out.is_empty() || input.is_empty() && mode != Mode::Finish {
            return Ok(0);
        }
        let input = at_most(input, CHUNK);
        self.next_piece(input, mode);
        self.decode_piece(out)?;
        self.list.check_memory(&self.input)?;
        if mode == Mode::Finish && self.piece_is_done() {
            self.close(false, out)?;
        }
        Ok(input.len())
    }
}
