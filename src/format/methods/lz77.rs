//! `lz77`: matches and literals, over words or over bytes. It is the method of the fast levels.
//!
//! After the [`opening`], the decoder reads the literals in one loop without a branch,
//! copies, and spells the tokens.

use super::ledger::Payload;
use super::opening::{self, Meaning, Rest};
use super::{Coded, MODELLING, Method};
use crate::entropy::varint;
use crate::format::transforms::bwt::Symbol;
use crate::format::transforms::classes::Classes;
use crate::format::transforms::lz77::sequences::{self, Sequences};
use crate::format::transforms::lz77::{self, Sequence, literals};
use crate::format::transforms::numbering::Numbering;
use crate::machine::buffer::Buffer;

pub(crate) static METHOD: Method = Method { id: 7, name: "lz77", tier: 0, needs: MODELLING, decode };

/// Where the symbols are `tokens`, their count comes with them.
pub(crate) fn write<S: Symbol>(
    mut payload: Payload<'_>,
    tokens: Option<(Numbering, usize)>,
    classes: &Classes,
    sequences: Buffer<Sequence>,
    literals: Buffer<S>,
) -> Coded {
    let ((numbering, count), counts) = (tokens.unzip(), (sequences.len(), literals.len()));
    let unit = opening::add_symbols(numbering, classes, &mut payload);
    count.into_iter().for_each(|count| payload.side.put_count(count));
    let sequences = sequences::encode(sequences, &mut payload.side);
    payload.ledger.note("matches", sequences.len(), format_args!("{} of them", counts.0));
    let literals = literals::encode(literals, classes, &mut payload.side);
    payload.ledger.note("literals", literals.len(), format_args!("{} {unit}", counts.1));
    let mut body = Buffer::with_capacity(sequences.len() + literals.len() + 8);
    varint::put_section(&mut body, &sequences);
    body.extend(&literals);
    drop((sequences, literals));
    payload.finish(&METHOD, &body)
}

fn decode(coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
    opening::decode(coded, plain_len, out, |mut rest, meaning, out| match meaning {
        Meaning::Tokens(words) => {
            let (count, mut symbols) = (rest.side.get_count(rest.text_len)?, Buffer::default());
            read(&words.speller.classes, count, rest, &mut symbols)?;
            words.spell([&*symbols].into_iter(), out)
        }
        Meaning::Bytes(classes) => read(classes, rest.text_len, rest, out),
    })
}

fn read<S: Symbol>(classes: &Classes, count: usize, mut rest: Rest<'_>, out: &mut Buffer<S>) -> Option<()> {
    let sequences = Sequences::read(&mut rest.side, varint::take_section(&mut rest.body)?, count)?;
    lz77::expand(&sequences, literals::decode(&mut rest.side, rest.body, classes, count)?, count, out)
}
