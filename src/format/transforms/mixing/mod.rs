//! Context mixing over bytes or the symbols of tokens.
//!
//! A symbol is a few decisions down a [`tree`], about two for each byte of prose where a mixer over bits takes eight.
//! Each is predicted by the node itself, by counters in two contexts and by the [`followers`] of four, and a
//! [`mixer`] weighs those.

mod followers;
mod history;
mod memory;
mod mixer;
mod model;
mod tree;

pub(crate) use tree::tag_for;

use crate::entropy::channel::Channel;
use crate::machine::buffer::Buffer;
use crate::machine::cpu::dispatch;
use history::History;
use model::Predictor;
use tree::Tree;

/// The symbols in the order of the tree's leaves. A place in it is a *rank*.
pub(crate) struct Alphabet {
    symbols: Buffer<u16>,
    /// By rank.
    tags: Buffer,
    /// By rank, for tokens: its last byte, or its last three if that is not ASCII.
    endings: Buffer<u32>,
}

impl Alphabet {
    pub(crate) fn of_bytes(tags: &[u8]) -> Self {
        Alphabet { symbols: (0..256).collect(), tags: Buffer::copy_of(tags), endings: Buffer::default() }
    }

    /// `tokens` has each symbol's spelling but the escape's, and whether it is a word. Words that end alike are used
    /// alike, so they become neighbours.
    pub(crate) fn of_tokens<'a>(tokens: impl Iterator<Item = (&'a [u8], bool)>, tags: &[u8]) -> Self {
        let key = |((token, is_word), symbol): ((&[u8], bool), u16)| {
            let backwards = token.iter().rev().chain(&[0; 8]).take(8).fold(0, |key, &byte| key << 8 | u128::from(byte));
            let is_capital = is_word && token.first().is_some_and(u8::is_ascii_uppercase);
            (u128::from(is_word) + u128::from(is_capital)) << 80 | backwards << 16 | u128::from(symbol)
        };
        let mut keys: Buffer<u128> = tokens.chain([(&[][..], true)]).zip(0..=u16::MAX).map(key).collect();
        keys.sort_unstable();
        let symbols: Buffer<u16> = keys.iter().map(|&key| key as u16).collect();
        let ending = |&key: &u128| (key >> (80 - 8 * if (key >> 72) as u8 > 127 { 3 } else { 1 })) as u32;
        let tags = symbols.iter().map(|&symbol| tags[usize::from(symbol)]).collect();
        Alphabet { symbols, tags, endings: keys.iter().map(ending).collect() }
    }
}

/// Writes `symbols`, or reads as many; `None` if the alphabet's tags do not fit that count. `text_len` sizes the
/// memory.
pub(crate) fn code<C: Channel>(
    channel: &mut C,
    alphabet: &Alphabet,
    symbols: &mut [u16],
    text_len: usize,
) -> Option<()> {
    let mut rank_of = Buffer::filled(alphabet.symbols.len(), 0);
    alphabet.symbols.iter().zip(0..=u16::MAX).for_each(|(&symbol, rank)| rank_of[usize::from(symbol)] = rank);
    let ranks = symbols;
    ranks.iter_mut().for_each(|symbol| *symbol = rank_of[usize::from(*symbol)]);
    let pairs = (2 * ranks.len()).min(text_len / 14 + 16_384);
    let mut model = Predictor::new(Tree::new(&alphabet.tags, ranks.len())?, pairs.max(1));
    let mut history = History::new(&alphabet.endings, ranks.len());
    let waypoints = if C::WRITES { model.waypoints() } else { Buffer::default() };
    dispatch(
        #[inline(always)]
        |cpu| {
            for position in 0..ranks.len() {
                let contexts = history.contexts(ranks);
                if C::WRITES {
                    // The writer knows the next symbol, and so all the rows that it will need.
                    let next = history.contexts_after(ranks[position]);
                    model.prefetch(&next);
                    for node in waypoints[ranks.get(position + 1).map_or(0, |&rank| rank.into())] {
                        model.prefetch_counters(&next, node);
                    }
                } else {
                    model.prefetch(&contexts);
                }
                ranks[position] = model.code(cpu, channel, &contexts, ranks[position]);
                history.advance(&ranks[..=position]);
            }
        },
    );
    ranks.iter_mut().for_each(|rank| *rank = alphabet.symbols[usize::from(*rank)]);
    Some(())
}
