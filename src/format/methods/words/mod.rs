//! `words` in the frame. A block is its vocabulary with the code lengths, and then the canonical codes of
//! its tokens in four streams, each for about a quarter of the text.
//!
//! [`table`] says why the decoder is fast.

mod table;

use super::{Coded, MODELLING, Method};
use crate::entropy::bits::{BitWriter, PartialByte};
use crate::entropy::prefix::canonical_codes;
use crate::entropy::range::{RangeDecoder, RangeEncoder};
use crate::entropy::varint;
use crate::format::transforms::front_coding;
use crate::machine::buffer::Buffer;
use crate::machine::cpu::dispatch;
use crate::machine::vocabulary::Vocabulary;
use table::{DecodingTable, Stream};
pub(crate) use table::{LONGEST_CODE, STREAMS};

pub(crate) static METHOD: Method = Method { id: 3, name: "words", tier: 0, needs: MODELLING, decode };

/// A block as tokens, and their code.
pub(crate) struct BlockCode {
    pub(crate) vocabulary: Vocabulary,
    pub(crate) ids: Buffer<u32>,
    /// For each stream: its bytes of text, and its tokens.
    pub(crate) parts: [(usize, usize); STREAMS],
    /// The tokens that occur, in byte order. The next two follow this order.
    pub(crate) order: Buffer<u32>,
    pub(crate) counts: Buffer<u64>,
    pub(crate) lengths: Buffer,
}

pub(crate) fn write(BlockCode { vocabulary, ids, parts, order, lengths, .. }: BlockCode) -> Option<Coded> {
    let (mut coder, mut payload) = (RangeEncoder::new(), Buffer::default());
    front_coding::write(&mut coder, &vocabulary, &order, &lengths);
    varint::put_section(&mut payload, &coder.finish());

    let mut codes = Buffer::stale(vocabulary.len());
    for ((&id, &length), code) in order.iter().zip(&*lengths).zip(canonical_codes(&lengths)) {
        codes[id as usize] = [code as u32, length.into()];
    }
    drop(vocabulary);
    payload.room(parts.iter().map(|part| part.0).sum());
    let mut ids = &*ids;
    for (plain_len, count) in parts {
        varint::put(&mut payload, plain_len as u64);
        varint::put_section(&mut payload, &write_codes(ids.split_off(..count)?, &codes));
    }
    Some(Coded::new(&METHOD, payload))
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
