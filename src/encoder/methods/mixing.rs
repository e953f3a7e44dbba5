//! `mixing`: once the symbols are chosen, the model does the rest.

use super::input::Input;
use super::opening::{self, RARE_REACH, Symbols, Unit};
use crate::encoder::finders::repeats::{self, Found};
use crate::format::methods::{Coded, Ledger, mixing};
use crate::format::transforms::numbering;

#[inline(never)]
pub(crate) fn encode(input: &Input<'_>, ledger: &mut Ledger) -> Option<Coded> {
    let plain = input.plain;
    let found = repeats::for_mixing(plain);
    // In a block that is nearly all repeats, their list may cost more than the model would.
    let is_repetitive = found.repeats.len() > plain.len() - plain.len() / 8;
    let searches = [found].into_iter().chain(is_repetitive.then(|| repeats::very_long(plain)));
    let trials = searches.filter_map(|found| ledger.trial(|ledger| mix(input, found, ledger)));
    ledger.adopt(trials.min_by_key(|(coded, _)| coded.payload.len()))
}

fn mix(input: &Input<'_>, found: Found, ledger: &mut Ledger) -> Option<Coded> {
    let (payload, symbols) = opening::encode(input, &found, Unit::FlowingTokens, ledger);
    let (numbering, symbols) = match symbols {
        Symbols::Tokens(tokens) => {
            let (numbering, symbols) = numbering::number(tokens, RARE_REACH);
            (Some(numbering), symbols)
        }
        Symbols::Bytes(text) => (None, text.iter().map(|&byte| byte.into()).collect()),
    };
    mixing::write(payload, numbering, symbols, input.plain.len() - found.repeats.len())
}
