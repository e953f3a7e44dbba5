//! `--explain`: the encoder's tree and codes, and the decoder's walk down the tree.

use super::codebook::{Codebook, TokenCounts};
use super::codes_file;
use crate::entropy::code_tree::CodeTree;
use crate::entropy::prefix::{Code, canonical_codes};
use crate::error::Result;
use crate::format::methods::Ledger;
use crate::format::methods::words::BlockCode;
use crate::machine::buffer::Buffer;
use crate::machine::interner::Interner;
use crate::options::Options;
use crate::views::blocks::BlockNarrator;
use crate::views::narrator::{Format, Narrator, quoted};
use crate::views::tree::{Leaf, Tree, WALK_HEADING, Walk, show, show_canonical};

const CANONICAL_AND_LIMITED: &str = "The codes written are canonical: they have the lengths that the tree gives,\n\
    but count up from the shortest, so a block stores only those. Past 24 bits the tree is flattened.";
const PADDED: &str = "The last code written has one bit more than in the tree, to leave a code for the padding.";

/// `words` with the course's one code.
pub(crate) struct WordsPair(TokenCounts, Format);

impl WordsPair {
    pub(crate) fn new(options: &Options, format: Format) -> Self {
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
pub(crate) struct WordsBlock(pub(crate) Format);

impl BlockNarrator for WordsBlock {
    fn remark(&self) -> &'static str {
        if self.0 == Format::Dot { "// " } else { "" }
    }

    fn tell(&mut self, plain: &[u8], _: &Ledger, out: &mut Buffer) -> Result<()> {
        let BlockCode { vocabulary, order, counts, lengths, .. } = super::block::code_of(plain);
        let leaf = |(index, bits): (usize, u128)| Leaf {
            symbol: quoted(vocabulary.get(order[index] as usize)),
            count: counts[index],
            written: Code { bits, len: lengths[index].into() },
        };
        show_canonical(canonical_codes(&lengths).enumerate().map(leaf).collect(), CANONICAL_AND_LIMITED, self.0, out);
        Ok(())
    }
}

/// Decoding the course's file pair.
pub(crate) struct PairWalk(Result<(Interner, CodeTree)>, Walk);

impl PairWalk {
    pub(crate) fn new(codes_file: &[u8], options: &Options) -> Self {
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
