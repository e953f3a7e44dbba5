//! Replaces known words by their positions.

use super::list::List;
use super::{closing_line, in_token};
use crate::error::Result;
use crate::machine::buffer::Buffer;
use crate::machine::cpu::dispatch;
use crate::machine::memory_limit::MemoryLimit;
use crate::machine::scanning::{Offsets, WholeWords};
use crate::stream::{CHUNK, Coder, Mode, at_most, signature};

pub(crate) struct Encoder {
    list: List,
    input: WholeWords,
    edges: Offsets,
    ids: Buffer<u32>,
    /// The closing line's figures, which leave out CR and LF.
    plain_count: u64,
    coded_count: u64,
    last_byte: Option<u8>,
    opened: bool,
    closed: bool,
}

impl Encoder {
    pub(crate) fn new(limit: MemoryLimit) -> Self {
        Encoder {
            list: List::new(limit),
            input: WholeWords::default(),
            edges: Offsets::default(),
            ids: Buffer::default(),
            plain_count: 0,
            coded_count: 0,
            last_byte: None,
            opened: false,
            closed: false,
        }
    }

    fn open(&mut self, out: &mut Buffer) {
        if !std::mem::replace(&mut self.opened, true) {
            out.extend(signature::MTF);
        }
    }

    fn encode_piece(&mut self, out: &mut Buffer) {
        let (text, list, before) = (self.input.piece(), &mut self.list, out.len());
        let spans = self.edges.find_words(text, in_token);
        let ids = self.ids.scratch(spans.len());
        list.tokens.intern_all(text, spans, ids);
        out.room(text.len() + CHUNK);
        dispatch(
            #[inline(always)]
            |_| {
                let mut copied = 0;
                for (&[start, end], &id) in spans.iter().zip(&*ids) {
                    let (start, end) = (start as usize, end as usize);
                    out.extend_from(text, copied, start - copied);
                    copied = end;
                    list.write(id, &text[start..end], out);
                }
                out.extend(&text[copied..]);
            },
        );
        let line_ends = memchr::memchr_iter(b'\n', text).count() + memchr::memchr_iter(b'\r', text).count();
        self.plain_count += (text.len() - line_ends) as u64;
        self.coded_count += (out.len() - before - line_ends) as u64;
        self.last_byte = text.last().copied().or(self.last_byte);
    }
}

impl Coder for Encoder {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        let input = at_most(input, CHUNK);
        if self.closed || input.is_empty() && mode != Mode::Finish {
            return Ok(0);
        }
        self.open(out);
        match mode {
            Mode::Finish => self.input.finish(),
            _ => self.input.push(input, in_token),
        }
        self.encode_piece(out);
        self.list.check_memory(&self.input)?;
        if mode == Mode::Finish {
            let add_newline = self.last_byte != Some(b'\n');
            if add_newline {
                out.push(b'\n');
            }
            closing_line::write(add_newline, self.plain_count, self.coded_count, out);
            self.closed = true;
        }
        Ok(input.len())
    }

    fn abort(&mut self, out: &mut Buffer) {
        self.open(out);
    }
}
