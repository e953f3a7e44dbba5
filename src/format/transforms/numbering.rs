//! Between tokens and the 16-bit symbols that get sorted.
//!
//! Symbols count up through the words in byte order, and then through the other tokens. If there are too
//! many, the least used are *rare*: they share the last symbol, and a list says which one each use means.

use super::classes::{Classes, RARE_TAG};
use super::front_coding;
use super::tokens::Tokens;
use crate::entropy::range::{Model, RangeDecoder, RangeEncoder};
use crate::machine::buffer::Buffer;
use crate::machine::cpu::prefetch;
use crate::machine::vocabulary::Vocabulary;

const MAX_COMMON: usize = u16::MAX as usize;

/// How the list gives a rare token: by its number, as the one after the last, or as an earlier use.
const BY_NUMBER: usize = 0;
const SUCCESSOR: usize = 1;
const REPEAT: usize = 2;

/// The decoder writes this many bytes at most with one check.
const WINDOW: usize = 2048;
/// It fetches a token this many symbols before its use.
const AHEAD: usize = 32;

/// The encoder's side.
pub(crate) struct Numbering {
    vocabulary: Vocabulary,
    /// The tokens' numbers in the order that they are listed in.
    order: Buffer<u32>,
    word_count: usize,
    /// By number: its symbol, or for a rare token the count of symbols plus its place among the rare ones.
    places: Buffer<u32>,
    common_count: usize,
    /// For each use of a rare token, its place among the rare ones.
    rare_uses: Buffer<u32>,
    reach: u32,
}

/// Returns the symbols of the text too. A rare token is given as an earlier use if that is within `reach`.
pub(crate) fn number(tokens: Tokens, reach: u32) -> (Numbering, Buffer<u16>) {
    let (order, word_count) = partition(&tokens.vocabulary.sorted_ids(), |id| tokens.is_word(id));
    let Tokens { vocabulary, ids, .. } = tokens;
    let (mut places, common_count) = mark_rare(vocabulary.len(), &ids);
    let mut next_place = [0, common_count as u32];
    for &id in order.iter() {
        let next = &mut next_place[places[id as usize] as usize];
        places[id as usize] = std::mem::replace(next, *next + 1);
    }
    let (mut symbols, place_of) = (Buffer::stale(ids.len()), &*places);
    symbols
        .iter_mut()
        .zip(&*ids)
        .for_each(|(symbol, &id)| *symbol = place_of[id as usize].min(common_count as u32) as u16);
    let (mut rare_uses, mut rare_count) = (ids, 0);
    if common_count < order.len() {
        for index in (0..symbols.len()).filter(|&index| usize::from(symbols[index]) == common_count) {
            rare_uses[rare_count] = place_of[rare_uses[index] as usize] - common_count as u32;
            rare_count += 1;
        }
    }
    rare_uses.truncate(rare_count);
    rare_uses.release_spare();
    (Numbering { vocabulary, order, word_count, places, common_count, rare_uses, reach }, symbols)
}

/// The ids that pass `is_first` and then the others, both in their order, and how many passed.
fn partition(ids: &[u32], is_first: impl Fn(u32) -> bool) -> (Buffer<u32>, usize) {
    let first_count = ids.iter().filter(|&&id| is_first(id)).count();
    let (mut parted, mut next) = (Buffer::stale(ids.len()), [first_count, 0]);
    for &id in ids {
        let next = &mut next[usize::from(is_first(id))];
        parted[std::mem::replace(next, *next + 1)] = id;
    }
    (parted, first_count)
}

impl Numbering {
    pub(crate) fn token_count(&self) -> usize {
        self.order.len()
    }

    /// The number of symbols, with the one for rare tokens.
    pub(crate) fn len(&self) -> usize {
        self.common_count + 1
    }

    /// By symbol, without the escape: the token, and whether it is a word.
    pub(crate) fn common_tokens(&self) -> impl Iterator<Item = (&[u8], bool)> {
        let common =
            self.order.iter().enumerate().filter(|&(_, &id)| (self.places[id as usize] as usize) < self.common_count);
        common.map(|(place, &id)| (self.vocabulary.get(id as usize), place < self.word_count))
    }

    pub(crate) fn write(&self, classes: &Classes, side: &mut RangeEncoder) {
        let (common_tags, rare_symbol) = classes.tags().split_at(self.common_count);
        let tag = |&id: &u32| common_tags.get(self.places[id as usize] as usize).copied().unwrap_or(RARE_TAG);
        front_coding::write(side, &self.vocabulary, &self.order, &self.order.iter().map(tag).collect::<Buffer>());
        side.put_count(self.word_count);
        side.put_below(rare_symbol[0].into(), RARE_TAG.into());

        side.put_count(self.rare_uses.len());
        let (mut ways, mut distances) = (Model::default(), Model::default());
        let mut last_use = Buffer::filled(self.order.len() - self.common_count, u32::MAX);
        let mut successor = 0;
        for (&rare, index) in self.rare_uses.iter().zip(0u32..) {
            let distance = index.checked_sub(std::mem::replace(&mut last_use[rare as usize], index));
            if rare == std::mem::replace(&mut successor, rare + 1) {
                side.put(&mut ways, SUCCESSOR);
            } else if let Some(distance) = distance.filter(|&distance| distance <= self.reach) {
                side.put(&mut ways, REPEAT);
                side.put_number(&mut distances, distance as usize - 1);
            } else {
                side.put(&mut ways, BY_NUMBER);
                side.put_below(rare as usize, last_use.len());
            }
        }
    }
}

