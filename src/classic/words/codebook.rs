//! One code for a whole input, built so that it comes out exactly as the hand-out's does.

use super::tokenizer::{CourseTokenizer, in_word};
use crate::entropy::prefix::Code;
use crate::error::Result;
use crate::machine::allocation;
use crate::machine::buffer::Buffer;
use crate::machine::memory_limit::MemoryLimit;
use crate::machine::scanning::WholeWords;
use crate::machine::vocabulary::Vocabulary;

/// A token's count, its tree node, its code and its line in the codes file.
const MEMORY_PER_TOKEN: usize = 200;

/// Turns a stream into the numbers of its tokens.
#[derive(Default)]
pub(super) struct TokenStream {
    input: WholeWords,
    tokenizer: CourseTokenizer,
    ids: Buffer<u32>,
}

impl TokenStream {
    /// The tokens that `input` completes. `None` is the end of the stream.
    pub(super) fn next(&mut self, input: Option<&[u8]>) -> &[u32] {
        match input {
            Some(input) => self.input.push(input, in_word),
            None => self.input.finish(),
        }
        let ids = self.ids.scratch(self.input.piece().len());
        let count = self.tokenizer.tokenize(self.input.piece(), ids, usize::MAX);
        &ids[..count]
    }
}

/// How often each token of a stream occurs.
pub(crate) struct TokenCounts {
    pub(super) stream: TokenStream,
    /// By number. The single bytes have numbers whether they occur or not.
    pub(crate) counts: Buffer<u64>,
    pub(crate) by_first_use: Buffer<u32>,
    limit: MemoryLimit,
}

impl TokenCounts {
    pub(crate) fn new(limit: MemoryLimit) -> Self {
        TokenCounts {
            stream: TokenStream::default(),
            counts: Buffer::filled(256, 0),
            by_first_use: Buffer::default(),
            limit,
        }
    }

    pub(crate) fn vocabulary(&self) -> &Vocabulary {
        self.stream.tokenizer.vocabulary()
    }

    /// Counts the tokens of `input`. `None` is the end of the stream.
    pub(crate) fn count(&mut self, input: Option<&[u8]>) -> Result<()> {
        for &id in self.stream.next(input) {
            if id as usize == self.counts.len() {
                self.counts.push(0);
            }
            if self.counts[id as usize] == 0 {
                self.by_first_use.push(id);
            }
            self.counts[id as usize] += 1;
        }
        let held = self.stream.tokenizer.tokens.memory() + self.stream.input.memory();
        self.limit.check("the vocabulary", held + MEMORY_PER_TOKEN * self.by_first_use.len())
    }

    /// The hand-out's merges. Nodes are numbered: the tokens by first use, and then the merges.
    pub(crate) fn merges(&self) -> Vec<[usize; 2]> {
        let (mut heap, mut merges) = (Heap(Vec::new()), Vec::new());
        self.by_first_use.iter().enumerate().for_each(|(node, &id)| heap.add((self.counts[id as usize], node)));
        while heap.0.len() > 1 {
            let (zero, one) = (heap.remove(), heap.remove());
            heap.add((zero.0 + one.0, self.by_first_use.len() + merges.len()));
            allocation::push(&mut merges, [zero.1, one.1]);
        }
        merges
    }

    /// The hand-out's code for each token that occurs, in the order of the codes.
    fn huffman_codes(&self) -> Vec<(Option<u32>, Code)> {
        let (leaves, merges, mut codes) = (&self.by_first_use, self.merges(), Vec::new());
        let root_code = Code { bits: 0, len: u32::from(merges.is_empty()) };
        let mut unvisited = Vec::from_iter((leaves.len() + merges.len()).checked_sub(1).map(|root| (root, root_code)));
        while let Some((node, code)) = unvisited.pop() {
            match node.checked_sub(leaves.len()).map(|merge| merges[merge]) {
                Some([zero, one]) => unvisited.extend([(one, code.followed_by(true)), (zero, code.followed_by(false))]),
                None => allocation::push(&mut codes, (Some(leaves[node]), code)),
            }
        }
        codes
    }
}

/// A binary heap of (weight, node). How it breaks ties decides the codes, so it is the hand-out's own.
struct Heap(Vec<(u64, usize)>);

impl Heap {
    fn add(&mut self, item: (u64, usize)) {
        let mut place = self.0.len();
        allocation::push(&mut self.0, item);
        while place > 0 && self.0[(place - 1) / 2].0 > item.0 {
            self.0.swap(place, (place - 1) / 2);
            place = (place - 1) / 2;
        }
    }

    fn remove(&mut self) -> (u64, usize) {
        let (lightest, mut place) = (self.0.swap_remove(0), 0);
        while let Some(left) = self.0.get(2 * place + 1) {
            let child = 2 * place + 1 + usize::from(self.0.get(2 * place + 2).is_some_and(|right| right.0 < left.0));
            if self.0[child].0 >= self.0[place].0 {
                break;
            }
            self.0.swap(place, child);
            place = child;
        }
        lightest
    }
}

/// The codes of the course's file pair.
pub(crate) struct Codebook {
    /// Tokens by number, in the order of their codes. `None` is the empty token.
    pub(crate) entries: Vec<(Option<u32>, Code)>,
    /// The data's length, without the padding.
    pub(crate) bits: u64,
    /// The bits that fill the last byte, which decode to nothing.
    pub(super) padding: Code,
}

impl Codebook {
    pub(crate) fn new(tokens: &TokenCounts) -> Self {
        let mut entries = tokens.huffman_codes();
        let total_bits = |entries: &[(Option<u32>, Code)]| -> u64 {
            entries.iter().map(|&(id, code)| id.map_or(0, |id| tokens.counts[id as usize]) * u64::from(code.len)).sum()
        };
        let spare = |bits: u64| (bits.wrapping_neg() % 8) as u32;

        let bits = total_bits(&entries);
        let first_longest = entries.iter().rev().map(|&(_, code)| code).max_by_key(|code| code.len).unwrap_or_default();
        if let Some(cut @ 1..) = first_longest.len.checked_sub(spare(bits)) {
            return Codebook { entries, bits, padding: Code { bits: first_longest.bits >> cut, len: spare(bits) } };
        }
        // Any padding would complete a code, so one is made for a token that is nothing.
        match &mut entries[..] {
            [] => {}
            [_] => entries.push((None, Code { bits: 1, len: 1 })),
            [.., (_, last)] => {
                let stem = std::mem::replace(last, last.followed_by(false));
                entries.push((None, stem.followed_by(true)));
            }
        }
        let bits = total_bits(&entries);
        Codebook { entries, bits, padding: Code { bits: (1 << spare(bits)) - 1, len: spare(bits) } }
    }
}
