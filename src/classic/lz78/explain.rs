//! LZ78 in both directions: one row for each tag.

use super::dictionary::{Parser, Tag, spell};
use super::{bits, tags};
use crate::Options;
use crate::error::Result;
use crate::format::methods::{self, Ledger};
use crate::machine::buffer::Buffer;
use crate::machine::memory_limit::MemoryLimit;
use crate::stream::{Coder, Mode};
use crate::views::blocks::BlockNarrator;
use crate::views::narrator::{Narrator, drain, quoted};

pub(crate) struct Lz78 {
    parser: Parser,
    phrase: Vec<u8>,
    numbered: usize,
}

impl Lz78 {
    pub(crate) fn new(max_phrases: usize, limit: MemoryLimit) -> Self {
        Lz78 { parser: Parser::new(max_phrases, limit), phrase: Vec::new(), numbered: 0 }
    }

    fn row(&mut self, tag: Option<Tag>, out: &mut Buffer) {
        let Some(tag) = tag else { return };
        let is_new = std::mem::replace(&mut self.numbered, self.parser.phrases()) < self.numbered;
        let index = if is_new { self.numbered.to_string() } else { "-".into() };
        writeln!(out, "{:24} {:16} {index}", quoted(&std::mem::take(&mut self.phrase)), tag.to_string());
    }
}

impl Narrator for Lz78 {
    fn heading(&self) -> &'static str {
        "phrase                   tag              index\n"
    }

    fn tell(&mut self, input: &[u8], out: &mut Buffer) -> Result<()> {
        for &byte in input {
            self.phrase.push(byte);
            let tag = self.parser.push(byte)?;
            self.row(tag, out);
        }
        Ok(())
    }

    fn end(&mut self, out: &mut Buffer) -> Result<()> {
        let tag = self.parser.finish();
        self.row(tag, out);
        Ok(())
    }
}

pub(crate) struct Lz78Block(pub(crate) MemoryLimit);

impl BlockNarrator for Lz78Block {
    fn tell(&mut self, plain: &[u8], _: &Ledger, out: &mut Buffer) -> Result<()> {
        let mut narrator = Lz78::new(methods::lz78::MAX_PHRASES, self.0);
        out.extend(narrator.heading().as_bytes());
        narrator.tell(plain, out)?;
        narrator.end(out)
    }
}

/// Runs a decoder of its own, to see the tags as they were written, which need not be as the encoder would.
struct Decoding<D> {
    decoder: D,
    /// The tags so far, and the index of a last one with no byte.
    tags: fn(&D) -> (&[Tag], Option<u32>),
    told: usize,
}

pub(crate) fn decoding_tags(options: &Options) -> Box<dyn Narrator> {
    Box::new(Decoding { decoder: tags::Decoder::new(options.memory_limit()), tags: tags::Decoder::tags, told: 0 })
}

pub(crate) fn decoding_bits(options: &Options) -> Box<dyn Narrator> {
    Box::new(Decoding { decoder: bits::Decoder::new(options), tags: |decoder| (decoder.tags(), None), told: 0 })
}

impl<D: Coder> Decoding<D> {
    fn rows(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<()> {
        drain(&mut self.decoder, input, mode)?;
        let (tags, ending) = (self.tags)(&self.decoder);
        let phrase = |index: u32| {
            let mut phrase = Buffer::default();
            spell(tags, index, &mut phrase);
            quoted(&phrase)
        };
        for (tag, index) in tags[self.told..].iter().zip(self.told as u32 + 1..) {
            writeln!(out, "{:16} {:24} {index}", tag.to_string(), phrase(index));
        }
        self.told = tags.len();
        if let Some(index) = ending.filter(|_| mode == Mode::Finish) {
            writeln!(out, "{:16} {:24} -", format!("<{index}, NULL>"), phrase(index));
        }
        Ok(())
    }
}

impl<D: Coder> Narrator for Decoding<D> {
    fn heading(&self) -> &'static str {
        "tag              phrase written           index\n"
    }

    fn tell(&mut self, input: &[u8], out: &mut Buffer) -> Result<()> {
        self.rows(input, Mode::Run, out)
    }

    fn end(&mut self, out: &mut Buffer) -> Result<()> {
        self.rows(&[], Mode::Finish, out)
    }
}
