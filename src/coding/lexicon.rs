//! How a block stores its vocabulary: sorted, front-coded, each byte predicted from the two before it.
//!
//! Every token also has a tag below 32, which a stage uses for its code length or its frequency class.

use super::adaptive::{Contexts, Model, RangeDecoder, RangeEncoder, SYMBOLS};
use super::buffer::common_prefix;
use super::cpu::dispatch;
use super::vocabulary::Vocabulary;

const LONGEST_SHARED: usize = SYMBOLS - 1;
/// A symbol that stands for "31 more": the next one continues the rank.
const ESCAPE: usize = SYMBOLS - 1;
/// The rank that ends a token. Bytes have the ranks from 1, the commonest first.
const END: usize = 0;
const LEVELS: usize = 256 / ESCAPE + 1;
/// Ranks from here on are one context.
const CONTEXT_RANKS: usize = 64;

/// The most tokens that a block of `plain_len` bytes may list.
pub(crate) fn max_tokens(plain_len: usize) -> usize {
    8192 + plain_len / 4
}

/// The models, and the rules that choose among them, which both directions share.
struct Models {
    rank_of: [u16; 256],
    shared_by_len: Contexts,
    shared_by_last: Contexts,
    narrow: Contexts,
    wide: Contexts,
    tag_by_len: Contexts,
    tag_by_last: Contexts,
}

/// What the next byte of a token is predicted from.
#[derive(Clone, Copy)]
struct History {
    /// 0 at the first byte that is not shared, 2 or 3 after a UTF-8 lead byte, and otherwise 1.
    kind: usize,
    last: usize,
    before: usize,
}

impl Models {
    fn new(alphabet: &[u8]) -> Self {
        let mut rank_of = [0; 256];
        alphabet.iter().zip(1..).for_each(|(&byte, rank)| rank_of[usize::from(byte)] = rank);
        Models {
            rank_of,
            shared_by_len: Contexts::new(SYMBOLS),
            shared_by_last: Contexts::new(SYMBOLS),
            narrow: Contexts::new(LEVELS * 4 * CONTEXT_RANKS),
            wide: Contexts::new(3 * 4 * CONTEXT_RANKS * CONTEXT_RANKS),
            tag_by_len: Contexts::new(SYMBOLS),
            tag_by_last: Contexts::new(SYMBOLS),
        }
    }

    #[inline(always)]
    fn context_rank(&self, byte: u8) -> usize {
        usize::from(self.rank_of[usize::from(byte)]).min(CONTEXT_RANKS - 1)
    }

    /// Lead bytes say little, so they stay out of the history: it then spans two letters of any alphabet.
    #[inline(always)]
    fn after(&self, history: History, byte: u8) -> History {
        match byte {
            0xC0.. => History { kind: 2 + usize::from(byte & 1), ..history },
            _ => History { kind: 1, last: self.context_rank(byte), before: history.last },
        }
    }

    /// The history after the bytes shared with `previous`, and the one to code the next byte under. In a
    /// sorted list that byte is a little above the one it replaces, so that one is its best predictor.
    #[inline(always)]
    fn at_branch(&self, previous: &[u8], shared: usize) -> (History, History) {
        let start = History { kind: 1, last: END, before: END };
        let history = previous[shared.saturating_sub(4)..shared].iter().fold(start, |h, &byte| self.after(h, byte));
        let replaced = previous.get(shared).map_or(END, |&byte| self.context_rank(byte));
        (history, History { kind: 0, last: replaced, before: history.last })
    }

    #[inline(always)]
    fn for_byte(&mut self, history: History, level: usize) -> (&mut Model, &mut Model) {
        let narrow = |level: usize| (level * 4 + history.kind) * CONTEXT_RANKS + history.last;
        (self.narrow.get(narrow(level)), self.wide.get(narrow(level.min(2)) * CONTEXT_RANKS + history.before))
    }

    #[inline(always)]
    fn for_shared(&mut self, previous_len: usize, last_shared: usize) -> (&mut Model, &mut Model) {
        (self.shared_by_len.get(previous_len.min(SYMBOLS - 1)), self.shared_by_last.get(last_shared))
    }

    #[inline(always)]
    fn for_tag(&mut self, len: usize, last_tag: u8) -> (&mut Model, &mut Model) {
        (self.tag_by_len.get(len.min(SYMBOLS - 1)), self.tag_by_last.get(last_tag.into()))
    }
}

