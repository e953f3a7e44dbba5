//! `text`: merges tokens that keep occurring together, sorts the symbols, and chooses their coder and their classes.

use super::input::Input;
use super::opening::{self, RARE_REACH, Symbols, Unit};
use crate::encoder::bwt;
use crate::encoder::finders::{classes, merging, repeats};
use crate::format::methods::{Coded, Ledger, text};
use crate::format::transforms::{front_coding, move_to_front, numbering};

/// Below this, the general sorter takes longer to set up than ours takes to sort.
const SHORT: usize = 8 << 10;

/// What is sorted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sorting {
    /// Tokens, merged into phrases where that saves time. Their ranks get static tables where those suit.
    Phrases,
    Words,
    Bytes,
}

#[inline(never)]
pub(crate) fn encode(input: &Input<'_>, sorting: Sorting, ledger: &mut Ledger) -> Option<Coded> {
    let (plain, found) = (input.plain, repeats::for_sorting(input.plain));
    let (payload, symbols) = opening::encode(
        input,
        &found,
        if sorting == Sorting::Bytes { Unit::Bytes } else { Unit::FlowingTokens },
        ledger,
    );
    let (numbering, ranked) = match symbols {
        Symbols::Tokens(mut tokens) => {
            if sorting == Sorting::Phrases {
                tokens = merging::merge(tokens, front_coding::max_tokens(plain.len() - found.repeats.len()));
            }
            let (numbering, symbols) = numbering::number(tokens, RARE_REACH);
            let (sorted, alphabet) = (bwt::transform_words(symbols, numbering.len()), numbering.len());
            let is_tabled = sorting == Sorting::Phrases
                && alphabet > 256
                && classes::suits_tables(classes::echoes(&sorted.symbols), sorted.symbols.len());
            (Some(numbering), move_to_front::rank(sorted, alphabet, is_tabled, classes::from_misses))
        }
        Symbols::Bytes(text) if text.len() < SHORT => {
            let sorted = bwt::transform_words(text.iter().map(|&byte| byte.into()).collect(), 256);
            (None, move_to_front::rank(sorted, 256, false, classes::from_misses))
        }
        Symbols::Bytes(text) => {
            (None, move_to_front::rank(bwt::transform(text.into_buffer()), 256, false, classes::from_misses))
        }
    };
    Some(text::write(payload, numbering, ranked))
}
