//! `--explain`: the encoder's tree and codes, and the decoder's walk down the tree.

use super::encoder::Histogram;
use super::header::{Header, HeaderParser};
use crate::entropy::prefix::Code;
use crate::error::Result;
use crate::machine::buffer::Buffer;
use crate::views::narrator::{Format, Narrator, quoted};
use crate::views::tree::{Leaf, WALK_HEADING, Walk, show_canonical};

const CANONICAL: &str = "The codes written are canonical: they have the lengths that the tree gives,\n\
    but count up from the shortest. The output is as small either way.";

pub(crate) struct Bytes(Histogram, Format);

impl Bytes {
    pub(crate) fn new(format: Format) -> Self {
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

/// Decoding `.hzip` files.
pub(crate) struct HzipWalk {
    parser: HeaderParser,
    /// Its length counts down.
    header: Option<Header>,
    walk: Walk,
}

impl HzipWalk {
    pub(crate) fn new() -> Self {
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
