//! A sequence as three numbers in one stream of tabled ANS: its literals, its distance, and its length.

use std::hint::select_unpredictable;

use super::Sequence;
use crate::entropy::ans::{self, CONTEXTS, Cursor, Repertoire, STEPS};
use crate::entropy::range::{RangeDecoder, RangeEncoder};
use crate::machine::buffer::Buffer;
use crate::machine::cpu::prefetch;

/// Every number is below 2^24.
pub(crate) const FARTHEST: usize = (1 << 24) - 1 - RECENT;
/// Numbers below this are a step each.
const SMALL: usize = 32;
/// Of the steps after those, each of which begins where the one before ends. They are narrow where lengths cluster.
const PLAIN_BITS: [u32; STEPS - SMALL] =
    [2, 2, 2, 2, 3, 3, 4, 4, 4, 4, 6, 6, 7, 7, 8, 8, 9, 9, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 22, 22];
const RECENT: usize = 4;
const SHIFT: u32 = 10;

/// By step: its least number, and its plain bits.
static RANGES: [[u32; 2]; STEPS] = {
    let (mut ranges, mut step) = ([[0; 2]; STEPS], 0);
    while step < STEPS {
        let least = if step == 0 { 0 } else { ranges[step - 1][0] + (1 << ranges[step - 1][1]) };
        ranges[step] = [least, if step < SMALL { 0 } else { PLAIN_BITS[step - SMALL] }];
        step += 1;
    }
    ranges
};

/// A number's count of bits and its first five of them, which is enough to tell its step.
#[inline(always)]
const fn abridged(number: u32) -> usize {
    let shift = (number | 16).ilog2() - 4;
    (16 * shift + (number >> shift)) as usize % 512
}

static STEP_OF: [u8; 512] = {
    let (mut steps, mut index, mut step) = ([0; 512], 0, 0);
    while index < 512 {
        if step + 1 < STEPS && abridged(RANGES[step + 1][0]) == index {
            step += 1;
        }
        steps[index] = step as u8;
        index += 1;
    }
    steps
};

/// Contexts 0 to 3 are for the literals, 4 to 9 for the distance, and 10 to 15 for the length. Each number's size
/// chooses among those of the next.
#[inline(always)]
fn context_after(context: usize, step: usize) -> usize {
    let reached = |bounds: &[usize]| bounds.iter().filter(|&&bound| step >= bound).count();
    match context {
        ..4 => 4 + reached(&[1, 2, 3, 5, 10]),
        4..10 => 10 + reached(&[1, RECENT, 46, 52, 56]),
        _ => reached(&[5, 12, 37]),
    }
}

/// The last distances, the latest first. Their places are their names, and the names of other distances follow.
#[derive(Clone, Copy)]
pub(crate) struct Recent(pub(crate) [u32; RECENT]);

impl Recent {
    pub(crate) const START: Recent = Recent([1; RECENT]);

    /// Moves `distance` to the front, and returns its name from before.
    #[inline(always)]
    pub(crate) fn name(&mut self, distance: u32) -> u32 {
        let mut name = distance + RECENT as u32 - 1;
        for place in (0..RECENT).rev() {
            name = select_unpredictable(self.0[place] == distance, place as u32, name);
        }
        self.promote(name, distance);
        name
    }

    /// The reverse of [`name`](Self::name).
    #[inline(always)]
    fn distance(&mut self, name: u32) -> u32 {
        let mut distance = name.wrapping_sub(RECENT as u32 - 1);
        for place in 0..RECENT {
            distance = select_unpredictable(name == place as u32, self.0[place], distance);
        }
        self.promote(name, distance);
        distance
    }

    #[inline(always)]
    fn promote(&mut self, name: u32, distance: u32) {
        for place in (1..RECENT).rev() {
            self.0[place] = select_unpredictable(name >= place as u32, self.0[place - 1], self.0[place]);
        }
        self.0[0] = distance;
    }
}

fn repertoire() -> Repertoire {
    let plain_bits = RANGES.iter().map(|range| range[1]).collect();
    Repertoire { plain_bits, second_group: SMALL, context_after }
}

/// The count and the tables go to `side`, and the bits are returned.
pub(crate) fn encode(mut sequences: Buffer<Sequence>, side: &mut RangeEncoder) -> Buffer {
    side.put_count(sequences.len());
    let next_contexts: [[u8; STEPS]; 3] =
        [0, 4, 10].map(|context| std::array::from_fn(|step| context_after(context, step) as u8));
    let (mut counts, mut context, mut recent) = ([[0; STEPS]; CONTEXTS], 0, Recent::START);
    // Each sequence becomes its three events, in place.
    for events in bytemuck::cast_slice_mut::<Sequence, [u32; 3]>(&mut sequences) {
        let Sequence { literals, len, distance } = bytemuck::cast(*events);
        let named = recent.name(distance);
        for ((event, number), next_contexts) in events.iter_mut().zip([literals, named, len - 1]).zip(&next_contexts) {
            let step = usize::from(STEP_OF[abridged(number)]) % STEPS;
            *event = (number - RANGES[step][0]) << SHIFT | (context * STEPS + step) as u32;
            counts[context % CONTEXTS][step] += 1;
            context = next_contexts[step].into();
        }
    }
    ans::Encoder::new(&counts, &repertoire(), side).encode::<SHIFT>(bytemuck::cast_slice(&sequences))
}

pub(crate) struct Sequences<'a> {
    decoder: ans::Decoder,
    start: Cursor<'a>,
    count: usize,
}

pub(super) struct Reader<'a> {
    decoder: &'a ans::Decoder,
    cursor: Cursor<'a>,
    left: usize,
    recent: Recent,
}

impl<'a> Sequences<'a> {
    pub(crate) fn read(side: &mut RangeDecoder<'_>, bits: &'a [u8], max_count: usize) -> Option<Self> {
        let count = side.get_count(max_count)?;
        Some(Sequences { decoder: ans::Decoder::read(side, &repertoire())?, start: Cursor::start(bits)?, count })
    }

    #[inline(always)]
    pub(super) fn reader(&self) -> Reader<'_> {
        Reader { decoder: &self.decoder, cursor: self.start, left: self.count, recent: Recent::START }
    }
}

impl Reader<'_> {
    #[inline(always)]
    fn number(&mut self) -> u32 {
        let (step, bits) = self.decoder.next(&mut self.cursor);
        RANGES[step][0] + bits
    }

    /// Reads the next sequences, and starts to fetch their matches from `symbols`, of which `written` are known.
    #[inline(always)]
    pub(super) fn fill<'b, S>(
        &mut self,
        batch: &'b mut [Sequence],
        symbols: &[S],
        mut written: usize,
    ) -> &'b [Sequence] {
        let count = batch.len().min(self.left);
        for sequence in &mut batch[..count] {
            let (literals, named, len) = (self.number(), self.number(), self.number() + 1);
            *sequence = Sequence { literals, len, distance: self.recent.distance(named) };
            prefetch(symbols, (written + literals as usize).wrapping_sub(sequence.distance as usize));
            written += (literals + len) as usize;
        }
        self.left -= count;
        &batch[..count]
    }

    #[inline(always)]
    pub(super) fn is_at_end(&self) -> bool {
        self.cursor.is_at_end()
    }
}
