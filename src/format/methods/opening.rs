//! The transforms with which `text`, `lz77` and `mixing` open, and which turn a block into symbols.
//!
//! Long [`repeats`](crate::format::transforms::repeats) are taken out, wrapped [`lines`](crate::format::transforms::lines) are joined, and the
//! rest is cut into tokens. In a block that is not made of words, the bytes are the symbols.

use super::ledger::{Ledger, Payload};
use crate::entropy::range::RangeDecoder;
use crate::entropy::varint;
use crate::format::transforms::classes::Classes;
use crate::format::transforms::lines::{Breaks, Joined};
use crate::format::transforms::numbering::{Numbering, Speller};
use crate::format::transforms::repeats::Repeats;
use crate::machine::buffer::Buffer;

/// The text is `joined` if its symbols are tokens.
pub(crate) fn write<'a>(repeats: &Repeats, joined: Option<&Joined>, ledger: &'a mut Ledger) -> Payload<'a> {
    let mut payload = Payload::new(repeats, ledger);
    payload.side.put_bits(joined.is_some().into(), 1);
    if let Some(joined) = joined {
        payload.add("line breaks", format_args!("{} lines joined", joined.line_count()), |side| joined.write(side));
    }
    payload
}

/// Ends the opening, and returns what the symbols are.
pub(super) fn add_symbols(numbering: Option<Numbering>, classes: &Classes, payload: &mut Payload<'_>) -> &'static str {
    let Some(numbering) = numbering else {
        classes.write_for_bytes(&mut payload.side);
        return "bytes";
    };
    let subject = format_args!("{} distinct tokens", numbering.token_count());
    payload.add("vocabulary", subject, |side| numbering.write(classes, side));
    "tokens"
}

/// What follows the opening of a payload.
pub(super) struct Rest<'a> {
    pub(super) side: RangeDecoder<'a>,
    pub(super) body: &'a [u8],
    /// Of the block without its repeats.
    pub(super) text_len: usize,
}

/// What the symbols stand for.
pub(super) enum Meaning<'a> {
    Bytes(&'a Classes),
    Tokens(Words<'a>),
}

pub(super) struct Words<'a> {
    pub(super) speller: &'a Speller,
    breaks: &'a Breaks,
    text_len: usize,
}

impl Words<'_> {
    /// Appends the text for the symbols in all `lanes`.
    pub(super) fn spell<'a>(&self, lanes: impl Iterator<Item = &'a [u16]>, out: &mut Buffer) -> Option<()> {
        self.breaks.restore(out, self.text_len, |joined_len, out| self.speller.spell(lanes, joined_len, out))
    }
}

/// Reads the opening, has `decode_text` put the text into the empty `out`, and restores the repeats.
pub(super) fn decode(
    mut coded: &[u8],
    plain_len: usize,
    out: &mut Buffer,
    decode_text: impl FnOnce(Rest<'_>, Meaning<'_>, &mut Buffer) -> Option<()>,
) -> Option<()> {
    let mut side = RangeDecoder::new(varint::take_section(&mut coded)?);
    let repeats = Repeats::read(&mut side, plain_len)?;
    let text_len = plain_len - repeats.len();
    if side.get_bits(1) == 1 {
        let breaks = &Breaks::read(&mut side, text_len)?;
        let speller = &Speller::read(&mut side, text_len)?;
        decode_text(Rest { side, body: coded, text_len }, Meaning::Tokens(Words { speller, breaks, text_len }), out)?;
    } else {
        let classes = Classes::read_for_bytes(&mut side)?;
        decode_text(Rest { side, body: coded, text_len }, Meaning::Bytes(&classes), out)?;
    }
    (out.len() == text_len).then(|| repeats.restore(out))
}
