//! `lz77` and `ranked-lz77`: matches and literals, over words or over bytes.
//!
//! The first is the method of the fast levels. After the [`opening`], its decoder reads the literals in one loop without
//! a branch, copies, and spells the tokens. The second predicts each literal from the symbol before it, and is for
//! source code.

use super::ledger::Payload;
use super::opening::{self, Meaning, Rest};
use super::{Coded, MODELLING, Method};
use crate::entropy::range::RangeEncoder;
use crate::entropy::varint;
use crate::format::transforms::bwt::Symbol;
use crate::format::transforms::classes::Classes;
use crate::format::transforms::lz77::sequences::{self, Sequences};
use crate::format::transforms::lz77::{self, Sequence, literals, ranked};
use crate::format::transforms::numbering::Numbering;
use crate::machine::buffer::Buffer;

pub(crate) static METHOD: Method = Method { id: 7, name: "lz77", tier: 0, needs: MODELLING, decode: decode::<false> };
pub(crate) static RANKED: Method =
    Method { id: 12, name: "ranked-lz77", tier: 0, needs: MODELLING, decode: decode::<true> };

/// The symbols that no match covers. Their form decides the method.
pub(crate) enum Literals<S> {
    Plain(Buffer<S>),
    Ranked(ranked::Referred),
}

impl<S: Symbol> Literals<S> {
    /// Returns the method, the count and the bits.
    fn encode(self, classes: &Classes, side: &mut RangeEncoder) -> (&'static Method, usize, Buffer) {
        match self {
            Literals::Plain(symbols) => (&METHOD, symbols.len(), literals::encode(symbols, classes, side)),
            Literals::Ranked(ranked) => (&RANKED, ranked.len(), ranked.encode(classes, side)),
        }
    }
}

/// Where the symbols are `tokens`, their count comes with them.
pub(crate) fn write<S: Symbol>(
    mut payload: Payload<'_>,
    tokens: Option<(Numbering, usize)>,
    classes: &Classes,
    sequences: Buffer<Sequence>,
    literals: Literals<S>,
) -> Coded {
    let ((numbering, count), sequence_count) = (tokens.unzip(), sequences.len());
    let unit = opening::add_symbols(numbering, classes, &mut payload);
    count.into_iter().for_each(|count| payload.side.put_count(count));
    let sequences = sequences::encode(sequences, &mut payload.side);
    payload.ledger.note("matches", sequences.len(), format_args!("{sequence_count} of them"));
    let (method, literal_count, literals) = literals.encode(classes, &mut payload.side);
    payload.ledger.note("literals", literals.len(), format_args!("{literal_count} {unit}"));
    let mut body = Buffer::with_capacity(sequences.len() + literals.len() + 8);
    varint::put_section(&mut body, &sequences);
    body.extend(&literals);
    drop((sequences, literals));
    payload.finish(method, &body)
}

fn decode<const IS_RANKED: bool>(coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
    opening::decode(coded, plain_len, out, |mut rest, meaning, out| match meaning {
        Meaning::Tokens(words) => {
            let (count, mut symbols) = (rest.side.get_count(rest.text_len)?, Buffer::default());
            read(IS_RANKED, &words.speller.classes, count, rest, &mut symbols)?;
            words.spell([&*symbols].into_iter(), out)
        }
        Meaning::Bytes(classes) => read(IS_RANKED, classes, rest.text_len, rest, out),
    })
}

fn read<S: Symbol>(
    is_ranked: bool,
    classes: &Classes,
    count: usize,
    rest: Rest<'_>,
    out: &mut Buffer<S>,
) -> Option<()> {
    let Rest { mut side, mut body, .. } = rest;
    let sequences = Sequences::read(&mut side, varint::take_section(&mut body)?, count)?;
    if is_ranked {
        lz77::expand(&sequences, ranked::Decoder::read(&mut side, classes)?.literals(body)?, count, out)
    } else {
        lz77::expand(&sequences, &*literals::decode(&mut side, body, classes, count)?, count, out)
    }
}
