//! Cuts text into tokens: runs of letters, runs of separators, pairs of digits, and single characters of the
//! scripts that put no blanks between words. A lone blank between two runs of letters is left out.
//!
//! Where nearly each byte would be such a token, as in a matrix of genotypes, a token is a *cell* with its separator.

use crate::format::transforms::front_coding;
use crate::format::transforms::tokens::Tokens;
use crate::machine::buffer::{Buffer, common_prefix, load};
use crate::machine::cpu::{Cpu, dispatch};
use crate::machine::interner::Interner;
use crate::machine::scanning::{Offsets, is_digit, is_letter};
use crate::machine::vocabulary::Vocabulary;

/// The offsets of a piece this long stay in the first-level cache.
const PIECE: usize = 8 << 10;
/// In less text than this, too few words repeat to pay for a vocabulary.
const SHORTEST_TEXT: usize = 16 << 10;
/// Keeps the vocabulary within the workspace.
const MAX_TOKENS: usize = 1 << 20;

/// Which of 64 bytes are of each kind. Separators are the rest.
#[derive(Clone, Copy, Default)]
struct Kinds {
    word: u64,
    digit: u64,
    /// The first digits of pairs.
    pair_start: u64,
    /// The first, second and third bytes of an ideograph, kana or Hangul syllable.
    ideograph: [u64; 3],
    /// The first bytes of two-byte punctuation, and the first and second of three-byte punctuation.
    punctuation: [u64; 3],
    blank: u64,
    /// Blanks that follow a blank.
    indent: u64,
    line_end: u64,
}

#[inline(always)]
fn leads_ideograph(byte: u8) -> bool {
    byte.wrapping_sub(0xE3) <= 0xEF - 0xE3
}

/// Whether a token that starts with `byte` is a word. In code pages other than UTF-8 all high bytes are letters.
#[inline(always)]
fn starts_word(byte: u8, is_utf8: bool) -> bool {
    is_letter(byte) | (byte >= 0x80) & !(is_utf8 & ((byte == 0xC2) | (byte == 0xE2) | leads_ideograph(byte)))
}

/// The mask of the bytes that come right after those of `mask`. `previous` is the same mask for the 64 bytes before.
#[inline(always)]
fn after(mask: u64, previous: u64) -> u64 {
    mask << 1 | previous >> 63
}

impl Kinds {
    /// Classifies the bytes that follow those of `self`, and returns where tokens start in them.
    #[inline(always)]
    fn advance(&mut self, cpu: Cpu, bytes: &[u8; 64], next_byte: u8, is_utf8: bool) -> u64 {
        const EVEN: u64 = 0x5555_5555_5555_5555;
        let old = std::mem::take(self);
        let high = cpu.mask(bytes, |byte| byte >= 0x80);
        self.word = cpu.mask(bytes, is_letter) | high;
        if is_utf8 && high != 0 {
            let trailing = cpu.mask(bytes, |byte| (byte as i8) < -0x40);
            let first = cpu.mask(bytes, leads_ideograph);
            let second = trailing & after(first, old.ideograph[0]);
            self.ideograph = [first, second, trailing & after(second, old.ideograph[1])];
            let (short, long) = (cpu.mask(bytes, |byte| byte == 0xC2), cpu.mask(bytes, |byte| byte == 0xE2));
            let middle = trailing & after(long, old.punctuation[1]);
            self.punctuation = [short, long, middle];
            let last = trailing & after(short | middle, old.punctuation[0] | old.punctuation[2]);
            self.word &= !(self.ideographs() | short | long | middle | last);
        }

        // Adding one at the start of a run of digits carries through the run, and so picks it out.
        self.digit = cpu.mask(bytes, is_digit);
        let run_start = self.digit & !(self.digit << 1) & !(old.pair_start >> 63);
        let even_runs = self.digit & !self.digit.wrapping_add(run_start & EVEN);
        self.pair_start = self.digit & (even_runs ^ !EVEN);

        let after_word = after(self.word, old.word);
        let before_word = self.word >> 1 | u64::from(starts_word(next_byte, is_utf8)) << 63;
        self.blank = cpu.mask(bytes, |byte| byte == b' ');
        let implied_blank = self.blank & after_word & before_word;
        let changes = (self.word ^ after_word)
            | (self.digit ^ after(self.digit, old.digit))
            | (self.ideographs() ^ after(self.ideographs(), old.ideographs()));

        // Layout is kept apart from the punctuation around it, or every combination would be a token.
        self.indent = self.blank & after(self.blank, old.blank);
        self.line_end = cpu.mask(bytes, |byte| (byte == b'\n') | (byte == b'\r'));
        let layout = self.line_end & !after(self.line_end, old.line_end)
            | after(self.indent, old.indent) & !(self.blank | self.line_end);
        (changes | layout | self.pair_start | self.ideograph[0]) & !implied_blank
    }

