//! `mixing`: once the symbols are chosen, the model does the rest.

use super::opening::{self, RARE_REACH, Symbols, Unit};
use crate::encoder::finders::repeats::Found;
use crate::format::methods::{Coded, Ledger, mixing};
use crate::format::transforms::numbering;

pub(crate) fn encode(plain: &[u8], found: Found, ledger: &mut Ledger) -> Option<Coded> {
    let (payload, symbols) = opening::encode(plain, &found, Unit::FlowingTokens, ledger)?;
    let (numbering, symbols) = match symbols {
        Symbols::Tokens(tokens) => {
            let (numbering, symbols) = numbering::number(tokens, RARE_REACH);
            (Some(numbering), symbols)
        }
        Symbols::Bytes(text) => (None, text.iter().map(|&byte| byte.into()).collect()),
    };
    mixing::write(payload, numbering, symbols, plain.len() - found.repeats.len())
}
