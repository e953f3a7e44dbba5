//! The Huffman stages: each symbol with its count and its code, as a table or as a tree.

use std::collections::BTreeMap;

use super::blocks::BlockNarrator;
use super::{Format, Narrator, quoted};
use crate::Options;
use crate::coding::buffer::Buffer;
use crate::coding::prefix::{Code, canonical_codes};
use crate::error::Result;
use crate::stages::huffman::Histogram;
use crate::stages::words::block::{BlockCode, Words};
use crate::stages::words::codebook::{Codebook, TokenCounts};

struct Row {
    symbol: String,
    count: u64,
    code: String,
}

impl Row {
    fn new(symbol: &[u8], count: u64, code: Code) -> Row {
        Row { symbol: quoted(symbol), count, code: code.to_string() }
    }
}

fn show(mut rows: Vec<Row>, format: Format, out: &mut Buffer) {
    if format == Format::Dot {
        return draw(&rows, out);
    }
    rows.sort_by(|a, b| (b.count, &a.code).cmp(&(a.count, &b.code)));
    writeln!(out, "{:20} {:>10}  code", "symbol", "count");
    rows.iter().for_each(|Row { symbol, count, code }| writeln!(out, "{symbol:20} {count:10}  {code}"));
}

/// A node is named after the bits that lead to it.
fn draw(rows: &[Row], out: &mut Buffer) {
    let mut nodes: BTreeMap<&str, (u64, Option<&str>)> = BTreeMap::new();
    for Row { symbol, count, code } in rows {
        (0..code.len()).for_each(|len| nodes.entry(&code[..len]).or_default().0 += count);
        nodes.insert(code, (*count, Some(symbol)));
    }
    writeln!(
        out,
        "digraph code {{\n  ordering=out;\n  node [fontname=\"monospace\"];\n  edge [fontname=\"monospace\"];"
    );
    for (path, (weight, symbol)) in nodes {
        match symbol.map(|symbol| symbol.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")) {
            Some(symbol) => writeln!(out, "  n{path} [shape=box, label=\"{symbol}\\n{weight}\\n{path}\"];"),
            None => writeln!(out, "  n{path} [label=\"{weight}\"];"),
        }
        if let Some(last) = path.len().checked_sub(1) {
            writeln!(out, "  n{} -> n{path} [label=\" {}\"];", &path[..last], &path[last..]);
        }
    }
    writeln!(out, "}}");
}

pub(super) struct Bytes(Histogram, Format);

impl Bytes {
    pub(super) fn new(format: Format) -> Self {
        Bytes(Histogram::new(), format)
    }
}

impl Narrator for Bytes {
    fn tell(&mut self, input: &[u8], _: &mut Buffer) -> Result<()> {
        self.0.count(input);
        Ok(())
    }

    fn end(&mut self, out: &mut Buffer) -> Result<()> {
        let (counts, (lengths, codes)) = (self.0.0, self.0.code());
        let row =
            |byte: usize| Row::new(&[byte as u8], counts[byte], Code { bits: codes[byte], len: lengths[byte].into() });
        show((0..256).filter(|&byte| counts[byte] > 0).map(row).collect(), self.1, out);
        Ok(())
    }
}

/// `words` with the course's one code.
pub(super) struct WordsPair(TokenCounts, Format);

impl WordsPair {
    pub(super) fn new(options: &Options, format: Format) -> Self {
        WordsPair(TokenCounts::new(options.memory_limit()), format)
    }
}

impl Narrator for WordsPair {
    fn tell(&mut self, input: &[u8], _: &mut Buffer) -> Result<()> {
        self.0.count(Some(input))
    }

    fn end(&mut self, out: &mut Buffer) -> Result<()> {
        self.0.count(None)?;
        let row = |(id, code): (Option<u32>, Code)| match id {
            Some(id) => Row::new(self.0.vocabulary().get(id as usize), self.0.counts[id as usize], code),
            None => Row::new(b"", 0, code),
        };
        show(Codebook::new(&self.0).entries.into_iter().map(row).collect(), self.1, out);
        Ok(())
    }
}

/// `words` with a canonical code for each block.
pub(super) struct WordsBlock(pub(super) Format);

impl BlockNarrator for WordsBlock {
    fn remark(&self) -> &'static str {
        if self.0 == Format::Dot { "// " } else { "" }
    }

    fn tell(&mut self, plain: &[u8], out: &mut Buffer) -> Result<()> {
        let mut words = Words::default();
        let BlockCode { order, counts, lengths } = words.analyse(plain);
        let row = |(index, bits): (usize, u128)| {
            Row::new(
                words.vocabulary().get(order[index] as usize),
                counts[index],
                Code { bits, len: lengths[index].into() },
            )
        };
        show(canonical_codes(&lengths).enumerate().map(row).collect(), self.0, out);
        Ok(())
    }
}
