//! Decoding a canonical code over tokens.
//!
//! A code's length is one table lookup, its token's number an addition, and the token one wide copy. The
//! commonest token, the blank in most text, is tested for after every other and costs no lookup of its own.
//! Four streams are read in turn, so that four such chains are under way at once.

use crate::entropy::bits::peek;
use crate::machine::buffer::{Buffer, table};
use crate::machine::cpu::{dispatch, prefetch};
use crate::machine::vocabulary::Vocabulary;

pub(crate) const STREAMS: usize = 4;
/// Two codes fit in one peek, each with a code of [`LONGEST_FOLDED`] after it.
pub(crate) const LONGEST_CODE: u8 = 24;
const LONGEST_FOLDED: usize = 4;
const TABLE_BITS: u32 = 14;
/// Lookups that each stream takes before their tokens are written.
const BATCH: usize = 128;
/// With this much left, a stream has a whole batch and then enough tokens to absorb a wide copy.
const BATCH_BITS: usize = (2 * BATCH + 17) * LONGEST_CODE as usize;

#[derive(Default)]
pub(super) struct Stream<'a> {
    pub(super) bits: &'a [u8],
    pub(super) room: &'a mut [u8],
}

/// A canonical code, ready to decode.
pub(super) struct DecodingTable {
    /// In the order of their codes.
    tokens: Vocabulary,
    /// By a code's first bits: the shortest length that it can have.
    shortest: Box<[u8; 1 << TABLE_BITS]>,
    /// By length: the largest 64 bits that start with a code of that length or less.
    limits: [u64; 32],
    /// By length: what turns a code into its token's number.
    offsets: [u32; 32],
}

impl DecodingTable {
    pub(super) fn new(mut tokens: Vocabulary, lengths: &[u8]) -> Option<Self> {
        let mut counts = [0u64; 32];
        lengths.iter().for_each(|&length| counts[usize::from(length)] += 1);
        let (mut shortest, mut limits, mut offsets) = (table(), [u64::MAX; 32], [0; 32]);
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
        offsets[usize::from(LONGEST_CODE) + 1] = 1 << 30;

        let mut order = Buffer::stale(lengths.len());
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

    /// Fills the room of each stream; `None` unless that takes exactly its bits.
    pub(super) fn decode(&self, mut streams: [Stream<'_>; STREAMS]) -> Option<()> {
        let (positions, written) = dispatch(
            #[inline(always)]
            |_| self.decode_batches(&mut streams),
        )?;
        for ((stream, mut position), mut written) in streams.into_iter().zip(positions).zip(written) {
            while written < stream.room.len() {
                let (id, length) = self.look_up(peek(stream.bits, position));
                let token = ((id as usize) < self.tokens.len()).then(|| self.tokens.get(id as usize))?;
                stream.room.get_mut(written..written + token.len())?.copy_from_slice(token);
                (position, written) = (position + length, written + token.len());
            }
            if position.div_ceil(8) != stream.bits.len() {
                return None;
            }
        }
        Some(())
    }

    /// Decodes all but the ends of the streams, and returns how far it got in their bits and in their room.
    #[inline(always)]
    fn decode_batches(&self, streams: &mut [Stream<'_>; STREAMS]) -> Option<([usize; STREAMS], [usize; STREAMS])> {
        // The first token has the code of all zeros. It is folded in only if it is a single byte and common.
        let (first, first_length) = ((self.tokens.len() > 0).then(|| self.tokens.get(0))?, self.look_up(0).1);
        let first_below = if first.len() == 1 && first_length <= LONGEST_FOLDED { 1 << (64 - first_length) } else { 0 };

        let (mut positions, mut written) = ([0; STREAMS], [0; STREAMS]);
        let entries = self.tokens.entries();
        let mut lookups = [[0u32; BATCH]; STREAMS];
        loop {
            let is_long = |index: usize| positions[index] + BATCH_BITS < 8 * streams[index].bits.len();
            let long: [bool; STREAMS] = std::array::from_fn(is_long);
            if !long.contains(&true) {
                return Some((positions, written));
            }
            // A stream that is near its end goes through the motions, and its lookups are dropped.
            let (sources, mut ahead) = (streams.each_ref().map(|stream| stream.bits), positions);
            for lookup in (0..BATCH).step_by(2) {
                for index in 0..STREAMS {
                    let mut bits = peek(sources[index], ahead[index]);
                    for slot in &mut lookups[index][lookup..lookup + 2] {
                        let (id, length) = self.look_up(bits);
                        prefetch(entries, id as usize);
                        let has_first = bits << length < first_below;
                        let length = std::hint::select_unpredictable(has_first, length + first_length, length);
                        (*slot, bits) = (id << 1 | u32::from(has_first), bits.wrapping_shl(length as u32));
                        ahead[index] += length;
                    }
                }
            }
            for index in (0..STREAMS).filter(|&index| long[index]) {
                let room = &mut streams[index].room[written[index]..];
                written[index] += self
                    .write_short(&lookups[index], first[0], room)
                    .or_else(|| self.write_any(&lookups[index], first[0], room))?;
                positions[index] = ahead[index];
            }
        }
    }

    /// Writes the tokens of some lookups with no branch and no bounds check but one on the token's number.
    /// Returns their length; `None` if there is little room, or it turns out that one was long.
    #[inline(never)]
    fn write_short(&self, lookups: &[u32; BATCH], first: u8, room: &mut [u8]) -> Option<usize> {
        const SPAN: usize = 2 * 16 * BATCH;
        let (window, entries) = (room.first_chunk_mut::<{ SPAN + 256 }>()?, self.tokens.entries());
        let (mut end, mut all_lens) = (0, 0);
        for &lookup in lookups {
            let (entry, place) = (entries.get(lookup as usize >> 1)?, &mut window[end % SPAN..]);
            let len = usize::from(entry[15]);
            place[..16].copy_from_slice(entry);
            place[len] = first;
            (end, all_lens) = (end + len + (lookup as usize & 1), all_lens | len);
        }
        (all_lens < 16).then_some(end)
    }

    #[cold]
    fn write_any(&self, lookups: &[u32; BATCH], first: u8, room: &mut [u8]) -> Option<usize> {
        let copy = self.tokens.copier();
        lookups.iter().try_fold(0, |start, &lookup| {
            let end = copy(lookup as usize >> 1, room, start)?;
            *room.get_mut(end)? = first;
            Some(end + (lookup as usize & 1))
        })
    }
}
