//! The `.hzip` header, written and parsed.

use bytes::Buf;

use crate::entropy::bits::bit_at;
use crate::entropy::code_tree::CodeTree;
use crate::error::{Error, Result};
use crate::machine::buffer::Buffer;
use crate::stream::{gather, signature};

const FIXED_LEN: usize = 12;

/// Writes the header for a code given by byte value; a length of 0 means that the byte does not occur.
pub(super) fn write(plain_len: u64, lengths: &[u8; 256], codes: &[u128; 256], out: &mut Buffer) {
    out.extend(&plain_len.to_be_bytes());
    out.extend(&(lengths.iter().filter(|&&length| length > 0).count() as u32).to_be_bytes());
    for ((symbol, &length), code) in (0..=u8::MAX).zip(lengths).zip(codes).filter(|((_, length), _)| **length > 0) {
        out.extend(&[symbol, length]);
        out.extend(&(code << (128 - length)).to_be_bytes()[..length.div_ceil(8).into()]);
    }
}

/// A parsed header.
pub(crate) struct Header {
    pub(crate) plain_len: u64,
    pub(crate) tree: CodeTree,
    pub(crate) shortest_code: usize,
    /// The symbol of a file that has only one, with a code of no bits.
    pub(crate) implied_symbol: Option<u8>,
}

/// Reads a header from any number of pieces.
pub(crate) struct HeaderParser {
    header: Header,
    /// The fixed part, or one symbol's entry, until it is whole.
    field: Vec<u8>,
    field_offset: u64,
    /// `None` until the fixed part has been read.
    symbol_count: Option<usize>,
    seen: Vec<u8>,
}

impl HeaderParser {
    pub(crate) fn new(offset: u64) -> Self {
        let header = Header { plain_len: 0, tree: CodeTree::new(), shortest_code: usize::MAX, implied_symbol: None };
        HeaderParser { header, field: Vec::new(), field_offset: offset, symbol_count: None, seen: Vec::new() }
    }

    pub(crate) fn has_started(&self) -> bool {
        self.symbol_count.is_some() || !self.field.is_empty()
    }

    pub(crate) fn is_done(&self) -> bool {
        self.symbol_count == Some(self.seen.len())
    }

    pub(crate) fn into_header(self) -> Header {
        self.header
    }

    /// Takes bytes up to the header's end, and returns how many.
    pub(crate) fn take(&mut self, input: &[u8]) -> Result<usize> {
        let mut taken = 0;
        while !self.is_done() && taken < input.len() {
            let field_len = self.field_len();
            taken += gather(&mut self.field, field_len, &input[taken..]);
            if self.field.len() == self.field_len() {
                if self.symbol_count.is_none() { self.parse_fixed_part() } else { self.parse_entry() }?;
                self.field_offset += self.field.len() as u64;
                self.field.clear();
            }
        }
        Ok(taken)
    }

    fn field_len(&self) -> usize {
        match self.symbol_count {
            None => FIXED_LEN,
            Some(_) => 2 + self.field.get(1).map_or(0, |length| length.div_ceil(8).into()),
        }
    }

    fn parse_fixed_part(&mut self) -> Result<()> {
        let mut field = self.field.as_slice();
        let (plain_len, count) = (field.get_u64(), field.get_u32());
        if count > 256 && self.field_offset == 0 && signature::describe(&self.field).is_some() {
            return Err(signature::wrong_format("a .hzip file", &self.field));
        }
        if count > 256 || count == 0 && plain_len > 0 {
            let place = if self.field_offset == 0 { "the header" } else { "trailing garbage, or a header that" };
            let cause = format!("{place} lists {count} symbols for {plain_len} bytes, where 1 to 256 are possible");
            return Err(Error::damaged(self.field_offset + 8, cause));
        }
        (self.header.plain_len, self.symbol_count) = (plain_len, Some(count as usize));
        Ok(())
    }

    fn parse_entry(&mut self) -> Result<()> {
        let (symbol, length, code) = (self.field[0], usize::from(self.field[1]), &self.field[2..]);
        let fault = |what: &str| Err(Error::damaged(self.field_offset, format!("symbol {symbol:#04x} {what}")));
        if self.seen.contains(&symbol) {
            return fault("is listed twice");
        }
        if (length..8 * code.len()).any(|bit| bit_at(code, bit)) {
            return fault("has bits set after its code");
        }
        if length == 0 && self.symbol_count != Some(1) {
            return fault("has an empty code, but is not the only symbol");
        }
        if let Err(other) = self.header.tree.insert((0..length).map(|bit| bit_at(code, bit)), symbol.into()) {
            return fault(&format!("and symbol {other:#04x} have codes that are not prefix-free"));
        }
        self.header.implied_symbol = (length == 0).then_some(symbol);
        self.header.shortest_code = self.header.shortest_code.min(length);
        self.seen.push(symbol);
        Ok(())
    }
}
