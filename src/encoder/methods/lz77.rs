//! `lz77`: parses the bytes or the tokens into matches and literals.

use super::input::Input;
use super::opening::{self, RARE_REACH, Symbols, Unit};
use crate::encoder::finders::classes;
use crate::encoder::finders::matches::{parse_chained, parse_closely, parse_quickly, parse_tokens};
use crate::encoder::finders::repeats::{self, Found};
use crate::format::methods::lz77::{self, Literals};
use crate::format::methods::{Coded, Ledger};
use crate::format::transforms::numbering;

/// The quick parser's table takes longer to clear than a shorter text takes to parse well.
const SHORTEST_FOR_QUICK: usize = 4 << 10;
/// The close parser's keys are long, and a shorter text has too few matches of that length.
const SHORTEST_FOR_CLOSE: usize = 32 << 10;
/// How many places of a hash chain are tried in bytes. More gain next to nothing.
pub(super) const DEPTH_IN_BYTES: usize = 4;

/// How hard matches are looked for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Search {
    Quick,
    /// This also joins wrapped lines before they are cut into tokens.
    Close,
    /// It finds short matches, and takes about as long as gzip.
    Chained,
}

pub(crate) fn of_bytes(input: &Input<'_>, search: Search, ledger: &mut Ledger) -> Option<Coded> {
    Some(encode(input, &input.long, Unit::Bytes, search, ledger))
}

/// It takes the bytes if the text cannot be cut into tokens.
pub(crate) fn of_tokens(input: &Input<'_>, search: Search, ledger: &mut Ledger) -> Option<Coded> {
    let unit = if search == Search::Quick { Unit::Tokens } else { Unit::FlowingTokens };
    let closer = repeats::for_fast_tokens(input.plain, &input.long);
    Some(encode(input, closer.as_ref().unwrap_or(&input.long), unit, search, ledger))
}

#[inline(never)]
fn encode(input: &Input<'_>, found: &Found, unit: Unit, search: Search, ledger: &mut Ledger) -> Coded {
    match opening::encode(input, found, unit, ledger) {
        (payload, Symbols::Tokens(tokens)) => {
            let (numbering, symbols) = numbering::number(tokens, RARE_REACH);
            let parsed =
                if search == Search::Quick { parse_tokens::<false>(&symbols) } else { parse_tokens::<true>(&symbols) };
            let (classes, count) = (classes::of_literals(&parsed.literals, numbering.len()), symbols.len());
            drop(symbols);
            lz77::write(payload, Some((numbering, count)), &classes, parsed.sequences, Literals::Plain(parsed.literals))
        }
        (payload, Symbols::Bytes(text)) => {
            let parsed = match search {
                Search::Quick if text.len() >= SHORTEST_FOR_QUICK => parse_quickly(&text),
                Search::Close if input.whole_len >= SHORTEST_FOR_CLOSE => parse_closely(&text),
                _ => parse_chained(&text, DEPTH_IN_BYTES),
            };
            let classes = classes::of_literals(&parsed.literals, 256);
            lz77::write(payload, None, &classes, parsed.sequences, Literals::Plain(parsed.literals))
        }
    }
}