    #[inline(always)]
    fn ideographs(&self) -> u64 {
        self.ideograph[0] | self.ideograph[1] | self.ideograph[2]
    }
}

/// Whether [`cut`] would try at all.
pub(crate) fn may_cut(text: &[u8]) -> bool {
    text.len() >= SHORTEST_TEXT && !looks_binary(text)
}

/// `None` if the text is better coded as bytes.
pub(crate) fn cut(text: &[u8]) -> Option<Tokens> {
    may_cut(text).then(|| cut_any(text))?.filter(|tokens| 2 * novel_bytes(&tokens.vocabulary) < text.len())
}

/// As [`cut`], for a sample of a longer text. Most words of a short sample are new, which says nothing against them.
pub(crate) fn cut_sample(sample: &[u8]) -> Option<Tokens> {
    if sample.len() >= SHORTEST_TEXT {
        cut(sample)
    } else {
        (sample.len() >= 256 && !looks_binary(sample)).then(|| cut_any(sample))?
    }
}

fn cut_any(text: &[u8]) -> Option<Tokens> {
    let (is_utf8, mut kinds, mut separators) = (looks_like_utf8(text), Kinds::default(), 0);
    if has_tiny_tokens(text, is_utf8) {
        return cut_where(
            text,
            [false; 256],
            #[inline(always)]
            |cpu, bytes, _| {
                let old = std::mem::replace(&mut separators, cpu.mask(bytes, ends_cell));
                after(separators, old) & !separators
            },
        );
    }
    cut_where(
        text,
        std::array::from_fn(|byte| starts_word(byte as u8, is_utf8)),
        #[inline(always)]
        |cpu, bytes, next_byte| kinds.advance(cpu, bytes, next_byte, is_utf8),
    )
}

#[inline(always)]
fn ends_cell(byte: u8) -> bool {
    (byte <= b' ') | (byte == b',') | (byte == b';')
}

/// Whether ordinary tokens would average under one and a half bytes, which is more of them than the workspace holds.
fn has_tiny_tokens(text: &[u8], is_utf8: bool) -> bool {
    const WINDOWS: usize = 64;
    let mut count = 0;
    dispatch(
        #[inline(always)]
        |cpu| {
            for place in (0..WINDOWS).map(|window| window * (text.len() / WINDOWS)) {
                count += (Kinds::default().advance(cpu, &load(text, place), 0, is_utf8) >> 1).count_ones();
            }
        },
    );
    3 * count as usize >= 2 * 63 * WINDOWS
}

