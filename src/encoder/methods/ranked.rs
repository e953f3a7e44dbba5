//! `ranked-lz77`: parses the tokens, ranks the literals, and chooses how each miss is given.

use super::input::Input;
use super::lz77::DEPTH_IN_BYTES;
use super::opening::{self, RARE_REACH, Symbols, Unit};
use crate::encoder::finders::classes;
use crate::encoder::finders::matches::{Parsed, parse_chained, parse_for_ranking};
use crate::format::methods::ledger::Payload;
use crate::format::methods::lz77::{self, Literals};
use crate::format::methods::{Coded, Ledger};
use crate::format::transforms::bwt::Symbol;
use crate::format::transforms::classes::MAX_CLASSES;
use crate::format::transforms::lz77::ranked::Ranked;
use crate::format::transforms::numbering::{self, Numbering};

/// A miss is coded by the distance to the last use of its symbol, if that is this many times nearer than usual.
const BURST: u32 = 16;

/// It tries `depth` places of a hash chain.
#[inline(never)]
pub(crate) fn encode(input: &Input<'_>, depth: usize, ledger: &mut Ledger) -> Option<Coded> {
    Some(match opening::encode(input, &input.long, Unit::Tokens, ledger) {
        (payload, Symbols::Tokens(tokens)) => {
            let (numbering, symbols) = numbering::number(tokens, RARE_REACH);
            // A deeper search keeps two links for each token. If those are very short, the workspace has no room for that.
            let depth = if 5 * symbols.len() > 2 * input.plain.len() { 1 } else { depth };
            write(payload, Some(numbering), &symbols, parse_for_ranking(&symbols, depth))
        }
        (payload, Symbols::Bytes(text)) => write(payload, None, &text, parse_chained(&text, depth.max(DEPTH_IN_BYTES))),
    })
}

fn write<S: Symbol>(payload: Payload<'_>, numbering: Option<Numbering>, symbols: &[S], parsed: Parsed<S>) -> Coded {
    let (alphabet_len, sequences) = (numbering.as_ref().map_or(256, Numbering::len), parsed.into_sequences());
    let ranked = Ranked::new(symbols, &sequences, alphabet_len);
    let mut reach = ranked.misses();
    let total: u32 = reach[..alphabet_len].iter().sum();
    reach[..alphabet_len].iter_mut().for_each(|misses| *misses = total / (*misses).max(1) / BURST);
    let literals = ranked.refer_back(&reach);
    let classes = classes::from_misses(&literals.by_class[..alphabet_len], MAX_CLASSES);
    let tokens = numbering.map(|numbering| (numbering, symbols.len()));
    lz77::write::<S>(payload, tokens, &classes, sequences, Literals::Ranked(literals))
}
