//! Guessing a value whole. Each candidate costs one flag, whose odds depend on how that guess has fared lately.

use bytemuck::{Pod, Zeroable};

use super::Value;
use super::coder::FieldCoder;
use super::plan::{Guess, MAX_DEPTH, MAX_GUESSES, Plan};
use crate::entropy::channel::Odds;
use crate::format::context_map::{ContextMap, mix};
use crate::machine::buffer::Buffer;

/// A history is a leading one and up to three outcomes of the first candidate. From 15 on it counts further hits.
/// 0 is that of a context that has no candidate yet.
const HISTORIES: usize = 24;
const FRESH: u8 = 1;
// How the record has gone: the last value needed more than one flag, and some value has been spelled.
const TROUBLED: usize = 1;
const SPELLED: usize = 2;
/// A history, and those two bits.
const SITUATIONS: usize = 4 * HISTORIES;

#[inline(always)]
pub(crate) fn history_after(history: u8, is_hit: bool) -> u8 {
    static NEXT: [[u8; 2]; 32] = {
        let (mut next, mut history) = ([[0; 2]; 32], 0);
        while history < HISTORIES as u8 {
            let shifted = if history < 8 { 2 * history } else { 8 + 2 * (history % 4) };
            next[history as usize] = match history {
                0 => [FRESH; 2],
                1..15 => [shifted, shifted + 1],
                _ => [14, history + (history + 1 < HISTORIES as u8) as u8],
            };
            history += 1;
        }
        next
    };
    NEXT[usize::from(history % 32)][usize::from(is_hit)]
}

/// The values that last came in one context, the latest first.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Followers {
    values: [Value; MAX_DEPTH],
    history: u8,
    padding: [u8; 7],
}

/// One guess of one column.
#[derive(Clone, Copy, Default)]
struct Guesser {
    guess: Guess,
    /// Of a guess that copies.
    history: u8,
    first_odds: u32,
    seed: u64,
}

/// The guesses of one column.
#[derive(Clone, Copy, Default)]
pub(crate) struct Guessers {
    all: [Guesser; MAX_GUESSES],
    count: usize,
}

/// What all guesses have learned.
pub(crate) struct Guesses {
    followers: ContextMap<Followers>,
    max_contexts: usize,
    flags: Flags,
    /// The contexts that failed to guess the value in hand, and wait to learn it.
    failed: [u32; MAX_GUESSES],
    failed_count: usize,
}

/// The odds of all flags.
struct Flags {
    /// By guess, candidate and situation.
    odds: Buffer<Odds>,
    /// What new odds start from, by whether the guess copies, by candidate and by situation.
    starters: [[Odds; SITUATIONS]; MAX_DEPTH + 1],
    spelled_and_troubled: usize,
}

/// The candidates for one value.
struct Offers<'a, C, F> {
    coder: &'a mut C,
    is_wanted: F,
    /// The last three. They are not offered again.
    refused: [Value; 3],
}

impl<C: FieldCoder, F: Fn(Value) -> bool> Offers<'_, C, F> {
    #[inline(always)]
    fn is_taken(&mut self, candidate: Value, flags: &mut Flags, guesser: &Guesser, rank: usize, history: u8) -> bool {
        let [a, b, c] = self.refused;
        if (candidate == a) | (candidate == b) | (candidate == c) {
            return false;
        }
        let situation = 4 * usize::from(history) + flags.spelled_and_troubled;
        let odds = &mut flags.odds[guesser.first_odds as usize + rank * SITUATIONS + situation];
        let is_hit = if odds.is_young() {
            let starter = &mut flags.starters[rank + usize::from(guesser.guess.depth > 0)][situation];
            odds.inherit(*starter);
            let is_hit = self.coder.offer(odds, guesser.seed ^ rank as u64, candidate, (self.is_wanted)(candidate));
            starter.learn(is_hit);
            is_hit
        } else {
            self.coder.offer(odds, guesser.seed ^ rank as u64, candidate, (self.is_wanted)(candidate))
        };
        if is_hit {
            flags.spelled_and_troubled =
                flags.spelled_and_troubled & SPELLED | (TROUBLED * usize::from(a != Value::NONE));
        }
        self.refused = [candidate, a, b];
        is_hit
    }
}

