//! `words` in the frame. A block is its vocabulary with the code lengths, and then the canonical codes of
//! its tokens in four streams, each for about a quarter of the text.
//!
//! Tokens are found by bit masks and looked up inline, so the encoder seldom mispredicts. The decoder needs
//! one table lookup for a code's length, an addition for its token and one wide copy, and four streams let
//! it do four of those at once.

use std::ops::Range;

use super::{for_each_token, in_word};
use crate::coding::adaptive::{RangeDecoder, RangeEncoder};
use crate::coding::bits::{BitWriter, PartialByte, peek};
use crate::coding::buffer::{Buffer, scratch};
use crate::coding::cpu::dispatch;
use crate::coding::prefix::{canonical_codes, limited_lengths};
use crate::coding::tokens::{Offsets, pieces};
use crate::coding::vocabulary::{Interner, Vocabulary};
use crate::coding::{lexicon, varint};
use crate::frame::{BlockCoder, Method};

pub(crate) const METHOD: Method =
    Method { id: 3, default_block: 8 << 20, memory_per_byte: 28, coder: || Box::new(Words::default()) };

const STREAMS: usize = 4;
/// Two codes fit in one peek.
const LONGEST_CODE: u8 = 28;
const TABLE_BITS: u32 = 12;

#[derive(Default)]
struct Words {
    tokens: Interner,
    starts: Offsets,
    ids: Vec<u32>,
    stream: Buffer,
}

impl BlockCoder for Words {
    fn encode(&mut self, plain: &[u8], out: &mut Buffer) -> Option<()> {
        self.tokens.clear();
        let ids = scratch(&mut self.ids, plain.len());
        let mut parts: [(usize, Range<usize>); STREAMS] = Default::default();
        let mut count = 0;
        for (text, part) in pieces(plain, plain.len().div_ceil(STREAMS), |byte| !in_word(byte)).zip(&mut parts) {
            let first = count;
            for_each_token(text, &mut self.starts, |piece, start, end| {
                ids[count] = self.tokens.intern(piece, start, end);
                count += 1;
            });
            *part = (text.len(), first..count);
        }

        let codes = write_vocabulary(self.tokens.vocabulary(), &ids[..count], out);
        for (plain_len, range) in parts {
            self.stream.clear();
            write_codes(&ids[range], &codes, &mut self.stream);
            varint::put(out, plain_len as u64);
            varint::put_section(out, &self.stream);
        }
        Some(())
    }

    fn decode(&mut self, mut coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
        let (vocabulary, lengths) =
            lexicon::read(&mut RangeDecoder::new(varint::take_section(&mut coded)?), plain_len)?;
        let table = DecodingTable::new(vocabulary, &lengths)?;
        let mut room = out.room(plain_len);
        let mut streams: [Stream<'_>; STREAMS] = Default::default();
        for stream in &mut streams {
            stream.room = room.split_off_mut(..usize::try_from(varint::take(&mut coded)?).ok()?)?;
            stream.bits = varint::take_section(&mut coded)?;
        }
        if !room.is_empty() || !coded.is_empty() {
            return None;
        }
        dispatch(
            #[inline(always)]
            |_| table.decode(streams),
        )?;
        out.advance(plain_len);
        Some(())
    }
}

/// Writes the vocabulary, and returns each token's code and its length.
fn write_vocabulary(vocabulary: &Vocabulary, ids: &[u32], out: &mut Buffer) -> Vec<[u32; 2]> {
    let mut counts = vec![0u32; vocabulary.len()];
    ids.iter().for_each(|&id| counts[id as usize] += 1);
    let order = vocabulary.sorted_ids();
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

fn write_codes(ids: &[u32], codes: &[[u32; 2]], out: &mut Buffer) {
    let written = dispatch(
        #[inline(always)]
        |_| {
            let mut writer = BitWriter::new(out.room(4 * ids.len() + BitWriter::SLACK), PartialByte::default());
            let (pairs, rest) = ids.as_chunks::<2>();
            for pair in pairs {
                let [[first, first_len], [second, second_len]] = pair.map(|id| codes[id as usize]);
                writer.put(u64::from(first) << second_len | u64::from(second), first_len + second_len);
            }
            for &id in rest {
                let [code, length] = codes[id as usize];
                writer.put(code.into(), length);
            }
            writer.finish()
        },
    );
    out.advance(written);
}

#[derive(Default)]
struct Stream<'a> {
    bits: &'a [u8],
    position: usize,
    /// The part of the output that is still to be filled.
    room: &'a mut [u8],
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
    fn look_up(&self, bits: u64) -> (usize, usize) {
        let mut length = usize::from(self.shortest[(bits >> (64 - TABLE_BITS)) as usize]) % 32;
        while bits > self.limits[length] {
            length = (length + 1) % 32;
        }
        ((bits.wrapping_shr(64 - length as u32) as u32).wrapping_add(self.offsets[length]) as usize, length)
    }

    #[inline(always)]
    fn decode(&self, mut streams: [Stream<'_>; STREAMS]) -> Option<()> {
        while streams.iter_mut().all(|stream| self.decode_pair(stream)) {}
        for mut stream in streams {
            while !stream.room.is_empty() {
                while self.decode_pair(&mut stream) {}
                self.decode_exactly(&mut stream)?;
            }
            if stream.position.div_ceil(8) != stream.bits.len() {
                return None;
            }
        }
        Some(())
    }

    /// Decodes two tokens with wide copies, or stops at one that has no room for that or does not exist.
    #[inline(always)]
    fn decode_pair(&self, stream: &mut Stream<'_>) -> bool {
        let mut bits = peek(stream.bits, stream.position);
        for _ in 0..2 {
            let (id, length) = self.look_up(bits);
            let Some(len) = self.tokens.copy(id, stream.room) else { return false };
            stream.room.split_off_mut(..len);
            stream.position += length;
            bits <<= length;
        }
        true
    }

    #[inline(always)]
    fn decode_exactly(&self, stream: &mut Stream<'_>) -> Option<()> {
        if !stream.room.is_empty() {
            let (id, length) = self.look_up(peek(stream.bits, stream.position));
            let token = (id < self.tokens.len()).then(|| self.tokens.get(id))?;
            stream.room.split_off_mut(..token.len())?.copy_from_slice(token);
            stream.position += length;
        }
        Some(())
    }
}
