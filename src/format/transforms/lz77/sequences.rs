//! A sequence as three numbers in one stream of tabled ANS: its literals, its distance, and its length.

use std::hint::select_unpredictable;

use super::Sequence;
use crate::entropy::ans::{self, Alphabet, CONTEXTS, Cursor, MAX_SYMBOLS};
use crate::entropy::range::{RangeDecoder, RangeEncoder};
use crate::machine::buffer::Buffer;
use crate::machine::cpu::dispatch;

/// Every number is below 2^24.
pub(crate) const FARTHEST: usize = (1 << 24) - 1 - RECENT;
/// Numbers below this are a code each.
const SMALL: usize = 32;
/// Of the codes after those, each of which begins where the one before ends. They are narrow where lengths cluster.
const RAW_BITS: [u32; MAX_SYMBOLS - SMALL] =
    [2, 2, 2, 2, 3, 3, 4, 4, 4, 4, 6, 6, 7, 7, 8, 8, 9, 9, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 22, 22];
const RECENT: usize = 4;
const SHIFT: u32 = 10;

/// By code: its least number, and its raw bits.
static RANGES: [[u32; 2]; MAX_SYMBOLS] = {
    let (mut ranges, mut code) = ([[0; 2]; MAX_SYMBOLS], 0);
    while code < MAX_SYMBOLS {
        let least = if code == 0 { 0 } else { ranges[code - 1][0] + (1 << ranges[code - 1][1]) };
        ranges[code] = [least, if code < SMALL { 0 } else { RAW_BITS[code - SMALL] }];
        code += 1;
    }
    ranges
};

/// A number's count of bits and its first five of them, which is enough to tell its code.
#[inline(always)]
const fn abridged(number: u32) -> usize {
    let shift = (number | 16).ilog2() - 4;
    (16 * shift + (number >> shift)) as usize % 512
}

static CODE_OF: [u8; 512] = {
    let (mut codes, mut index, mut code) = ([0; 512], 0, 0);
    while index < 512 {
        if code + 1 < MAX_SYMBOLS && abridged(RANGES[code + 1][0]) == index {
            code += 1;
        }
        codes[index] = code as u8;
        index += 1;
    }
    codes
};

#[inline(always)]
pub(crate) fn code_of(number: u32) -> usize {
    usize::from(CODE_OF[abridged(number)]) % MAX_SYMBOLS
}

/// Contexts 0 to 3 are for the literals, 4 to 9 for the distance, and 10 to 15 for the length. Each number's size
/// chooses among those of the next.
#[inline(always)]
pub(crate) fn context_after(context: usize, code: usize) -> usize {
    let reached = |bounds: &[usize]| bounds.iter().filter(|&&bound| code >= bound).count();
    match context {
        ..4 => 4 + reached(&[1, 2, 3, 5, 10]),
        4..10 => 10 + reached(&[1, RECENT, 46, 52, 56]),
        _ => reached(&[5, 12, 37]),
    }
}

/// The last distances, the latest first. Their places are their offsets, and the offsets of other distances follow.
#[derive(Clone, Copy)]
pub(crate) struct RepeatOffsets(pub(crate) [u32; RECENT]);

impl RepeatOffsets {
    pub(crate) const START: RepeatOffsets = RepeatOffsets([1; RECENT]);

    /// Moves `distance` to the front, and returns its offset from before.
    #[inline(always)]
    pub(crate) fn offset_of(&mut self, distance: u32) -> u32 {
        let mut offset = distance + RECENT as u32 - 1;
        for place in (0..RECENT).rev() {
            offset = select_unpredictable(self.0[place] == distance, place as u32, offset);
        }
        self.promote(offset, distance);
        offset
    }

    /// The reverse of [`offset_of`](Self::offset_of).
    #[inline(always)]
    fn distance(&mut self, offset: u32) -> u32 {
        let mut distance = offset.wrapping_sub(RECENT as u32 - 1);
        for place in 0..RECENT {
            distance = select_unpredictable(offset == place as u32, self.0[place], distance);
        }
        self.promote(offset, distance);
        distance
    }

    #[inline(always)]
    fn promote(&mut self, offset: u32, distance: u32) {
        for place in (1..RECENT).rev() {
            self.0[place] = select_unpredictable(offset >= place as u32, self.0[place - 1], self.0[place]);
        }
        self.0[0] = distance;
    }
}

fn alphabet() -> Alphabet {
    let raw_bits = RANGES.iter().map(|range| range[1]).collect();
    Alphabet { raw_bits, second_group: SMALL, context_after }
}

/// The count and the tables go to `side`, and the bits are returned.
pub(crate) fn encode(mut sequences: Buffer<Sequence>, side: &mut RangeEncoder) -> Buffer {
    side.put_count(sequences.len());
    let next_contexts: [[u8; MAX_SYMBOLS]; 3] =
        [0, 4, 10].map(|context| std::array::from_fn(|code| context_after(context, code) as u8));
    let mut counts = [[0; MAX_SYMBOLS]; CONTEXTS];
    dispatch(
        #[inline(always)]
        |_| {
            let (mut context, mut recent) = (0, RepeatOffsets::START);
            // Each sequence becomes its three events, in place.
            for events in bytemuck::cast_slice_mut::<Sequence, [u32; 3]>(&mut sequences) {
                let Sequence { literals, len, distance } = bytemuck::cast(*events);
                let offset = recent.offset_of(distance);
                for ((event, number), next_contexts) in
                    events.iter_mut().zip([literals, offset, len - 1]).zip(&next_contexts)
                {
                    let code = code_of(number);
                    *event = (number - RANGES[code][0]) << SHIFT | (context * MAX_SYMBOLS + code) as u32;
                    counts[context % CONTEXTS][code] += 1;
                    context = next_contexts[code].into();
                }
            }
        },
    );
    ans::Encoder::new(&counts, &alphabet(), side).encode::<SHIFT>(bytemuck::cast_slice(&sequences))
}

pub(crate) struct Sequences<'a> {
    decoder: ans::Decoder,
    start: Cursor<'a>,
    pub(super) count: usize,
}

pub(super) struct Reader<'a> {
    decoder: &'a ans::Decoder,
    cursor: Cursor<'a>,
    recent: RepeatOffsets,
}

impl<'a> Sequences<'a> {
    pub(crate) fn read(side: &mut RangeDecoder<'_>, bits: &'a [u8], max_count: usize) -> Option<Self> {
        let count = side.get_count(max_count)?;
        Some(Sequences { decoder: ans::Decoder::read(side, &alphabet())?, start: Cursor::start(bits)?, count })
    }

    #[inline(always)]
    pub(super) fn reader(&self) -> Reader<'_> {
        Reader { decoder: &self.decoder, cursor: self.start, recent: RepeatOffsets::START }
    }
}

impl Reader<'_> {
    #[inline(always)]
    fn number(&mut self) -> u32 {
        let (code, bits) = self.decoder.next(&mut self.cursor);
        RANGES[code][0] + bits
    }

    #[inline(always)]
    pub(super) fn next(&mut self) -> Sequence {
        let (literals, offset, len) = (self.number(), self.number(), self.number() + 1);
        Sequence { literals, len, distance: self.recent.distance(offset) }
    }

    #[inline(always)]
    pub(super) fn is_at_end(&self) -> bool {
        self.cursor.is_at_end()
    }
}
