//! `words` in the frame. A block is its vocabulary with the code lengths, and then the canonical codes of
//! its tokens in four streams, each for about a quarter of the text.
//!
//! Words are found by bit masks and looked up in batches, so the encoder seldom mispredicts or waits.
//! [`table`] says why the decoder is fast.

mod table;

use crate::dictionary::front_coding;
use crate::dictionary::vocabulary::Vocabulary;
use crate::entropy::bits::{BitWriter, PartialByte};
use crate::entropy::prefix::{canonical_codes, limited_lengths};
use crate::entropy::range::{RangeDecoder, RangeEncoder};
use crate::entropy::varint;
use crate::frame::{BlockCoder, Method};
use crate::machine::buffer::{Buffer, scratch};
use crate::machine::cpu::dispatch;
use crate::steps::course_tokens::{Tokenizer, in_word};
use crate::steps::edges::pieces;
use table::{DecodingTable, LONGEST_CODE, STREAMS, Stream};

pub(crate) const METHOD: Method =
    Method { id: 3, default_block: 16 << 20, memory_per_byte: 15, coder: || Box::new(Words::default()) };

/// More distinct tokens than this would break the memory figure. Such a block has no words worth the name,
/// and its bytes are taken as its tokens.
const MAX_TOKENS: usize = 1 << 20;

#[derive(Default)]
pub(crate) struct Words {
    tokenizer: Tokenizer,
    ids: Vec<u32>,
    /// For each stream: its bytes of text, and its tokens.
    parts: [(usize, usize); STREAMS],
    stream: Buffer,
}

/// A block's tokens in byte order, how often each occurs, and the length of its code.
pub(crate) struct BlockCode {
    pub(crate) order: Vec<u32>,
    pub(crate) counts: Vec<u64>,
    pub(crate) lengths: Vec<u8>,
}

impl Words {
    pub(crate) fn vocabulary(&self) -> &Vocabulary {
        self.tokenizer.vocabulary()
    }

    /// Cuts `plain` into tokens, and works out their code.
    pub(crate) fn analyse(&mut self, plain: &[u8]) -> BlockCode {
        self.tokenizer.forget_words();
        self.parts = Default::default();
        let (ids, mut count) = (scratch(&mut self.ids, plain.len()), 0);
        for (text, part) in pieces(plain, plain.len().div_ceil(STREAMS), |byte| !in_word(byte)).zip(&mut self.parts) {
            let is_within_limit = self.tokenizer.tokens.len() <= MAX_TOKENS;
            *part = (text.len(), if is_within_limit { self.tokenizer.tokenize(text, &mut ids[count..]) } else { 0 });
            count += part.1;
        }
        if self.tokenizer.tokens.len() > MAX_TOKENS {
            ids.iter_mut().zip(plain).for_each(|(id, &byte)| *id = byte.into());
            self.parts = self.parts.map(|(len, _)| (len, len));
            self.tokenizer.forget_words();
            count = plain.len();
        }

        let mut counts = vec![0u32; self.tokenizer.tokens.len()];
        ids[..count].iter().for_each(|&id| counts[id as usize] += 1);
        let mut order = self.vocabulary().sorted_ids();
        order.retain(|&id| counts[id as usize] > 0);
        let counts: Vec<u64> = order.iter().map(|&id| counts[id as usize].into()).collect();
        BlockCode { order, lengths: limited_lengths(&counts, LONGEST_CODE), counts }
    }
}

impl BlockCoder for Words {
    fn encode(&mut self, plain: &[u8], out: &mut Buffer) -> Option<()> {
        let BlockCode { order, lengths, .. } = self.analyse(plain);
        let mut coder = RangeEncoder::new();
        front_coding::write(&mut coder, self.vocabulary(), &order, &lengths);
        out.room(plain.len());
        varint::put_section(out, &coder.finish());

        let mut codes = vec![[0; 2]; self.vocabulary().len()];
        for ((&id, &length), code) in order.iter().zip(&lengths).zip(canonical_codes(&lengths)) {
            codes[id as usize] = [code as u32, length.into()];
        }
        let mut ids = self.ids.as_slice();
        for (plain_len, count) in self.parts {
            self.stream.clear();
            write_codes(ids.split_off(..count)?, &codes, &mut self.stream);
            varint::put(out, plain_len as u64);
            varint::put_section(out, &self.stream);
        }
        Some(())
    }

    fn decode(&mut self, mut coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
        let (vocabulary, lengths) =
            front_coding::read(&mut RangeDecoder::new(varint::take_section(&mut coded)?), plain_len)?;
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
