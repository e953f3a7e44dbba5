//! `words` in the frame, with a code for each block.
//!
//! Words are found by bit masks and looked up in batches, so the encoder seldom mispredicts or waits.

use super::tokenizer::{CourseTokenizer, in_word};
use crate::encoder::recipe::Recipe;
use crate::entropy::prefix::limited_lengths;
use crate::format::methods::MAX_BLOCK;
use crate::format::methods::words::{self, BlockCode, LONGEST_CODE, STREAMS};
use crate::format::transforms::front_coding;
use crate::machine::buffer::Buffer;
use crate::machine::interner::Interner;
use crate::machine::scanning::pieces;

pub(crate) static RECIPE: Recipe = Recipe {
    method: &words::METHOD,
    default_block: |_| MAX_BLOCK,
    deals_from: None,
    encode: |plain, _, _, _| words::write(code_of(plain)),
};

/// More distinct tokens than this would not fit the workspace. Such a block has no words worth the name,
/// and its bytes are taken as its tokens.
const MAX_TOKENS: usize = 1 << 20;

pub(crate) fn code_of(plain: &[u8]) -> BlockCode {
    let (mut ids, mut parts) = (Buffer::with_capacity(plain.len()), [(0, 0); STREAMS]);
    let most_tokens = front_coding::max_tokens(plain.len()).min(MAX_TOKENS + (8 << 10));
    let mut tokenizer = CourseTokenizer::new(Interner::with_capacity(most_tokens, plain.len()));
    for (text, part) in pieces(plain, plain.len().div_ceil(STREAMS), |byte| !in_word(byte)).zip(&mut parts) {
        *part = (text.len(), tokenizer.tokenize(text, ids.room(text.len()), MAX_TOKENS));
        ids.advance(part.1);
    }
    if tokenizer.tokens.len() > MAX_TOKENS {
        ids.clear();
        plain.iter().for_each(|&byte| ids.push(byte.into()));
        parts = parts.map(|(len, _)| (len, len));
        tokenizer = CourseTokenizer::default();
    }
    ids.release_spare();
    let vocabulary = tokenizer.tokens.into_vocabulary();

    let mut uses = Buffer::filled(vocabulary.len(), 0u32);
    ids.iter().for_each(|&id| uses[id as usize] += 1);
    let order: Buffer<u32> = vocabulary.sorted_ids().iter().copied().filter(|&id| uses[id as usize] > 0).collect();
    let counts: Buffer<u64> = order.iter().map(|&id| uses[id as usize].into()).collect();
    BlockCode { vocabulary, ids, parts, order, lengths: limited_lengths(&counts, LONGEST_CODE), counts }
}
