//! `words` in the frame. A block is its vocabulary with the code lengths, the number of tokens, and their
//! canonical codes, dealt in pairs to four streams.
//!
//! Tokens are found by bit masks and looked up in batches, so the encoder seldom mispredicts or waits. The
//! decoder needs one table lookup for a code's length, an addition for its token and one wide copy, and the
//! streams let it do four of those at once.

use super::tokenizer::Tokenizer;
use crate::coding::adaptive::{RangeDecoder, RangeEncoder};
use crate::coding::bits::{BitWriter, PartialByte, peek};
use crate::coding::buffer::Buffer;
use crate::coding::cpu::dispatch;
use crate::coding::prefix::{canonical_codes, limited_lengths};
use crate::coding::vocabulary::Vocabulary;
use crate::coding::{lexicon, varint};
use crate::frame::{BlockCoder, Method};

pub(crate) const METHOD: Method =
    Method { id: 3, default_block: 8 << 20, memory_per_byte: 28, coder: || Box::new(Words::default()) };

const STREAMS: usize = 4;
/// Two codes fit in one peek.
const LONGEST_CODE: u8 = 28;
/// Tokens that go through one step before the next step has them.
const BATCH: usize = 1024;
const TABLE_BITS: u32 = 14;

#[derive(Default)]
struct Words {
    tokenizer: Tokenizer,
    ids: Vec<u32>,
    streams: [Buffer; STREAMS],
}

impl BlockCoder for Words {
    fn encode(&mut self, plain: &[u8], out: &mut Buffer) -> Option<()> {
        self.tokenizer.tokens.clear();
        let ids = self.tokenizer.tokenize(plain, &mut self.ids);
        let codes = write_vocabulary(self.tokenizer.vocabulary(), ids, out);
        dispatch(
            #[inline(always)]
            |_| write_codes(ids, &codes, &mut self.streams),
        );
        out.room(self.streams.iter().map(|stream| stream.len() + 16).sum());
        varint::put(out, ids.len() as u64);
        self.streams.iter().for_each(|stream| varint::put_section(out, stream));
        Some(())
    }

    fn decode(&mut self, mut coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
        let (vocabulary, lengths) =
            lexicon::read(&mut RangeDecoder::new(varint::take_section(&mut coded)?), plain_len)?;
        let table = DecodingTable::new(vocabulary, &lengths)?;
        let count = varint::take(&mut coded).filter(|&count| count <= plain_len as u64)? as usize;
        let mut streams: [&[u8]; STREAMS] = Default::default();
        for stream in &mut streams {
            *stream = varint::take_section(&mut coded)?;
        }
        let written = dispatch(
            #[inline(always)]
            |_| table.decode(streams, count, out.room(plain_len + 16)),
        )?;
        out.advance(written);
        coded.is_empty().then_some(())
    }
}

/// Writes the vocabulary, and returns each token's code and its length.
fn write_vocabulary(vocabulary: &Vocabulary, ids: &[u32], out: &mut Buffer) -> Vec<[u32; 2]> {
    let mut counts = vec![0u32; vocabulary.len()];
    ids.iter().for_each(|&id| counts[id as usize] += 1);
    let mut order = vocabulary.sorted_ids();
    order.retain(|&id| counts[id as usize] > 0);
    let lengths = limited_lengths(order.iter().map(|&id| counts[id as usize].into()).collect(), LONGEST_CODE);
    let mut coder = RangeEncoder::new();
    lexicon::write(&mut coder, vocabulary, &order, &lengths);
    varint::put_section(out, &coder.finish());

    let mut codes = vec![[0; 2]; vocabulary.len()];
    for ((&id, &length), code) in order.iter().zip(&lengths).zip(canonical_codes(&lengths)) {
        codes[id as usize] = [code as u32, length.into()];
    }
    codes
}

#[inline(always)]
fn write_codes(ids: &[u32], codes: &[[u32; 2]], streams: &mut [Buffer; STREAMS]) {
    let mut partials = [PartialByte::default(); STREAMS];
    for stream in streams.iter_mut() {
        stream.clear();
        stream.room(ids.len() + 8 * BATCH);
    }
    let mut pairs = [(0, 0); BATCH / 2];
    for batch in ids.chunks(BATCH) {
        let (whole, odd) = batch.as_chunks::<2>();
        for (pair, ids) in pairs.iter_mut().zip(whole) {
            let [[first, first_len], [second, second_len]] = ids.map(|id| codes[id as usize]);
            *pair = (u64::from(first) << second_len | u64::from(second), first_len + second_len);
        }
        for &id in odd {
            pairs[whole.len()] = (codes[id as usize][0].into(), codes[id as usize][1]);
        }
        for (number, (stream, partial)) in streams.iter_mut().zip(&mut partials).enumerate() {
            let mut writer = BitWriter::new(stream.room(BATCH + BitWriter::SLACK), *partial);
            for round in
                &pairs.as_chunks::<STREAMS>().0[..batch.len().div_ceil(2).saturating_sub(number).div_ceil(STREAMS)]
            {
                let (bits, count) = round[number];
                writer.put(bits, count);
            }
            let written;
            (written, *partial) = writer.pause();
            stream.advance(written);
        }
    }
    streams.iter_mut().zip(partials).for_each(|(stream, partial)| stream.extend(partial.padded().as_slice()));
}

