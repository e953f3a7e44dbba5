//! `words` in the frame. A block is its vocabulary with the code lengths, and then the canonical codes of
//! its tokens in four streams, each for about a quarter of the text.
//!
//! Words are found by bit masks and looked up in batches, so the encoder seldom mispredicts or waits.
//! [`table`] says why the decoder is fast.

mod table;

use super::{Coded, MODELLING, Method};
use crate::classic::words::tokenizer::{CourseTokenizer, in_word};
use crate::entropy::bits::{BitWriter, PartialByte};
use crate::entropy::prefix::{canonical_codes, limited_lengths};
use crate::entropy::range::{RangeDecoder, RangeEncoder};
use crate::entropy::varint;
use crate::format::transforms::front_coding;
use crate::machine::buffer::Buffer;
use crate::machine::cpu::dispatch;
use crate::machine::interner::Interner;
use crate::machine::scanning::pieces;
use crate::machine::vocabulary::Vocabulary;
use table::{DecodingTable, LONGEST_CODE, STREAMS, Stream};

pub(crate) static METHOD: Method = Method { id: 3, name: "words", tier: 0, needs: MODELLING, decode };

/// More distinct tokens than this would not fit the workspace. Such a block has no words worth the name,
/// and its bytes are taken as its tokens.
const MAX_TOKENS: usize = 1 << 20;

/// A block as tokens, and their code.
pub(crate) struct BlockCode {
    pub(crate) vocabulary: Vocabulary,
    ids: Buffer<u32>,
    /// For each stream: its bytes of text, and its tokens.
    parts: [(usize, usize); STREAMS],
    /// The tokens that occur, in byte order. The next two follow this order.
    pub(crate) order: Buffer<u32>,
    pub(crate) counts: Buffer<u64>,
    pub(crate) lengths: Buffer,
}

impl BlockCode {
    pub(crate) fn of(plain: &[u8]) -> Self {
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
}

pub(crate) fn encode(plain: &[u8]) -> Option<Coded> {
    let BlockCode { vocabulary, ids, parts, order, lengths, .. } = BlockCode::of(plain);
    let (mut coder, mut payload) = (RangeEncoder::new(), Buffer::default());
    front_coding::write(&mut coder, &vocabulary, &order, &lengths);
    varint::put_section(&mut payload, &coder.finish());

    let mut codes = Buffer::stale(vocabulary.len());
    for ((&id, &length), code) in order.iter().zip(&*lengths).zip(canonical_codes(&lengths)) {
        codes[id as usize] = [code as u32, length.into()];
    }
    drop(vocabulary);
    payload.room(plain.len());
    let mut ids = &*ids;
    for (plain_len, count) in parts {
        varint::put(&mut payload, plain_len as u64);
        varint::put_section(&mut payload, &write_codes(ids.split_off(..count)?, &codes));
    }
    Some(Coded { method: &METHOD, payload })
}

fn decode(mut coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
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

fn write_codes(ids: &[u32], codes: &[[u32; 2]]) -> Buffer {
    let mut out = Buffer::stale(usize::from(LONGEST_CODE) / 8 * ids.len() + BitWriter::SLACK);
    let written = dispatch(
        #[inline(always)]
        |_| {
            let mut writer = BitWriter::new(&mut out, PartialByte::default());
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
    out.truncate(written);
    out
}
