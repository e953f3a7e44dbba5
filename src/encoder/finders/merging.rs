//! Merges tokens that keep occurring together into *phrases*.
//!
//! Logs and markup are templates with a few fields filled in. The tokens of a template cost almost no bits, but they
//! take as much time as any others, and more in the suffix sort, where they make long common prefixes. So, as in byte
//! pair encoding, each round finds the pairs that are common in a sample and merges them everywhere. Prose has few such
//! pairs, and stops after the first sample.
//!
//! The decoder knows nothing of phrases. It sees a token that is not a word, and so implies no blank beside it. A
//! phrase must therefore include the blanks that would have been implied at its ends.

use std::hint::select_unpredictable;

use foldhash::HashMap;

use crate::format::transforms::tokens::Tokens;
use crate::machine::buffer::{Buffer, table};
use crate::machine::interner::Interner;
use crate::machine::vocabulary::Vocabulary;

const MAX_ROUNDS: usize = 10;
/// A sample is up to 128 stretches of tokens, and at most one token in 16.
const STRETCH: usize = 256;
/// A pair seen less often in the sample costs more in size than it saves in time.
const FEWEST_USES: usize = 48;
/// A phrase is spelled with or without a blank at each end.
const VARIANTS: usize = 4;

type Pair = [u32; 2];

/// Rewrites the tokens with phrases, as far as that pays and needs no more than `max_tokens` distinct ones.
#[inline(never)] // Its arrays would otherwise stay on the stack of its caller.
pub(crate) fn merge(mut tokens: Tokens, max_tokens: usize) -> Tokens {
    let mut ids = std::mem::take(&mut tokens.ids);
    let mut grammar = Grammar::new(&tokens);
    for _ in 0..MAX_ROUNDS {
        let fits = |pairs: &Vec<Pair>| grammar.variant_count() + VARIANTS * pairs.len() <= max_tokens;
        let Some(pairs) = common_pairs(&ids, grammar.word_ends.len()).filter(fits) else { break };
        let count = replace(&mut ids, &pairs, grammar.word_ends.len() as u32);
        ids.truncate(count);
        pairs.into_iter().for_each(|pair| grammar.add(pair));
    }
    ids.release_spare();
    if grammar.phrases.is_empty() { Tokens { ids, ..tokens } } else { grammar.renumber(ids) }
}

/// The pairs worth merging, the commonest last; `None` if they are too few to be worth a round.
fn common_pairs(ids: &[u32], id_count: usize) -> Option<Vec<Pair>> {
    let stretches = ids.chunks((ids.len() / 128).max(16 * STRETCH));
    let (mut token_uses, mut pair_uses, mut sampled) =
        (Buffer::filled(id_count, 0u16), HashMap::<Pair, usize>::default(), 0);
    for &pair in stretches.flat_map(|stretch| stretch.array_windows().take(STRETCH)) {
        *pair_uses.entry(pair).or_default() += 1;
        token_uses[pair[0] as usize] += 1;
        sampled += 1;
    }
    // One token must nearly always come with the other. Merging tokens that meet only by chance would split one context
    // into several.
    let is_common = |&(uses, pair): &(usize, Pair)| {
        uses >= FEWEST_USES && pair.iter().any(|&id| 3 * uses >= 2 * usize::from(token_uses[id as usize]))
    };
    let mut common: Vec<_> = pair_uses.into_iter().map(|(pair, uses)| (uses, pair)).filter(is_common).collect();
    common.sort_unstable();
    let (uses, pairs): (Vec<usize>, _) = common.into_iter().unzip();
    (8 * uses.iter().sum::<usize>() > sampled).then_some(pairs)
}

/// Replaces `pairs` by the numbers from `first_id` on, from left to right. Returns how many numbers are left.
fn replace(ids: &mut [u32], pairs: &[Pair], first_id: u32) -> usize {
    const NONE: u32 = u32::MAX;
    const SLOT_BITS: u32 = 12;
    // Of two pairs in one slot, the commoner stays. The hash is fixed, since the output depends on that.
    let slot = |[a, b]: Pair| (a.wrapping_mul(0x85EB_CA6B) ^ b).wrapping_mul(0x9E37_79B1) as usize >> (32 - SLOT_BITS);
    let mut table = table::<_, { 1 << SLOT_BITS }>();
    table.fill(([NONE; 2], NONE));
    pairs.iter().zip(first_id..).for_each(|(&pair, id)| table[slot(pair)] = (pair, id));

    let (mut kept, mut is_merged) = (0, false);
    for start in (0..ids.len()).step_by(STRETCH) {
        // The lookups have a loop to themselves. The stores below have addresses that are known late, and would hold
        // them back.
        let mut phrases = [NONE; STRETCH];
        for (phrase, &pair) in phrases.iter_mut().zip(ids[start..].array_windows()) {
            let (found, id) = table[slot(pair)];
            *phrase = select_unpredictable(found == pair, id, NONE);
        }
        for (phrase, index) in phrases.into_iter().zip(start..ids.len()) {
            ids[kept] = select_unpredictable(phrase == NONE, ids[index], phrase);
            kept += usize::from(!is_merged);
            is_merged = (phrase != NONE) & !is_merged;
        }
    }
    kept
}

