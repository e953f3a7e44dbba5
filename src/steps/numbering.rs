//! Between tokens and the 16-bit symbols that get sorted.
//!
//! Symbols count up through the words in byte order, and then through the other tokens. If there are too
//! many, the least used are *rare*: they share the last symbol, and a list says which one each use means.

use super::classes::{Classes, RARE_TAG};
use super::tokens::Tokens;
use crate::dictionary::front_coding;
use crate::dictionary::vocabulary::Vocabulary;
use crate::entropy::range::{Model, RangeDecoder, RangeEncoder};
use crate::machine::buffer::Buffer;

const MAX_COMMON: usize = u16::MAX as usize;

/// How the list gives a rare token: by its number, as the one after the last, or as an earlier use.
const BY_NUMBER: usize = 0;
const SUCCESSOR: usize = 1;
const REPEAT: usize = 2;
/// From further back, a distance costs as much as a number.
const REPEAT_REACH: usize = 4096;

/// The encoder's side.
pub(crate) struct Alphabet<'a> {
    vocabulary: &'a Vocabulary,
    /// The tokens' numbers in the order that they are listed in.
    order: Vec<u32>,
    word_count: usize,
    is_rare: Vec<bool>,
    common_count: usize,
    /// For each use of a rare token, its place among the rare ones.
    rare_uses: Vec<u32>,
}

impl<'a> Alphabet<'a> {
    /// Also translates `ids` into `symbols`.
    pub(crate) fn new(tokens: &Tokens<'a>, ids: &[u32], symbols: &mut [u16]) -> Self {
        let vocabulary = tokens.vocabulary;
        let (mut order, others): (Vec<u32>, Vec<u32>) =
            vocabulary.sorted_ids().iter().partition(|&&id| tokens.is_word[id as usize]);
        let word_count = order.len();
        order.extend(others);
        let is_rare = choose_rare(vocabulary.len(), ids);
        let common_count = is_rare.iter().filter(|&&rare| !rare).count();

        let (mut place_of, mut next_place) = (vec![0; order.len()], [0, common_count as u32]);
        for &id in &order {
            let next = &mut next_place[usize::from(is_rare[id as usize])];
            place_of[id as usize] = std::mem::replace(next, *next + 1);
        }
        let mut rare_uses = Vec::new();
        for (symbol, &id) in symbols.iter_mut().zip(ids) {
            let place = place_of[id as usize];
            *symbol = place.min(common_count as u32) as u16;
            if let Some(rare) = place.checked_sub(common_count as u32) {
                rare_uses.push(rare);
            }
        }
        Alphabet { vocabulary, order, word_count, is_rare, common_count, rare_uses }
    }

    /// The number of symbols, with the one for rare tokens.
    pub(crate) fn len(&self) -> usize {
        self.common_count + 1
    }

    pub(crate) fn write(&self, classes: &Classes, side: &mut RangeEncoder) {
        let mut common_tags = classes.tags().iter().copied();
        let mut next_tag = || common_tags.next().expect("one tag for each symbol");
        let tags: Vec<u8> =
            self.order.iter().map(|&id| if self.is_rare[id as usize] { RARE_TAG } else { next_tag() }).collect();
        front_coding::write(side, self.vocabulary, &self.order, &tags);
        side.put_count(self.word_count);
        side.put_below(next_tag().into(), RARE_TAG.into());

        side.put_count(self.rare_uses.len());
        let (mut ways, mut distances) = (Model::default(), Model::default());
        let mut last_use = vec![u32::MAX; self.order.len() - self.common_count];
        let mut successor = 0;
        for (&rare, index) in self.rare_uses.iter().zip(0u32..) {
            let distance = index.checked_sub(std::mem::replace(&mut last_use[rare as usize], index));
            if rare == std::mem::replace(&mut successor, rare + 1) {
                side.put(&mut ways, SUCCESSOR);
            } else if let Some(distance) = distance.filter(|&distance| distance as usize <= REPEAT_REACH) {
                side.put(&mut ways, REPEAT);
                side.put_number(&mut distances, distance as usize - 1);
            } else {
                side.put(&mut ways, BY_NUMBER);
                side.put_below(rare as usize, last_use.len());
            }
        }
    }
}

fn choose_rare(token_count: usize, ids: &[u32]) -> Vec<bool> {
    let mut is_rare = vec![false; token_count];
    if token_count > MAX_COMMON {
        let mut counts = vec![0u32; token_count];
        ids.iter().for_each(|&id| counts[id as usize] += 1);
        // All tokens of one count go the same way, which keeps their tags predictable.
        let mut ranked = counts.clone();
        let (_, &mut threshold, _) = ranked.select_nth_unstable_by(MAX_COMMON, |a, b| b.cmp(a));
        is_rare.iter_mut().zip(counts).for_each(|(rare, count)| *rare = count <= threshold);
    }
    is_rare
}

/// The decoder's side.
pub(crate) struct Speller {
    pub(crate) classes: Classes,
    /// The common tokens by symbol, and then the rare ones.
    tokens: Vocabulary,
    common_count: usize,
    /// How many of the common tokens, and of the rare ones, are words.
    word_counts: [usize; 2],
    rare_uses: Vec<u32>,
}

impl Speller {
    pub(crate) fn read(side: &mut RangeDecoder<'_>, text_len: usize) -> Option<Self> {
        let (mut tokens, mut tags) = front_coding::read(side, text_len)?;
        let word_count = side.get_count(tags.len())?;
        let (mut order, rare): (Vec<u32>, Vec<u32>) =
            (0..tags.len() as u32).partition(|&id| tags[id as usize] != RARE_TAG);
        let word_counts = [&order, &rare].map(|ids| ids.partition_point(|&id| (id as usize) < word_count));
        let common_count = Some(order.len()).filter(|&count| count <= MAX_COMMON)?;
        if !rare.is_empty() {
            order.extend(&rare);
            tokens.reorder(&order);
            tags.retain(|&tag| tag != RARE_TAG);
        }
        tags.push(side.get_below(RARE_TAG.into()) as u8);

        let (mut ways, mut distances) = (Model::default(), Model::default());
        let mut rare_uses: Vec<u32> = Vec::new();
        for index in 0..side.get_count(if rare.is_empty() { 0 } else { text_len })? {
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
        let room = out.room(len + 16);
        let (mut written, mut after_word, mut rare_uses) = (0, false, self.rare_uses.iter());
        let (copy, common_count, common_words) = (self.tokens.copier(), self.common_count, self.word_counts[0]);
        for piece in pieces {
            for &symbol in piece {
                let mut id = usize::from(symbol);
                let mut is_word = id < common_words;
                if id == common_count {
                    (id, is_word) = self.rare_token(&mut rare_uses)?;
                }
                *room.get_mut(written)? = b' ';
                written = copy(id, room, written + usize::from(after_word & is_word))?;
                after_word = is_word;
            }
        }
        (written == len).then(|| out.advance(len))
    }
}
