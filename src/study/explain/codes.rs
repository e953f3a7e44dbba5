//! The Huffman stages: the encoder's tree and codes, and the decoder's walk down the tree.

use super::blocks::BlockNarrator;
use super::tree::{Leaf, Tree, lightest_first};
use super::{Format, Narrator, quoted};
use crate::Options;
use crate::dictionary::interner::Interner;
use crate::entropy::code_tree::{Branch, CodeTree};
use crate::entropy::prefix::{Code, canonical_codes};
use crate::error::Result;
use crate::machine::buffer::Buffer;
use crate::methods::Ledger;
use crate::methods::words::BlockCode;
use crate::stages::huffman::{Header, HeaderParser, Histogram};
use crate::stages::words::codebook::{Codebook, TokenCounts};
use crate::stages::words::codes_file;

const CANONICAL: &str = "The codes written are canonical: they have the lengths that the tree gives,\n\
    but count up from the shortest. The output is as small either way.";
const CANONICAL_AND_LIMITED: &str = "The codes written are canonical: they have the lengths that the tree gives,\n\
    but count up from the shortest, so a block stores only those. Past 24 bits the tree is flattened.";
const PADDED: &str = "The last code written has one bit more than in the tree, to leave a code for the padding.";

fn show(tree: &Tree, format: Format, out: &mut Buffer) {
    if format == Format::Dot { tree.draw(out) } else { tree.list(out) }
}

fn show_canonical(leaves: Vec<Leaf>, reason: &'static str, format: Format, out: &mut Buffer) {
    let merges = lightest_first(&leaves);
    show(&Tree::new(leaves, merges, reason), format, out);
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
        let leaf = |byte: usize| Leaf {
            symbol: quoted(&[byte as u8]),
            count: counts[byte],
            written: Code { bits: codes[byte], len: lengths[byte].into() },
        };
        show_canonical((0..256).filter(|&byte| counts[byte] > 0).map(leaf).collect(), CANONICAL, self.1, out);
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
        let codes: foldhash::HashMap<_, _> = Codebook::new(&self.0).entries.into_iter().collect();
        let leaf = |&id: &u32| Leaf {
            symbol: quoted(self.0.vocabulary().get(id as usize)),
            count: self.0.counts[id as usize],
            written: codes[&Some(id)],
        };
        show(&Tree::new(self.0.by_first_use.iter().map(leaf).collect(), self.0.merges(), PADDED), self.1, out);
        Ok(())
    }
}

/// `words` with a canonical code for each block.
pub(super) struct WordsBlock(pub(super) Format);

impl BlockNarrator for WordsBlock {
    fn remark(&self) -> &'static str {
        if self.0 == Format::Dot { "// " } else { "" }
    }

    fn tell(&mut self, plain: &[u8], _: &Ledger, out: &mut Buffer) -> Result<()> {
        let BlockCode { vocabulary, order, counts, lengths, .. } = BlockCode::of(plain);
        let leaf = |(index, bits): (usize, u128)| Leaf {
            symbol: quoted(vocabulary.get(order[index] as usize)),
            count: counts[index],
            written: Code { bits, len: lengths[index].into() },
        };
        show_canonical(canonical_codes(&lengths).enumerate().map(leaf).collect(), CANONICAL_AND_LIMITED, self.0, out);
        Ok(())
    }
}

const WALK_HEADING: &str = "bits read                symbol written\n";

/// The bits since the last symbol, and where they have led.
#[derive(Default)]
struct Walk {
    bits: String,
    fork: u32,
}

impl Walk {
    /// Tells the symbols that the bits of `byte` complete, `most` at most, and returns how many.
    fn follow(&mut self, tree: &CodeTree, byte: u8, most: u64, spell: impl Fn(u32) -> String, out: &mut Buffer) -> u64 {
        let mut count = 0;
        for bit in (0..8).map(|place| byte << place >= 0x80) {
            self.bits.push(if bit { '1' } else { '0' });
            match tree.follow(self.fork, bit) {
                Branch::Fork(next) => self.fork = next,
                Branch::Leaf(symbol) if count < most => {
                    writeln!(out, "{:24} {}", std::mem::take(self).bits, spell(symbol));
                    count += 1;
                }
                _ => break,
            }
        }
        count
    }
}

/// Decoding `.hzip` files.
pub(super) struct HzipWalk {
    parser: HeaderParser,
    /// Its length counts down.
    header: Option<Header>,
    walk: Walk,
}

impl HzipWalk {
    pub(super) fn new() -> Self {
        HzipWalk { parser: HeaderParser::new(0), header: None, walk: Walk::default() }
    }
}

impl Narrator for HzipWalk {
    fn heading(&self) -> &'static str {
        WALK_HEADING
    }

    fn tell(&mut self, input: &[u8], out: &mut Buffer) -> Result<()> {
        for &byte in input {
            if let Some(header) = self.header.as_mut().filter(|header| header.plain_len > 0) {
                let spell = |symbol| quoted(&[symbol as u8]);
                header.plain_len -= self.walk.follow(&header.tree, byte, header.plain_len, spell, out);
            } else if self.parser.take(&[byte]).map(|_| self.parser.is_done())? {
                let header = std::mem::replace(self, HzipWalk::new()).parser.into_header();
                match header.implied_symbol {
                    Some(symbol) => writeln!(out, "{:24} {}, {} times", "none", quoted(&[symbol]), header.plain_len),
                    None => self.header = Some(header),
                }
            }
        }
        Ok(())
    }
}

/// Decoding the course's file pair.
pub(super) struct PairWalk(Result<(Interner, CodeTree)>, Walk);

impl PairWalk {
    pub(super) fn new(codes_file: &[u8], options: &Options) -> Self {
        PairWalk(codes_file::parse(codes_file, options.memory_limit()), Walk::default())
    }
}

impl Narrator for PairWalk {
    fn heading(&self) -> &'static str {
        WALK_HEADING
    }

    fn tell(&mut self, input: &[u8], out: &mut Buffer) -> Result<()> {
        let (tokens, tree) = self.0.as_ref().map_err(Clone::clone)?;
        for &byte in input {
            self.1.follow(tree, byte, u64::MAX, |id| quoted(tokens.vocabulary().get(id as usize)), out);
        }
        Ok(())
    }
}
