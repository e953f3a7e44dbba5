//! `lz77`: matches and literals, over words or over bytes. It is the method of the fast levels.
//!
//! After the [`opening`] it has no sort. The decoder reads the literals in one loop without a branch,
//! copies, and spells the tokens.

use super::ledger::Payload;
use super::opening::{self, Meaning, Rest, Symbols, Unit};
use super::{Coded, Ledger, MODELLING, Method};
use crate::encoder::finders::matches::{Parsed, parse_bytes, parse_closely, parse_tokens};
use crate::encoder::finders::{classes, repeats};
use crate::entropy::varint;
use crate::format::transforms::bwt::Symbol;
use crate::format::transforms::classes::Classes;
use crate::format::transforms::lz77::sequences::{self, Sequences};
use crate::format::transforms::lz77::{self, literals};
use crate::format::transforms::numbering;
use crate::machine::buffer::Buffer;

pub(crate) static METHOD: Method = Method { id: 7, name: "lz77", tier: 0, needs: MODELLING, decode };

/// What is matched, and how hard matches are looked for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Search {
    Bytes,
    BytesClosely,
    Tokens,
    TokensClosely,
    /// The same, after wrapped lines have been joined.
    FlowingTokens,
}

pub(crate) fn encode(plain: &[u8], search: Search, ledger: &mut Ledger) -> Option<Coded> {
    let mut payload = Payload::new(ledger);
    let unit = match search {
        Search::Bytes | Search::BytesClosely => Unit::Bytes,
        Search::Tokens | Search::TokensClosely => Unit::Tokens,
        Search::FlowingTokens => Unit::FlowingTokens,
    };
    let repeats = if unit == Unit::Bytes { repeats::long(plain) } else { repeats::for_fast_tokens(plain) };
    let body = match opening::encode(plain, &repeats, unit, &mut payload)? {
        Symbols::Tokens(tokens) => {
            let (numbering, symbols) = numbering::number(tokens);
            let parsed =
                if search == Search::Tokens { parse_tokens::<false>(&symbols) } else { parse_tokens::<true>(&symbols) };
            let classes = classes::of_literals(&parsed.literals, numbering.len());
            opening::add_vocabulary(&numbering, &classes, &mut payload);
            payload.side.put_count(symbols.len());
            drop((numbering, symbols));
            write(parsed, &classes, "tokens", &mut payload)
        }
        Symbols::Bytes(text) => {
            let parsed = if search == Search::BytesClosely { parse_closely(&text) } else { parse_bytes(&text) };
            let classes = classes::of_literals(&parsed.literals, 256);
            classes.write_for_bytes(&mut payload.side);
            write(parsed, &classes, "bytes", &mut payload)
        }
    };
    Some(payload.finish(&METHOD, &body))
}

fn write<S: Symbol>(parsed: Parsed<S>, classes: &Classes, unit: &str, payload: &mut Payload<'_>) -> Buffer {
    let counts = (parsed.sequences.len(), parsed.literals.len());
    let sequences = sequences::encode(parsed.sequences, &mut payload.side);
    payload.ledger.note("matches", sequences.len(), format_args!("{} of them", counts.0));
    let literals = literals::encode(parsed.literals, classes, &mut payload.side);
    payload.ledger.note("literals", literals.len(), format_args!("{} {unit}", counts.1));
    let mut body = Buffer::with_capacity(sequences.len() + literals.len() + 8);
    varint::put_section(&mut body, &sequences);
    body.extend(&literals);
    body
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