/// Cuts the text where `starts_in` says. That is given each 64 bytes in turn, with the byte after them, and returns the
/// mask of those that start a token. `is_word` tells from its first byte whether a token is a word.
#[inline(always)]
fn cut_where(
    text: &[u8],
    is_word: [bool; 256],
    mut starts_in: impl FnMut(Cpu, &[u8; 64], u8) -> u64,
) -> Option<Tokens> {
    let max_tokens = front_coding::max_tokens(text.len()).min(MAX_TOKENS);
    let (mut starts, mut spans) = (Offsets::with_capacity(PIECE), Buffer::with_capacity(PIECE + 1));
    let mut ids = Buffer::with_capacity(2 * text.len() / 3 + PIECE + 1);
    let mut interner = Interner::with_capacity(max_tokens + PIECE + 1, text.len());
    dispatch(
        #[inline(always)]
        |cpu| {
            let mut start = 0;
            for (piece, base) in text.chunks(PIECE).zip((0..).step_by(PIECE)) {
                starts.collect(
                    piece,
                    #[inline(always)]
                    |bytes, offset| {
                        let next_byte = load::<1>(text, base + offset + 64)[0];
                        starts_in(cpu, bytes, next_byte) & !u64::from(base + offset == 0)
                    },
                );
                // The start of each token is the end of the one before. The list closes with the piece's length, which
                // ends a token only in the last piece.
                let is_last = base + piece.len() == text.len();
                let ends = &starts.as_slice()[..starts.as_slice().len() - usize::from(!is_last)];
                let spans = spans.scratch(ends.len());
                for (span, &end) in spans.iter_mut().zip(ends) {
                    let end = base + end as usize;
                    // A word's span takes in the implied blank after it.
                    let blank = is_word[usize::from(text[start])] & (text[end - 1] == b' ');
                    (*span, start) = ([start as u32, end as u32 - u32::from(blank)], end);
                }
                interner.intern_all(text, spans, ids.room(spans.len()));
                ids.advance(spans.len());
                if interner.len() > max_tokens || 3 * ids.len() >= 2 * text.len() {
                    return None;
                }
            }
            Some(())
        },
    )?;
    ids.release_spare();
    let vocabulary = interner.into_vocabulary();
    let wordness = (0..vocabulary.len()).map(|id| is_word[usize::from(vocabulary.get(id)[0])].into()).collect();
    Some(Tokens { vocabulary, wordness, ids })
}

/// What the vocabulary would take with front coding, in the order of first use. If the tokens are not real words, that
/// is most of the text. A sorted list has only new tokens too, but they share their prefixes.
fn novel_bytes(vocabulary: &Vocabulary) -> usize {
    let tokens = (0..vocabulary.len()).map(|id| vocabulary.get(id));
    let shared = |(a, b): (&[u8], &[u8])| common_prefix(a, b);
    tokens.clone().map(<[u8]>::len).sum::<usize>() - tokens.clone().zip(tokens.skip(1)).map(shared).sum::<usize>()
}

/// Pairs of neighbouring bytes from all over the text.
fn sample(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.chunks(text.len() / 256 + 256).flat_map(|stretch| stretch.windows(2).take(128))
}

/// Whether control bytes are common. Runs of them count once, since archives pad text with zeros.
fn looks_binary(text: &[u8]) -> bool {
    let is_control = |byte: u8| byte < b' ' && !byte.is_ascii_whitespace();
    sample(text).map(|pair| if is_control(pair[0]) && pair[0] != pair[1] { 30 } else { -1 }).sum::<i32>() > 0
}

/// Whether most lead bytes are followed as UTF-8 demands.
fn looks_like_utf8(text: &[u8]) -> bool {
    sample(text)
        .filter(|pair| pair[0] >= 0xC2)
        .map(|pair| if (0x80..0xC0).contains(&pair[1]) { 1 } else { -4 })
        .sum::<i32>()
        >= 0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_tokens(text: &str) -> Vec<String> {
        let tokens = cut(text.repeat(SHORTEST_TEXT).as_bytes()).unwrap();
        let token = |&id: &u32| String::from_utf8_lossy(tokens.vocabulary.get(id as usize)).into_owned();
        tokens.ids[..4].iter().map(token).collect()
    }

    #[test]
    fn a_matrix_is_cut_into_cells_and_prose_into_words() {
        assert_eq!(first_tokens("0|1\t0|0\t1|1\n"), ["0|1\t", "0|0\t", "1|1\n", "0|1\t"]);
        assert_eq!(first_tokens("these words, 1984\n"), ["these", "words", ", ", "19"]);
    }
}
