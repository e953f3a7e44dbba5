//! `lz77`: parses the bytes or the tokens into matches and literals.

use super::opening::{self, RARE_REACH, Symbols, Unit};
use crate::encoder::finders::matches::{
    parse_bytes, parse_chained, parse_closely, parse_optimally, parse_quickly, parse_tokens,
};
use crate::encoder::finders::{classes, repeats};
use crate::format::methods::lz77::{self, Literals};
use crate::format::methods::{Coded, Ledger};
use crate::format::transforms::numbering;

/// How many places of a hash chain are tried. Twice as many gain under 1%, and take a third longer.
const DEPTH: usize = 12;

/// What is matched, and how hard matches are looked for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Search {
    BytesQuickly,
    Bytes,
    BytesClosely,
    BytesThoroughly,
    BytesOptimally,
    Tokens,
    TokensClosely,
    /// The same, after wrapped lines have been joined.
    FlowingTokens,
}

pub(crate) fn encode(plain: &[u8], search: Search, ledger: &mut Ledger) -> Option<Coded> {
    let unit = match search {
        Search::BytesQuickly
        | Search::Bytes
        | Search::BytesClosely
        | Search::BytesThoroughly
        | Search::BytesOptimally => Unit::Bytes,
        Search::Tokens | Search::TokensClosely => Unit::Tokens,
        Search::FlowingTokens => Unit::FlowingTokens,
    };
    let found = if unit == Unit::Bytes { repeats::long(plain) } else { repeats::for_fast_tokens(plain) };
    Some(match opening::encode(plain, &found, unit, ledger) {
        (payload, Symbols::Tokens(tokens)) => {
            let (numbering, symbols) = numbering::number(tokens, RARE_REACH);
            let parsed =
                if search == Search::Tokens { parse_tokens::<false>(&symbols) } else { parse_tokens::<true>(&symbols) };
            let (classes, count) = (classes::of_literals(&parsed.literals, numbering.len()), symbols.len());
            drop(symbols);
            lz77::write(payload, Some((numbering, count)), &classes, parsed.sequences, Literals::Plain(parsed.literals))
        }
        (payload, Symbols::Bytes(text)) => {
            let parsed = match search {
                Search::BytesQuickly | Search::Tokens => parse_quickly(&text),
                Search::Bytes => parse_bytes(&text),
                Search::BytesClosely | Search::TokensClosely | Search::FlowingTokens => parse_closely(&text),
                Search::BytesThoroughly => parse_chained(&text, DEPTH),
                Search::BytesOptimally => parse_optimally(&text),
            };
            lz77::write(
                payload,
                None,
                &classes::of_literals(&parsed.literals, 256),
                parsed.sequences,
                Literals::Plain(parsed.literals),
            )
        }
    })
}
