//! How a block stores its vocabulary: sorted, front-coded, each letter predicted from the two before it.
//!
//! A *letter* is a byte, or a two-byte UTF-8 character, so that Cyrillic or Greek costs no more steps than
//! Latin. Every token also has a tag below 32, which a stage uses for its code length or its frequency class.

use crate::entropy::range::{Contexts, Model, RangeDecoder, RangeEncoder, SYMBOLS};
use crate::machine::buffer::{Buffer, table};
use crate::machine::cpu::dispatch;
use crate::machine::vocabulary::Vocabulary;

/// The bytes, and then the eleven bits of each two-byte character.
const LETTERS: usize = 256 + 2048;
const LONGEST_SHARED: usize = SYMBOLS - 1;
/// A symbol that stands for "31 more": the next one continues the rank.
const ESCAPE: usize = SYMBOLS - 1;
/// The rank that ends a token. Letters have the ranks from 1, the commonest first.
const END: u16 = 0;
/// Ranks from the last of these on are one context, and so are escapes from the last of these on.
const CONTEXT_RANKS: usize = 64;
const CONTEXT_ESCAPES: usize = 4;
const NARROW_CONTEXTS: usize = CONTEXT_ESCAPES * 2 * CONTEXT_RANKS;

/// The most tokens that a block of `plain_len` bytes may list.
pub(crate) fn max_tokens(plain_len: usize) -> usize {
    8192 + plain_len / 4
}

/// The models, and the rules that choose among them, which both directions share.
struct Models {
    shared: Box<[Model; 2 * SYMBOLS]>,
    tags: Box<[Model; 2 * SYMBOLS]>,
    narrow: Box<[Model; NARROW_CONTEXTS]>,
    wide: Contexts<{ NARROW_CONTEXTS * CONTEXT_RANKS }>,
}

/// What the next letter of a token is predicted from.
#[derive(Clone, Copy)]
struct Context {
    is_branch: bool,
    nearer: u16,
    farther: u16,
}

impl Context {
    /// For the first letter that is not shared. In a sorted list it is a little above the one it replaces, so
    /// that one is its best predictor.
    #[inline(always)]
    fn at_branch(previous: &[u16], shared: usize) -> Context {
        let rank_at = |index: usize| previous.get(index).copied().unwrap_or(END);
        Context { is_branch: true, nearer: rank_at(shared), farther: rank_at(shared.wrapping_sub(1)) }
    }

    #[inline(always)]
    fn after(self, rank: u16) -> Context {
        Context { is_branch: false, nearer: rank, farther: if self.is_branch { self.farther } else { self.nearer } }
    }
}

impl Models {
    fn new() -> Self {
        Models { shared: table(), tags: table(), narrow: table(), wide: Contexts::new() }
    }

    #[inline(always)]
    fn for_rank(&mut self, context: Context, escapes: usize) -> (&mut Model, &mut Model) {
        let [nearer, farther] = [context.nearer, context.farther].map(|rank| usize::from(rank).min(CONTEXT_RANKS - 1));
        let narrow = (escapes.min(CONTEXT_ESCAPES - 1) * 2 + usize::from(context.is_branch)) * CONTEXT_RANKS + nearer;
        (&mut self.narrow[narrow], self.wide.get(narrow * CONTEXT_RANKS + farther))
    }
}

/// Of two rows of models, the one for a token's length and the one for the symbol coded last time.
#[inline(always)]
fn by_len_and_last(models: &mut [Model; 2 * SYMBOLS], len: usize, last: usize) -> (&mut Model, &mut Model) {
    let (by_len, by_last) = models.split_at_mut(SYMBOLS);
    (&mut by_len[len.min(SYMBOLS - 1)], &mut by_last[last % SYMBOLS])
}

fn push_letters(mut token: &[u8], letters: &mut Buffer<u16>) {
    loop {
        let letter;
        (letter, token) = match *token {
            [lead @ 0xC0..0xE0, next @ 0x80..0xC0, ref rest @ ..] => {
                (256 + (u16::from(lead & 0x1F) << 6 | u16::from(next & 0x3F)), rest)
            }
            [byte, ref rest @ ..] => (byte.into(), rest),
            [] => return,
        };
        letters.push(letter);
    }
}

/// A letter's bytes, and how many there are.
fn spelling(letter: usize) -> ([u8; 2], usize) {
    match letter.checked_sub(256) {
        Some(bits) => ([0xC0 | (bits >> 6) as u8, 0x80 | bits as u8 & 0x3F], 2),
        None => ([letter as u8, 0], 1),
    }
}

