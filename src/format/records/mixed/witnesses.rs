//! What may bear on the next value: the values around it, and the *stories* of how they came.
//!
//! A story is a hash of the offers that were made for a value, and of the first symbol after them. So it tells that a
//! time had a large delta or that a name was new, where the values themselves never repeat.

use crate::format::context_map::mix;
use crate::format::records::Value;
use crate::format::records::plan::{Plan, Source};

pub(super) const WITNESSES: usize = 14;
// Witnesses stand in such an order that those for each purpose are neighbours.
/// The first of the four that know anything about the low bits of a number.
pub(super) const FIRST_OF_BITS: usize = 3;
/// It is the symbols so far for the value in hand. From here on they speak of values, and are asked about a candidate.
pub(super) const FIRST_OF_VALUES: usize = 4;
/// From here on they speak of other values, and are taught.
pub(super) const FIRST_TAUGHT: usize = 5;

pub(super) struct Witnesses {
    /// That of the value in hand.
    pub(super) column: usize,
    words: [u64; WITNESSES],
    /// Of any column, the latest first.
    recent_values: [u64; 4],
    recent_stories: [u64; 4],
    /// By column, the latest first.
    stories: Vec<[u64; 3]>,
    story: u64,
    has_symbol: bool,
}

#[inline(always)]
fn push<const N: usize>(words: &mut [u64; N], word: u64) {
    *words = std::array::from_fn(|place| if place == 0 { word } else { words[place - 1] });
}

#[inline(always)]
fn together<const N: usize>(words: [u64; N]) -> u64 {
    words.into_iter().fold(0, mix)
}

impl Witnesses {
    pub(super) fn new(column_count: usize) -> Self {
        let stories = vec![[0; 3]; column_count];
        Witnesses {
            column: 0,
            words: [0; _],
            recent_values: [0; 4],
            recent_stories: [0; 4],
            stories,
            story: 0,
            has_symbol: false,
        }
    }

    #[inline(always)]
    pub(super) fn start_value(&mut self, column: usize, plan: &Plan, sources: &[Value]) {
        let word = |source: Source| sources[usize::from(source.0)].word();
        push(&mut self.recent_values, word(Source::latest(self.column)));
        push(&mut self.recent_stories, self.story);
        push(&mut self.stories[self.column], self.story);
        (self.column, self.story, self.has_symbol) = (column, 0, false);

        let (own, template) = (word(Source::latest(column)), word(Source::latest(0)));
        let guessed_by = plan.guesses.first().map_or([Source::NONE; 2], |guess| guess.sources);
        let [a, b, c, d] = self.recent_values;
        self.words = [
            mix(together(self.recent_stories), template),
            self.recent_stories[0],
            together(self.stories[column]),
            self.stories[column][0],
            0,
            template,
            together([word(plan.context[0]), word(plan.context[1])]),
            together([word(guessed_by[0]), word(guessed_by[1])]),
            own,
            together([own, a]),
            a,
            b,
            c,
            d,
        ];
        for (word, number) in self.words.iter_mut().zip(1..) {
            *word = mix(number, *word);
        }
    }

    /// For `N` witnesses from `first` on, a hash of what each says and of `subject`.
    #[inline(always)]
    pub(super) fn hashes<const N: usize>(&self, first: usize, subject: u64) -> [u64; N] {
        let mut hashes = [0; N];
        for (hash, &word) in hashes.iter_mut().zip(&self.words[first..]) {
            *hash = mix(word, subject);
        }
        hashes
    }

    #[inline(always)]
    pub(super) fn hear_offer(&mut self, offer: u64, is_taken: bool) {
        self.story = mix(self.story, offer ^ u64::from(is_taken) << 8);
    }

    #[inline(always)]
    pub(super) fn hear_symbol(&mut self, symbol: usize) {
        if !std::mem::replace(&mut self.has_symbol, true) {
            self.story = mix(self.story, symbol as u64 + 1);
        }
        self.words[FIRST_OF_VALUES] = mix(self.words[FIRST_OF_VALUES], symbol as u64);
    }
}
