//! Turns a block into symbols, for `text`, `lz77` and `mixing`.

use super::input::Input;
use crate::encoder::finders::repeats::Found;
use crate::encoder::finders::{tokens, wrapping};
use crate::format::methods::ledger::{Ledger, Payload};
use crate::format::methods::opening;
use crate::format::transforms::lines::Joined;
use crate::format::transforms::repeats::Residue;
use crate::format::transforms::tokens::Tokens;

/// A rare token is coded by the distance to its last use, if at most this many rare tokens lie between. A longer
/// distance would cost as much as its number.
pub(super) const RARE_REACH: u32 = 4096;

/// What the symbols are to be, if the text allows it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unit {
    Bytes,
    Tokens,
    /// Tokens, after wrapped lines have been joined.
    FlowingTokens,
}

pub(super) enum Symbols<'a> {
    /// Wrapped lines are not joined in bytes.
    Bytes(Residue<'a>),
    Tokens(Tokens),
}

#[inline(never)]
pub(super) fn encode<'a, 'l>(
    input: &Input<'a>,
    found: &Found,
    unit: Unit,
    ledger: &'l mut Ledger,
) -> (Payload<'l>, Symbols<'a>) {
    let plain = input.plain;
    let cut = |text: &[u8]| if input.is_sample { tokens::cut_sample(text) } else { tokens::cut(text) };
    let text = found.repeats.remove(plain);
    let (joined, symbols) = match unit {
        Unit::Bytes => (Joined::default(), Symbols::Bytes(text)),
        Unit::Tokens => (Joined::default(), cut(&text).map_or(Symbols::Bytes(text), Symbols::Tokens)),
        Unit::FlowingTokens => {
            let joined = wrapping::join(text.into_buffer());
            let symbols = cut(&joined.text).map(Symbols::Tokens);
            (joined, symbols.unwrap_or_else(|| Symbols::Bytes(found.repeats.remove(plain))))
        }
    };
    (opening::write(&found.repeats, matches!(symbols, Symbols::Tokens(_)).then_some(&joined), ledger), symbols)
}
