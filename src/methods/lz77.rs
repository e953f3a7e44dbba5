//! `lz77`: matches and literals, over words or over bytes. It is the method of the fast levels.
//!
//! It shares its first steps with [`text`](super::text), and has no sort. The decoder reads the literals in one loop
//! without a branch, copies, and spells the tokens.

use super::ledger::Payload;
use super::{Coded, Ledger, MODELLING, Method};
use crate::entropy::range::RangeDecoder;
use crate::entropy::varint;
use crate::machine::buffer::Buffer;
use crate::steps::classes::Classes;
use crate::steps::lines::{Breaks, Joined};
use crate::steps::lz77::parse::{Parsed, parse_bytes, parse_tokens};
use crate::steps::lz77::sequences::{self, Sequences};
use crate::steps::lz77::{self, literals};
use crate::steps::numbering::{self, Speller};
use crate::steps::repeats::Repeats;
use crate::steps::sort::Symbol;
use crate::steps::{noise, tokens};

pub(super) static METHOD: Method = Method { id: 7, name: "lz77", tier: 0, needs: MODELLING, decode };

/// It spares the tokenizer more time than it takes.
const WORTHWHILE_REPEAT: usize = 256;

/// What the symbols are to be, if the text allows it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unit {
    Bytes,
    Tokens,
    /// Tokens, after wrapped lines have been joined, and with a closer search.
    FlowingTokens,
}

pub(super) fn encode(plain: &[u8], unit: Unit, ledger: &mut Ledger) -> Option<Coded> {
    let mut payload = Payload::new(ledger);
    let mut repeats = Repeats::find_long(plain);
    // That search sees few of the shorter repeats, but enough to tell whether a closer one would pay.
    if unit != Unit::Bytes && repeats.seen_len() > plain.len() / 256 {
        repeats = Repeats::find(plain, WORTHWHILE_REPEAT).if_at_least(plain.len() / 16);
    }
    let residue = (repeats.len() > 0).then(|| repeats.remove(plain));
    let text = residue.as_deref().unwrap_or(plain);
    if repeats.len() == 0 && noise::is_noise(text) {
        return None;
    }
    payload.add("long repeats", format_args!("{} bytes taken out", repeats.len()), |side| repeats.write(side));

    let joined = if unit == Unit::FlowingTokens { Joined::of(Buffer::copy_of(text)) } else { Joined::default() };
    let tokens =
        (unit != Unit::Bytes).then(|| tokens::cut(if joined.line_count() > 0 { &joined.text } else { text })).flatten();
    payload.side.put_bits(tokens.is_some().into(), 1);
    let body = if let Some(tokens) = tokens {
        payload.add("line breaks", format_args!("{} lines joined", joined.line_count()), |side| joined.write(side));
        drop((joined, residue));
        let (numbering, symbols) = numbering::number(tokens);
        let parsed =
            if unit == Unit::Tokens { parse_tokens::<false>(&symbols) } else { parse_tokens::<true>(&symbols) };
        let classes = literals::classify(&parsed.literals, numbering.len());
        payload.add("vocabulary", format_args!("{} distinct tokens", numbering.token_count()), |side| {
            numbering.write(&classes, side)
        });
        payload.side.put_count(symbols.len());
        drop((numbering, symbols));
        write(parsed, &classes, "tokens", &mut payload)
    } else {
        drop(joined);
        let parsed = parse_bytes(text);
        let classes = literals::classify(&parsed.literals, 256);
        classes.write_for_bytes(&mut payload.side);
        write(parsed, &classes, "bytes", &mut payload)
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

fn decode(mut coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
    let side = &mut RangeDecoder::new(varint::take_section(&mut coded)?);
    let repeats = Repeats::read(side, plain_len)?;
    let text_len = plain_len - repeats.len();
    if side.get_bits(1) == 1 {
        let breaks = Breaks::read(side, text_len)?;
        let speller = Speller::read(side, text_len)?;
        let (count, mut symbols) = (side.get_count(text_len)?, Buffer::default());
        read(side, coded, &speller.classes, count, &mut symbols)?;
        breaks.restore(out, text_len, |joined_len, out| speller.spell([&*symbols].into_iter(), joined_len, out))?;
    } else {
        let classes = Classes::read_for_bytes(side)?;
        read(side, coded, &classes, text_len, out)?;
    }
    (out.len() == text_len).then(|| repeats.restore(out))
}

fn read<S: Symbol>(
    side: &mut RangeDecoder<'_>,
    mut body: &[u8],
    classes: &Classes,
    count: usize,
    out: &mut Buffer<S>,
) -> Option<()> {
    let sequences = Sequences::read(side, varint::take_section(&mut body)?, count)?;
    lz77::expand(&sequences, literals::decode(side, body, classes, count)?, count, out)
}