impl Guesses {
    pub(crate) fn new(text_len: usize) -> Self {
        let max_contexts = text_len / 64 + 8192;
        Guesses {
            followers: ContextMap::with_capacity(max_contexts + MAX_GUESSES),
            max_contexts,
            flags: Flags { odds: Buffer::default(), starters: [[Odds::default(); _]; _], spelled_and_troubled: 0 },
            failed: [0; _],
            failed_count: 0,
        }
    }

    pub(crate) fn add_column(&mut self, column: usize, plan: &Plan) -> Guessers {
        let mut guessers = Guessers { count: plan.guesses.len(), ..Guessers::default() };
        for (index, (guesser, &guess)) in guessers.all.iter_mut().zip(&plan.guesses).enumerate() {
            let seed = mix(0, (MAX_GUESSES * column + index + 1) as u64);
            *guesser = Guesser { guess, history: FRESH, first_odds: self.flags.odds.len() as u32, seed };
            (0..guess.depth.max(1)).for_each(|_| self.flags.odds.extend(&[Odds::default(); SITUATIONS]));
        }
        guessers
    }

    /// Offers the candidates in turn, and returns the one that `is_wanted`. If none is, [`learn`](Self::learn) follows.
    #[inline(always)]
    pub(crate) fn offer(
        &mut self,
        coder: &mut impl FieldCoder,
        guessers: &mut Guessers,
        sources: &[Value],
        is_wanted: impl Fn(Value) -> bool,
    ) -> Option<Value> {
        self.failed_count = 0;
        let mut offers = Offers { coder, is_wanted, refused: [Value::NONE; 3] };
        for guesser in &mut guessers.all[..guessers.count] {
            let (depth, first) = (guesser.guess.depth, sources[usize::from(guesser.guess.sources[0].0)]);
            if depth == 0 {
                if offers.is_taken(first, &mut self.flags, guesser, 0, guesser.history) {
                    guesser.history = history_after(guesser.history, true);
                    return Some(self.teach(first));
                }
                guesser.history = history_after(guesser.history, false);
                continue;
            }
            let second = sources[usize::from(guesser.guess.sources[1].0)];
            let unseen = Followers { values: [Value::NONE; _], history: 0, padding: [0; _] };
            let index = self.followers.find(mix(mix(guesser.seed, first.word()), second.word()), unseen);
            let followers = &mut self.followers[index];
            let Followers { values: [a, b, c], history, .. } = *followers;
            if a != Value::NONE && offers.is_taken(a, &mut self.flags, guesser, 0, history) {
                followers.history = history_after(history, true);
                return Some(self.teach(a));
            }
            followers.history = history_after(history, false);
            if depth > 1 && b != Value::NONE && offers.is_taken(b, &mut self.flags, guesser, 1, history) {
                followers.values = [b, a, c];
                return Some(self.teach(b));
            } else if depth > 2 && c != Value::NONE && offers.is_taken(c, &mut self.flags, guesser, 2, history) {
                followers.values = [c, a, b];
                return Some(self.teach(c));
            }
            self.failed[self.failed_count % MAX_GUESSES] = index as u32;
            self.failed_count += 1;
        }
        None
    }

    /// Tells the guesses the value that none of them had, and whether it had to be spelled.
    #[inline(always)]
    pub(crate) fn learn(&mut self, value: Value, is_spelled: bool) {
        self.flags.spelled_and_troubled |= TROUBLED | (SPELLED * usize::from(is_spelled));
        self.teach(value);
    }

    #[inline(always)]
    fn teach(&mut self, value: Value) -> Value {
        if self.failed_count > 0 {
            for &index in &self.failed[..self.failed_count] {
                let values = &mut self.followers[index as usize].values;
                *values = [value, values[0], values[1]];
            }
            if self.followers.len() > self.max_contexts {
                self.followers.clear();
            }
        }
        value
    }

    #[inline(always)]
    pub(crate) fn start_record(&mut self) {
        self.flags.spelled_and_troubled &= !SPELLED;
    }
}