/// Writes the tokens that `order` names, with `tags` in that order.
pub(crate) fn write(coder: &mut RangeEncoder, vocabulary: &Vocabulary, order: &[u32], tags: &[u8]) {
    let mut letters = Buffer::with_capacity(order.iter().map(|&id| vocabulary.get(id as usize).len()).sum());
    let (mut shapes, mut counts) = (Buffer::with_capacity(order.len()), table::<usize, LETTERS>());
    let mut previous = 0..0;
    for &id in order {
        let start = letters.len();
        push_letters(vocabulary.get(id as usize), &mut letters);
        let (previous, token) = (&letters[std::mem::replace(&mut previous, start..letters.len())], &letters[start..]);
        let shared = previous.iter().zip(token).take(LONGEST_SHARED).take_while(|(a, b)| a == b).count();
        token[shared..].iter().for_each(|&letter| counts[usize::from(letter)] += 1);
        shapes.push((token.len() * SYMBOLS + shared) as u32);
    }

    let mut alphabet: Vec<usize> = (0..LETTERS).filter(|&letter| counts[letter] > 0).collect();
    alphabet.sort_by_key(|&letter| std::cmp::Reverse(counts[letter]));
    coder.put_count(order.len());
    coder.put_count(alphabet.len());
    let mut rank_of = [END; LETTERS];
    for (&letter, rank) in alphabet.iter().zip(1..) {
        coder.put_below(letter, LETTERS);
        rank_of[letter] = rank;
    }
    letters.iter_mut().for_each(|letter| *letter = rank_of[usize::from(*letter)]);
    dispatch(
        #[inline(always)]
        |_| write_tokens(coder, &letters, &shapes, tags),
    );
}

/// `shapes` has each token's length, times [`SYMBOLS`], plus how much of it is shared.
#[inline(always)]
fn write_tokens(coder: &mut RangeEncoder, mut ranks: &[u16], shapes: &[u32], tags: &[u8]) {
    let (mut models, mut previous, mut last_shared, mut last_tag) = (Models::new(), &[][..], 0, 0);
    for (&shape, &tag) in shapes.iter().zip(tags) {
        let (token, shared) = (&ranks[..shape as usize / SYMBOLS], shape as usize % SYMBOLS);
        ranks = &ranks[token.len()..];
        let (a, b) = by_len_and_last(&mut models.shared, previous.len(), last_shared);
        coder.put_blended(a, b, shared);
        let mut context = Context::at_branch(previous, shared);
        for index in shared..token.len() + 1 {
            let rank = token.get(index).copied().unwrap_or(END);
            for escapes in 0..usize::from(rank) / ESCAPE + 1 {
                let (a, b) = models.for_rank(context, escapes);
                coder.put_blended(a, b, (usize::from(rank) - escapes * ESCAPE).min(ESCAPE));
            }
            context = context.after(rank);
        }
        let (a, b) = by_len_and_last(&mut models.tags, token.len(), last_tag);
        coder.put_blended(a, b, tag.into());
        (previous, last_shared, last_tag) = (token, shared, tag.into());
    }
}

/// Reads the tokens and tags of a block of `plain_len` bytes. No token is empty, and together they fit the block.
pub(crate) fn read(coder: &mut RangeDecoder<'_>, plain_len: usize) -> Option<(Vocabulary, Buffer)> {
    let count = coder.get_count(max_tokens(plain_len))?;
    let alphabet: Vec<_> = (0..coder.get_count(LETTERS)?).map(|_| spelling(coder.get_below(LETTERS))).collect();
    dispatch(
        #[inline(always)]
        |_| {
            // A copy can stay in registers.
            let mut copy = *coder;
            read_tokens(&mut copy, &alphabet, count, plain_len).inspect(|_| *coder = copy)
        },
    )
}

#[inline(always)]
fn read_tokens(
    coder: &mut RangeDecoder<'_>,
    alphabet: &[([u8; 2], usize)],
    count: usize,
    mut bytes_left: usize,
) -> Option<(Vocabulary, Buffer)> {
    let (mut vocabulary, mut tags) = (Vocabulary::with_capacity(count, bytes_left), Buffer::with_capacity(count));
    let (mut models, mut ranks, mut shared, mut tag) = (Models::new(), Buffer::default(), 0, 0);
    // The token's bytes, and where each of the letters that can be shared starts in them.
    let (mut bytes, mut starts) = (Buffer::default(), [0; SYMBOLS + 1]);
    for _ in 0..count {
        let (a, b) = by_len_and_last(&mut models.shared, ranks.len(), shared);
        shared = Some(coder.get_blended(a, b)).filter(|&shared| shared <= ranks.len())?;
        let mut context = Context::at_branch(&ranks, shared);
        ranks.truncate(shared);
        bytes.truncate(starts[shared]);
        while let rank @ 1.. = read_rank(coder, &mut models, context)? {
            let (spelled, len) = alphabet.get(usize::from(rank) - 1).filter(|_| bytes.len() < bytes_left)?;
            bytes.room(2).copy_from_slice(spelled);
            bytes.advance(*len);
            ranks.push(rank);
            starts[ranks.len().min(SYMBOLS)] = bytes.len();
            context = context.after(rank);
        }
        let len = bytes.len();
        bytes_left = bytes_left.checked_sub(len).filter(|_| len > 0)?;
        let (a, b) = by_len_and_last(&mut models.tags, ranks.len(), tag);
        tag = coder.get_blended(a, b);
        bytes.extend(&[0; 16]);
        vocabulary.push_prefix(&bytes, len);
        tags.push(tag as u8);
    }
    vocabulary.release_spare();
    Some((vocabulary, tags))
}

#[inline(always)]
fn read_rank(coder: &mut RangeDecoder<'_>, models: &mut Models, context: Context) -> Option<u16> {
    for escapes in 0..LETTERS / ESCAPE + 1 {
        let (a, b) = models.for_rank(context, escapes);
        let symbol = coder.get_blended(a, b);
        if symbol != ESCAPE {
            return Some((escapes * ESCAPE + symbol) as u16);
        }
    }
    None
}