/// By number: 1 for a rare token, and 0 for a common one. Also returns how many are common.
fn mark_rare(token_count: usize, ids: &[u32]) -> (Buffer<u32>, usize) {
    let mut counts = Buffer::filled(token_count, 0u32);
    if token_count > MAX_COMMON {
        ids.iter().for_each(|&id| counts[id as usize] += 1);
        // All tokens of one count go the same way, which keeps their tags predictable.
        let threshold = *Buffer::copy_of(&counts).select_nth_unstable_by(MAX_COMMON, |a, b| b.cmp(a)).1;
        counts.iter_mut().for_each(|count| *count = u32::from(*count <= threshold));
    }
    let common_count = counts.iter().filter(|&&mark| mark == 0).count();
    (counts, common_count)
}

/// The decoder's side.
pub(crate) struct Speller {
    pub(crate) classes: Classes,
    /// The common tokens by symbol, and then the rare ones.
    tokens: Vocabulary,
    common_count: usize,
    /// How many of the common tokens, and of the rare ones, are words.
    word_counts: [usize; 2],
    rare_uses: Buffer<u32>,
}

impl Speller {
    pub(crate) fn read(side: &mut RangeDecoder<'_>, text_len: usize) -> Option<Self> {
        let (mut tokens, all_tags) = front_coding::read(side, text_len)?;
        let word_count = side.get_count(all_tags.len())?;
        let ids: Buffer<u32> = (0..all_tags.len() as u32).collect();
        let (order, common_count) = partition(&ids, |id| all_tags[id as usize] != RARE_TAG);
        let (common, rare) = Some(order.split_at(common_count)).filter(|_| common_count <= MAX_COMMON)?;
        let word_counts = [common, rare].map(|ids| ids.partition_point(|&id| (id as usize) < word_count));
        if !rare.is_empty() {
            tokens.reorder(&order);
        }
        let mut tags: Vec<u8> = common.iter().map(|&id| all_tags[id as usize]).collect();
        tags.push(side.get_below(RARE_TAG.into()) as u8);

        let (mut ways, mut distances) = (Model::default(), Model::default());
        let use_count = side.get_count(if rare.is_empty() { 0 } else { text_len })?;
        let mut rare_uses: Buffer<u32> = Buffer::with_capacity(use_count);
        for index in 0..use_count {
            let next = match side.get(&mut ways) {
                BY_NUMBER => side.get_below(rare.len()) as u32,
                SUCCESSOR => rare_uses.last().map_or(0, |last| last + 1),
                REPEAT => rare_uses[index.checked_sub(side.get_number(&mut distances) + 1)?],
                _ => return None,
            };
            rare_uses.push(next);
        }
        Some(Speller { classes: Classes::from_tags(tags)?, tokens, common_count, word_counts, rare_uses })
    }

    /// As [`Numbering::common_tokens`].
    pub(crate) fn common_tokens(&self) -> impl Iterator<Item = (&[u8], bool)> {
        (0..self.common_count).map(|symbol| (self.tokens.get(symbol), symbol < self.word_counts[0]))
    }

    #[cold]
    fn rare_token(&self, uses: &mut std::slice::Iter<'_, u32>) -> Option<(usize, bool)> {
        uses.next().map(|&rare| (self.common_count + rare as usize, (rare as usize) < self.word_counts[1]))
    }

    /// Appends the tokens of the symbols, which must come to `len` bytes.
    pub(crate) fn spell<'a>(
        &self,
        pieces: impl Iterator<Item = &'a [u16]>,
        len: usize,
        out: &mut Buffer,
    ) -> Option<()> {
        let room = out.room(len + WINDOW + 16);
        let (mut written, mut after_word, mut rare_uses) = (0, false, self.rare_uses.iter());
        let copy = self.tokens.copier();
        for mut piece in pieces {
            while !piece.is_empty() {
                let window = room.get_mut(written..)?.first_chunk_mut()?;
                written += self.spell_short(&mut piece, &mut after_word, window);
                let Some(&symbol) = piece.split_off_first() else { break };
                let (mut id, mut is_word) = (usize::from(symbol), usize::from(symbol) < self.word_counts[0]);
                if id == self.common_count {
                    (id, is_word) = self.rare_token(&mut rare_uses)?;
                }
                *room.get_mut(written)? = b' ';
                written = copy(id, room, written + usize::from(after_word & is_word))?;
                after_word = is_word;
            }
        }
        (written == len).then(|| out.advance(len))
    }

    /// Spells symbols off the front of `symbols` while their tokens are common and short, and surely fit. Returns
    /// the bytes written. The window's size is what spares the bounds checks.
    #[inline(always)]
    fn spell_short(&self, symbols: &mut &[u16], after_word: &mut bool, window: &mut [u8; WINDOW + 16]) -> usize {
        let (entries, words) = (&self.tokens.entries()[..self.common_count], self.word_counts[0]);
        let (mut written, mut count, mut blank) = (0, 0, usize::from(*after_word));
        let ahead = symbols.get(AHEAD..).unwrap_or_default();
        for (&symbol, &later) in symbols.iter().zip(ahead).take(WINDOW / 16 - 1) {
            prefetch(entries, later.into());
            let Some(entry) = entries.get(usize::from(symbol)).filter(|entry| entry[15] < 16) else { break };
            let is_word = usize::from(usize::from(symbol) < words);
            window[written % WINDOW] = b' ';
            written += blank & is_word;
            window[written % WINDOW..][..16].copy_from_slice(entry);
            (written, count, blank) = (written + usize::from(entry[15]), count + 1, is_word);
        }
        (*symbols, *after_word) = (&symbols[count..], blank == 1);
        written
    }
}