/// The bytes that get spelled out, the commonest first.
fn alphabet<'a>(tokens: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
    let mut counts = [0usize; 256];
    let mut previous: &[u8] = &[];
    for token in tokens {
        token[common_prefix(previous, token).min(LONGEST_SHARED)..]
            .iter()
            .for_each(|&byte| counts[usize::from(byte)] += 1);
        previous = token;
    }
    let mut alphabet: Vec<u8> = (0..=u8::MAX).filter(|&byte| counts[usize::from(byte)] > 0).collect();
    alphabet.sort_by_key(|&byte| std::cmp::Reverse(counts[usize::from(byte)]));
    alphabet
}

/// Writes the tokens that `order` names, with `tags` in that order.
pub(crate) fn write(coder: &mut RangeEncoder, vocabulary: &Vocabulary, order: &[u32], tags: &[u8]) {
    let tokens = order.iter().map(|&id| vocabulary.get(id as usize));
    let alphabet = alphabet(tokens.clone());
    coder.put_count(order.len());
    coder.put_bits(alphabet.len() as u32, 9);
    alphabet.iter().for_each(|&byte| coder.put_bits(byte.into(), 8));

    let mut models = Models::new(&alphabet);
    dispatch(
        #[inline(always)]
        |_| {
            let (mut previous, mut last_shared, mut last_tag): (&[u8], _, _) = (&[], 0, 0);
            for (token, &tag) in tokens.zip(tags) {
                let shared = common_prefix(previous, token).min(LONGEST_SHARED);
                let (a, b) = models.for_shared(previous.len(), last_shared);
                coder.put_blended(a, b, shared);
                let (mut history, mut context) = models.at_branch(previous, shared);
                for &byte in &token[shared..] {
                    let rank = models.rank_of[usize::from(byte)].into();
                    write_rank(coder, &mut models, context, rank);
                    history = models.after(history, byte);
                    context = history;
                }
                write_rank(coder, &mut models, context, END);
                let (a, b) = models.for_tag(token.len(), last_tag);
                coder.put_blended(a, b, tag.into());
                (previous, last_shared, last_tag) = (token, shared, tag);
            }
        },
    );
}

#[inline(always)]
fn write_rank(coder: &mut RangeEncoder, models: &mut Models, context: History, rank: usize) {
    for level in 0..=rank / ESCAPE {
        let (a, b) = models.for_byte(context, level);
        coder.put_blended(a, b, (rank - level * ESCAPE).min(ESCAPE));
    }
}

#[inline(always)]
fn read_rank(coder: &mut RangeDecoder<'_>, models: &mut Models, context: History) -> Option<usize> {
    for level in 0..LEVELS {
        let (a, b) = models.for_byte(context, level);
        let symbol = coder.get_blended(a, b);
        if symbol != ESCAPE {
            return Some(level * ESCAPE + symbol);
        }
    }
    None
}

/// Reads the tokens and tags of a block of `plain_len` bytes. No token is empty, and together they fit the block.
pub(crate) fn read(coder: &mut RangeDecoder<'_>, plain_len: usize) -> Option<(Vocabulary, Vec<u8>)> {
    let count = coder.get_count(max_tokens(plain_len))?;
    let alphabet: Vec<u8> = (0..coder.get_bits(9)).map(|_| coder.get_bits(8) as u8).collect();
    if alphabet.len() > 256 {
        return None;
    }

    let mut models = Models::new(&alphabet);
    dispatch(
        #[inline(always)]
        |_| {
            let (mut vocabulary, mut tags) = (Vocabulary::default(), Vec::with_capacity(count));
            let (mut token, mut shared, mut tag) = (Vec::new(), 0, 0);
            let mut bytes_left = plain_len;
            for _ in 0..count {
                let (a, b) = models.for_shared(token.len(), shared);
                shared = Some(coder.get_blended(a, b)).filter(|&shared| shared <= token.len())?;
                let (mut history, mut context) = models.at_branch(&token, shared);
                token.truncate(shared);
                while let rank @ 1.. = read_rank(coder, &mut models, context)? {
                    let &byte = alphabet.get(rank - 1).filter(|_| token.len() < bytes_left)?;
                    token.push(byte);
                    history = models.after(history, byte);
                    context = history;
                }
                bytes_left = bytes_left.checked_sub(token.len()).filter(|_| !token.is_empty())?;
                let (a, b) = models.for_tag(token.len(), tag);
                tag = coder.get_blended(a, b) as u8;
                vocabulary.push(&token);
                tags.push(tag);
            }
            Some((vocabulary, tags))
        },
    )
}
