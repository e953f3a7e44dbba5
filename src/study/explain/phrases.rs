//! The dictionary stages: one row for each thing written.

use super::super::textbook_lzw::{Step, TextbookLzw};
use super::blocks::BlockNarrator;
use super::{Narrator, quoted};
use crate::coding::buffer::Buffer;
use crate::coding::tokens::{Offsets, WholeWords};
use crate::error::Result;
use crate::options::MemoryLimit;
use crate::stages::lz78::dictionary::{Parser, Tag};
use crate::stages::{lz78, mtf, z};
use crate::stream::{Coder, Mode};

pub(super) struct Lzw(TextbookLzw);

impl Lzw {
    pub(super) fn new() -> Self {
        Lzw(TextbookLzw::new())
    }
}

fn lzw_row(step: Option<Step>, out: &mut Buffer) {
    let Some(Step { mut string, code, added }) = step else { return };
    write!(out, "{:24} {code:4}", quoted(&string));
    if let Some((code, byte)) = added {
        string.push(byte);
        write!(out, "  {code:4} {}", quoted(&string));
    }
    out.push(b'\n');
}

impl Narrator for Lzw {
    fn heading(&self) -> &'static str {
        "string read              code  entry added\n"
    }

    fn tell(&mut self, input: &[u8], out: &mut Buffer) -> Result<()> {
        input.iter().for_each(|&byte| lzw_row(self.0.push(byte), out));
        Ok(())
    }

    fn end(&mut self, out: &mut Buffer) -> Result<()> {
        lzw_row(self.0.finish(), out);
        Ok(())
    }
}

pub(super) struct Lz78 {
    parser: Parser,
    phrase: Vec<u8>,
    numbered: usize,
}

impl Lz78 {
    pub(super) fn new(max_phrases: usize, limit: MemoryLimit) -> Self {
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

pub(super) struct Lz78Block(pub(super) MemoryLimit);

impl BlockNarrator for Lz78Block {
    fn tell(&mut self, plain: &[u8], out: &mut Buffer) -> Result<()> {
        let mut narrator = Lz78::new(lz78::packed::MAX_PHRASES, self.0);
        out.extend(narrator.heading().as_bytes());
        narrator.tell(plain, out)?;
        narrator.end(out)
    }
}

pub(super) struct Mtf {
    list: mtf::List,
    input: WholeWords,
    edges: Offsets,
    front: Vec<u32>,
}

impl Mtf {
    const SHOWN: usize = 5;

    pub(super) fn new(limit: MemoryLimit) -> Self {
        Mtf { list: mtf::List::new(limit), input: WholeWords::default(), edges: Offsets::default(), front: Vec::new() }
    }

    fn rows(&mut self, out: &mut Buffer) -> Result<()> {
        let text = self.input.piece();
        for &[start, end] in self.edges.find_words(text, mtf::in_token) {
            let word = &text[start as usize..end as usize];
            let id = self.list.tokens.intern(word);
            let mut written = Buffer::default();
            self.list.write(id, word, &mut written);
            self.front.retain(|&other| other != id);
            self.front.insert(0, id);
            self.front.truncate(Self::SHOWN);
            write!(out, "{:16} {:16}", word.escape_ascii().to_string(), written.escape_ascii().to_string());
            self.front
                .iter()
                .for_each(|&id| write!(out, " {}", self.list.tokens.vocabulary().get(id as usize).escape_ascii()));
            out.extend(if self.list.tokens.len() > Self::SHOWN { b" ...\n" } else { b"\n" });
        }
        self.list.check_memory(&self.input)
    }
}

impl Narrator for Mtf {
    fn heading(&self) -> &'static str {
        "word             written          front of the list\n"
    }

    fn tell(&mut self, input: &[u8], out: &mut Buffer) -> Result<()> {
        self.input.push(input, mtf::in_token);
        self.rows(out)
    }

    fn end(&mut self, out: &mut Buffer) -> Result<()> {
        self.input.finish();
        self.rows(out)
    }
}

/// Decodes what the `z` encoder wrote, and listens in.
pub(super) struct Z(z::Decoder<Buffer>);

impl z::Listener for Buffer {
    fn hear(&mut self, code: u16, width: u32, phrase: &[u8]) {
        writeln!(self, "{code:5} {width:5}  {}", if phrase.is_empty() { "clear".into() } else { quoted(phrase) });
    }
}

impl Z {
    pub(super) fn new() -> Self {
        Z(z::Decoder::new(Buffer::default()))
    }

    fn decode(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        let taken = self.0.step(input, mode, &mut Buffer::default())?;
        out.extend(&self.0.listener);
        self.0.listener.clear();
        Ok(taken)
    }
}

impl Narrator for Z {
    fn heading(&self) -> &'static str {
        " code width  string\n"
    }

    fn tell(&mut self, mut input: &[u8], out: &mut Buffer) -> Result<()> {
        while !input.is_empty() {
            input = &input[self.decode(input, Mode::Run, out)?..];
        }
        Ok(())
    }

    fn end(&mut self, out: &mut Buffer) -> Result<()> {
        self.decode(&[], Mode::Finish, out).map(drop)
    }
}