/// A canonical code, ready to decode.
struct DecodingTable {
    /// In the order of their codes.
    tokens: Vocabulary,
    /// By a code's first bits: the shortest length that it can have.
    shortest: [u8; 1 << TABLE_BITS],
    /// By length: the largest 64 bits that start with a code of that length or less.
    limits: [u64; 32],
    /// By length: what turns a code into its token's number.
    offsets: [u32; 32],
}

impl DecodingTable {
    fn new(mut tokens: Vocabulary, lengths: &[u8]) -> Option<Self> {
        let mut counts = [0u64; 32];
        lengths.iter().for_each(|&length| counts[usize::from(length)] += 1);
        let (mut shortest, mut limits, mut offsets) = ([0; 1 << TABLE_BITS], [u64::MAX; 32], [0; 32]);
        let (mut first_code, mut first_token, mut next_token, mut filled) = (0u64, 0, [0; 32], 0);
        for length in 1..=usize::from(LONGEST_CODE) {
            let end = Some(first_code + counts[length]).filter(|&end| end <= 1 << length)?;
            offsets[length] = (first_token as u32).wrapping_sub(first_code as u32);
            limits[length] = ((u128::from(end) << (64 - length)).saturating_sub(1)) as u64;
            let reached = (end << TABLE_BITS).div_ceil(1 << length) as usize;
            shortest[filled..reached].fill(length as u8);
            next_token[length] = first_token;
            (first_code, first_token, filled) = (2 * end, first_token + counts[length] as usize, reached);
        }
        if first_token != lengths.len() {
            return None;
        }
        // Bits that are no code get a length whose tokens do not exist.
        shortest[filled..].fill(LONGEST_CODE + 1);
        offsets[usize::from(LONGEST_CODE) + 1] = 1 << 31;

        let mut order = vec![0; lengths.len()];
        for (&length, id) in lengths.iter().zip(0..) {
            order[next_token[usize::from(length)]] = id;
            next_token[usize::from(length)] += 1;
        }
        tokens.reorder(&order);
        Some(DecodingTable { tokens, shortest, limits, offsets })
    }

    /// The number of the token whose code `bits` starts with, and the code's length.
    #[inline(always)]
    fn look_up(&self, bits: u64) -> (u32, usize) {
        let mut length = usize::from(self.shortest[(bits >> (64 - TABLE_BITS)) as usize]) % 32;
        while bits > self.limits[length] {
            length = (length + 1) % 32;
        }
        ((bits.wrapping_shr(64 - length as u32) as u32).wrapping_add(self.offsets[length]), length)
    }

    /// Writes `count` tokens, and returns their length.
    #[inline(always)]
    fn decode(&self, streams: [&[u8]; STREAMS], count: usize, room: &mut [u8]) -> Option<usize> {
        let (mut positions, mut written, mut batch) = ([0; STREAMS], 0, [0; BATCH]);
        let copy = self.tokens.copier();
        for first in (0..count).step_by(BATCH) {
            let batch = &mut batch[..BATCH.min(count - first)];
            let (rounds, rest) = batch.as_chunks_mut::<{ 2 * STREAMS }>();
            for round in rounds {
                for stream in 0..STREAMS {
                    self.decode_some(streams[stream], &mut positions[stream], &mut round[2 * stream..2 * stream + 2]);
                }
            }
            for ((bits, position), tokens) in streams.iter().zip(&mut positions).zip(rest.chunks_mut(2)) {
                self.decode_some(bits, position, tokens);
            }
            for &mut id in batch {
                written = copy(id as usize, room, written)?;
            }
        }
        (positions.map(|position| position.div_ceil(8)) == streams.map(<[u8]>::len)).then_some(written)
    }

    /// Decodes one token or two.
    #[inline(always)]
    fn decode_some(&self, stream: &[u8], position: &mut usize, tokens: &mut [u32]) {
        let mut bits = peek(stream, *position);
        for id in tokens {
            let length;
            (*id, length) = self.look_up(bits);
            *position += length;
            bits <<= length;
        }
    }
}