/// What the numbers stand for: the tokens, and then the phrases.
struct Grammar<'a> {
    tokens: &'a Vocabulary,
    phrases: Vec<Pair>,
    /// For each number: whether it starts with a word, and whether it ends with one.
    word_ends: Vec<[bool; 2]>,
}

impl<'a> Grammar<'a> {
    fn new(tokens: &'a Tokens) -> Self {
        let word_ends = tokens.wordness.iter().map(|&wordness| [wordness == 1; 2]).collect();
        Grammar { tokens: &tokens.vocabulary, phrases: Vec::new(), word_ends }
    }

    fn add(&mut self, [a, b]: Pair) {
        self.phrases.push([a, b]);
        self.word_ends.push([self.word_ends[a as usize][0], self.word_ends[b as usize][1]]);
    }

    fn variant_count(&self) -> usize {
        self.tokens.len() + VARIANTS * self.phrases.len()
    }

    fn spell(&self, id: usize, out: &mut Buffer) {
        let Some(phrase) = id.checked_sub(self.tokens.len()) else { return out.extend(self.tokens.get(id)) };
        let [a, b] = self.phrases[phrase].map(|id| id as usize);
        self.spell(a, out);
        out.extend(blank_if(self.word_ends[a][1] && self.word_ends[b][0]));
        self.spell(b, out);
    }

    /// Lists the tokens and variants of phrases that `ids` uses, and renumbers it to match.
    fn renumber(&self, mut ids: Buffer<u32>) -> Tokens {
        const UNLISTED: u32 = u32::MAX;
        let (mut numbers, mut wordness) = (Buffer::filled(self.variant_count(), UNLISTED), Buffer::default());
        let mut vocabulary = Vocabulary::with_capacity(self.variant_count(), 0);
        let (mut spellings, mut by_spelling, mut spelling) = (Interner::default(), Vec::new(), Buffer::default());
        let (token_count, mut after_word) = (self.tokens.len(), false);
        for index in 0..ids.len() {
            let (id, next) = (ids[index] as usize, ids.get(index + 1).map(|&next| next as usize));
            let ([starts_word, ends_word], is_phrase) = (self.word_ends[id], id >= token_count);
            // A blank between two phrases goes to the second.
            let before_word = next.is_some_and(|next| (next < token_count) & self.word_ends[next][0]);
            let blanks = [after_word & starts_word & is_phrase, before_word & ends_word & is_phrase];
            let variant = (VARIANTS - 1) * id.saturating_sub(token_count) + id;
            let number = &mut numbers[variant + 2 * usize::from(blanks[0]) + usize::from(blanks[1])];
            if *number == UNLISTED {
                spelling.clear();
                spelling.extend(blank_if(blanks[0]));
                self.spell(id, &mut spelling);
                spelling.extend(blank_if(blanks[1]));
                let new = vocabulary.len() as u32;
                *number = new;
                if is_phrase {
                    let index = spellings.intern(&spelling) as usize;
                    by_spelling.resize(spellings.len(), new);
                    *number = by_spelling[index];
                }
                if *number == new {
                    vocabulary.push_prefix(&spelling, spelling.len());
                    wordness.push(u8::from(starts_word && !is_phrase));
                }
            }
            (ids[index], after_word) = (*number, ends_word);
        }
        vocabulary.release_spare();
        Tokens { vocabulary, wordness, ids }
    }
}

fn blank_if(is_wanted: bool) -> &'static [u8] {
    &b" "[..is_wanted.into()]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::encoder::finders::tokens::cut;

    /// Lines from a few templates, in which words and separators meet in every way.
    fn log(random: &mut fastrand::Rng) -> Vec<u8> {
        let piece = |random: &mut fastrand::Rng| match random.u8(..4) {
            0 => random.choice([": ", "/", " [", "\n", "42", "字"]).unwrap().to_string(),
            _ => format!("{}{} ", random.lowercase(), random.choice(["é", "a", "b"]).unwrap()),
        };
        let templates: Vec<String> =
            (0..8).map(|_| (0..random.usize(2..12)).map(|_| piece(random)).collect()).collect();
        let line = |_| [templates[random.usize(..8)].clone(), piece(random)][..random.usize(1..=2)].concat();
        (0..30_000).map(line).collect::<String>().into_bytes()
    }

    #[test]
    fn phrases_are_fewer_and_spell_the_same_text() {
        for seed in 0..20 {
            let text = log(&mut fastrand::Rng::with_seed(seed));
            let before = cut(&text).unwrap().ids.len();
            assert_eq!(merge(cut(&text).unwrap(), 0).ids.len(), before, "no room for phrases");
            let tokens = merge(cut(&text).unwrap(), usize::MAX);
            let after = tokens.ids.len();
            assert!(4 * after < 3 * before, "seed {seed}: {before} to {after}");

            let (mut spelled, mut after_word) = (Vec::new(), false);
            for &id in tokens.ids.iter() {
                spelled.extend((after_word && tokens.is_word(id)).then_some(b' '));
                spelled.extend(tokens.vocabulary.get(id as usize));
                after_word = tokens.is_word(id);
            }
            assert!(spelled == text, "seed {seed}");
        }
    }
}
