//! `text`: merges tokens that keep occurring together, sorts the symbols, and chooses their coder and their classes.

use super::opening::{self, RARE_REACH, Symbols, Unit};
use crate::encoder::bwt;
use crate::encoder::finders::{classes, merging, repeats, tokens};
use crate::format::methods::{Coded, Ledger, text};
use crate::format::transforms::{front_coding, move_to_front, numbering};

/// Below this, the general sorter takes longer to set up than ours takes to sort.
const SHORT: usize = 8 << 10;

pub(crate) fn encode(plain: &[u8], ledger: &mut Ledger) -> Option<Coded> {
    let found = repeats::for_sorting(plain);
    let (payload, symbols) = opening::encode(plain, &found, Unit::FlowingTokens, ledger)?;
    let (numbering, ranked, lacks_contexts) = match symbols {
        Symbols::Tokens(tokens) => {
            let tokens = merging::merge(tokens, front_coding::max_tokens(plain.len() - found.repeats.len()));
            let (numbering, symbols) = numbering::number(tokens, RARE_REACH);
            let sorted = bwt::transform_words(symbols, numbering.len())?;
            let (echoes, count) = (classes::echoes(&sorted.symbols), sorted.symbols.len());
            let is_tabled = numbering.len() > 256 && classes::suits_tables(echoes, count);
            let ranked = move_to_front::rank(sorted, numbering.len(), is_tabled, classes::from_misses);
            (Some(numbering), ranked, classes::lacks_contexts(echoes, count))
        }
        Symbols::Bytes(text) if text.len() < SHORT => {
            let sorted = bwt::transform_words(text.iter().map(|&byte| byte.into()).collect(), 256)?;
            (None, move_to_front::rank(sorted, 256, false, classes::from_misses), false)
        }
        Symbols::Bytes(text) => {
            let sorted = bwt::transform(text.into_buffer())?;
            let lacks_contexts = classes::lacks_contexts(classes::echoes(&sorted.symbols), sorted.symbols.len());
            (None, move_to_front::rank(sorted, 256, false, classes::from_misses), lacks_contexts)
        }
    };
    let (coded, [side, body]) = text::write(payload, numbering, ranked);
    ledger.is_doubtful = lacks_contexts || tokens::are_no_words(side, body);
    Some(coded)
}
