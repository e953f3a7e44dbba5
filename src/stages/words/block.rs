//! `words` in the frame. A block is its vocabulary with the code lengths, and then the canonical codes of
//! its tokens in four streams, each for about a quarter of the text.
//!
//! Words are found by bit masks and looked up in batches, so the encoder seldom mispredicts or waits.
//! [`super::table`] says why the decoder is fast.

use super::table::{DecodingTable, LONGEST_CODE, STREAMS, Stream};
use super::tokenizer::{Tokenizer, in_word};
use crate::coding::adaptive::{RangeDecoder, RangeEncoder};
use crate::coding::bits::{BitWriter, PartialByte};
use crate::coding::buffer::{Buffer, scratch};
use crate::coding::cpu::dispatch;
use crate::coding::prefix::{canonical_codes, limited_lengths};
use crate::coding::tokens::pieces;
use crate::coding::vocabulary::Vocabulary;
use crate::coding::{lexicon, varint};
use crate::frame::{BlockCoder, Method};

pub(crate) const METHOD: Method =
    Method { id: 3, default_block: 8 << 20, memory_per_byte: 28, coder: || Box::new(Words::default()) };

#[derive(Default)]
struct Words {
    tokenizer: Tokenizer,
    ids: Vec<u32>,
    stream: Buffer,
}

impl BlockCoder for Words {
    fn encode(&mut self, plain: &[u8], out: &mut Buffer) -> Option<()> {
        self.tokenizer.tokens.clear();
        let (ids, mut count) = (scratch(&mut self.ids, plain.len()), 0);
        let mut parts = [(0, 0); STREAMS];
        for (text, part) in pieces(plain, plain.len().div_ceil(STREAMS), |byte| !in_word(byte)).zip(&mut parts) {
            *part = (text.len(), self.tokenizer.tokenize(text, &mut ids[count..]));
            count += part.1;
        }

        let mut ids = &ids[..count];
        out.room(plain.len());
        let codes = write_vocabulary(self.tokenizer.vocabulary(), ids, out);
        for (plain_len, count) in parts {
            self.stream.clear();
            write_codes(ids.split_off(..count)?, &codes, &mut self.stream);
            varint::put(out, plain_len as u64);
            varint::put_section(out, &self.stream);
        }
        Some(())
    }

    fn decode(&mut self, mut coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
        let (vocabulary, lengths) =
            lexicon::read(&mut RangeDecoder::new(varint::take_section(&mut coded)?), plain_len)?;
        let mut room = out.room(plain_len);
        let mut streams: [Stream<'_>; STREAMS] = Default::default();
        for stream in &mut streams {
            stream.room = room.split_off_mut(..usize::try_from(varint::take(&mut coded)?).ok()?)?;
            stream.bits = varint::take_section(&mut coded)?;
        }
        (room.is_empty() && coded.is_empty()).then(|| DecodingTable::new(vocabulary, &lengths)?.decode(streams))??;
        out.advance(plain_len);
        Some(())
    }
}

/// A block's tokens in byte order, and the lengths of their codes.
pub(crate) struct BlockCode {
    pub(crate) order: Vec<u32>,
    pub(crate) lengths: Vec<u8>,
}

impl BlockCode {
    /// For the tokens of `vocabulary` that occur, as often as `counts` says by number.
    pub(crate) fn new(vocabulary: &Vocabulary, counts: &[u64]) -> Self {
        let mut order = vocabulary.sorted_ids();
        order.retain(|&id| counts[id as usize] > 0);
        let counts = order.iter().map(|&id| counts[id as usize]).collect();
        BlockCode { order, lengths: limited_lengths(counts, LONGEST_CODE) }
    }
}

/// Writes the vocabulary, and returns each token's code and its length.
fn write_vocabulary(vocabulary: &Vocabulary, ids: &[u32], out: &mut Buffer) -> Vec<[u32; 2]> {
    let mut counts = vec![0; vocabulary.len()];
    ids.iter().for_each(|&id| counts[id as usize] += 1);
    let BlockCode { order, lengths } = BlockCode::new(vocabulary, &counts);
    let mut coder = RangeEncoder::new();
    lexicon::write(&mut coder, vocabulary, &order, &lengths);
    varint::put_section(out, &coder.finish());

    let mut codes = vec![[0; 2]; vocabulary.len()];
    for ((&id, &length), code) in order.iter().zip(&lengths).zip(canonical_codes(&lengths)) {
        codes[id as usize] = [code as u32, length.into()];
    }
    codes
}

fn write_codes(ids: &[u32], codes: &[[u32; 2]], out: &mut Buffer) {
    let room = out.room(4 * ids.len() + BitWriter::SLACK);
    let written = dispatch(
        #[inline(always)]
        |_| {
            let mut writer = BitWriter::new(room, PartialByte::default());
            let (pairs, rest) = ids.as_chunks::<2>();
            for pair in pairs {
                let [[first, first_len], [second, second_len]] = pair.map(|id| codes[id as usize]);
                writer.put(u64::from(first) << second_len | u64::from(second), first_len + second_len);
            }
            for &id in rest {
                writer.put(codes[id as usize][0].into(), codes[id as usize][1]);
            }
            writer.finish()
        },
    );
    out.advance(written);
}
