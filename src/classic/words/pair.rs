//! `words` as the course's pair of files: a codes file, and the codes of the tokens with no header, most
//! significant bit first.

use super::codebook::{Codebook, TokenCounts, TokenStream};
use super::codes_file;
use crate::entropy::bits::{BitWriter, PartialByte, bit_at};
use crate::entropy::code_tree::{Branch, CodeTree};
use crate::entropy::prefix::Code;
use crate::error::{Error, Result};
use crate::machine::allocation;
use crate::machine::buffer::Buffer;
use crate::machine::interner::Interner;
use crate::machine::memory_limit::MemoryLimit;
use crate::options::CodesFile;
use crate::stream::{CHUNK, Coder, Mode, Note, Survey, at_most};

/// The encoder's first pass, which ends by filling the codes file.
pub(crate) struct Census {
    tokens: TokenCounts,
    file: CodesFile,
}

impl Census {
    pub(crate) fn new(file: CodesFile, limit: MemoryLimit) -> Self {
        Census { tokens: TokenCounts::new(limit), file }
    }
}

impl Survey for Census {
    fn see(&mut self, input: &[u8]) -> Result<()> {
        self.tokens.count(Some(input))
    }

    fn conclude(&mut self) -> Result<Box<dyn Coder>> {
        self.tokens.count(None)?;
        let codebook = Codebook::new(&self.tokens);
        self.file.set(codes_file::write(&codebook, self.tokens.vocabulary()));
        let mut codes = allocation::collect(self.tokens.counts.iter().map(|_| Code::default()));
        for (id, code) in codebook.entries {
            id.into_iter().for_each(|id| codes[id as usize] = code);
        }
        let stream = std::mem::take(&mut self.tokens.stream);
        Ok(Box::new(Encoder { stream, codes, padding: codebook.padding, partial: PartialByte::default() }))
    }
}

struct Encoder {
    stream: TokenStream,
    codes: Vec<Code>,
    padding: Code,
    partial: PartialByte,
}

impl Coder for Encoder {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        let input = at_most(input, CHUNK);
        let ids = self.stream.next(Some(input).filter(|_| mode != Mode::Finish));
        let mut writer = BitWriter::new(out.room(size_of::<u128>() * (ids.len() + 1) + BitWriter::SLACK), self.partial);
        // A token without a code means that the input has changed, which the two-pass driver reports.
        for code in ids.iter().filter_map(|&id| self.codes.get(id as usize)) {
            writer.put_long(code.bits, code.len);
        }
        if mode == Mode::Finish {
            let padding = std::mem::take(&mut self.padding);
            writer.put_long(padding.bits, padding.len);
        }
        let written;
        (written, self.partial) = writer.pause();
        out.advance(written);
        Ok(input.len())
    }
}

pub(crate) struct Decoder {
    tokens: Interner,
    tree: CodeTree,
    /// Where a code that is not yet whole has led.
    fork: u32,
    offset: u64,
}

impl Decoder {
    pub(crate) fn new(codes_file: &[u8], limit: MemoryLimit) -> Result<Self> {
        let (tokens, tree) = codes_file::parse(codes_file, limit)?;
        Ok(Decoder { tokens, tree, fork: CodeTree::ROOT, offset: 0 })
    }
}

impl Coder for Decoder {
    fn process(&mut self, input: &[u8], _: Mode, out: &mut Buffer) -> Result<usize> {
        let mut taken = 0;
        while taken < input.len() && out.len() < CHUNK {
            for bit in 8 * taken..8 * taken + 8 {
                self.fork = match self.tree.follow(self.fork, bit_at(input, bit)) {
                    Branch::Missing => {
                        return Err(Error::damaged(self.offset, "these bits match nothing in the codes file"));
                    }
                    Branch::Fork(next) => next,
                    Branch::Leaf(id) => {
                        out.extend(self.tokens.vocabulary().get(id as usize));
                        CodeTree::ROOT
                    }
                };
            }
            taken += 1;
            self.offset += 1;
        }
        Ok(taken)
    }

    /// A program that takes CRLF as one token seldom has a lone CR and no lone LF. An editor leaves just that.
    fn notes(&self, notes: &mut Vec<Note>) {
        let has = |token: &[u8]| (0..self.tokens.len()).any(|id| self.tokens.vocabulary().get(id) == token);
        if has(b"\r\n") && has(b"\r") && !has(b"\n") {
            notes.push(Note::Warning("the codes file has CR and CRLF but no LF: were its line ends converted?".into()));
        }
    }
}
