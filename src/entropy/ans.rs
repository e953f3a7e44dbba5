//! Codes the steps with tabled asymmetric numeral systems, one table for each context.
//!
//! The context is the kinds of the last two steps, and it is folded into the state: a table entry leads
//! straight into the next context's table. A step and the place in its class then cost the decoder one load
//! and one shift, as they would with no context at all.

use std::cmp::Ordering;

use crate::entropy::bits::{peek, top};
use crate::entropy::range::{Model, RangeDecoder, RangeEncoder};
use crate::machine::buffer::{Buffer, table};
use crate::machine::cpu::dispatch;
use crate::steps::classes::Classes;
use crate::steps::ranks::window::{MISS, STEPS};

const STATE_BITS: u32 = 9;
const STATES: usize = 1 << STATE_BITS;
/// All tables together fill a first-level cache.
const CONTEXTS: usize = 16;

/// For each step of one context: how often it occurs, or how many states it has.
type Shares = [u32; STEPS];

#[inline(always)]
fn context_after(context: usize, step: usize) -> usize {
    /// Two bits for each step up to a miss: rank 0, ranks 1 to 3, other ranks, a miss.
    const KINDS: u64 = 0b11_10_10_10_10_10_10_10_10_10_10_10_10_01_01_01_00;
    let kind = (KINDS >> (2 * step.min(MISS))) as usize % 4;
    (context * 4 + kind) % CONTEXTS
}

/// The step of each state: every step's share, spread evenly.
fn spread(shares: &Shares) -> [u8; STATES] {
    let (mut steps, mut state) = ([0; STATES], 0);
    for (&share, step) in shares.iter().zip(0..) {
        for _ in 0..share {
            steps[state] = step;
            state = (state + STATES / 2 + STATES / 8 + 3) % STATES;
        }
    }
    steps
}

fn place_bits(classes: &Classes, step: usize) -> u32 {
    step.checked_sub(MISS).map_or(0, |class| classes.place_bits(class + 1))
}

/// Shares the states out in proportion to `counts`, with at least one for each step that occurs.
fn apportion(counts: &Shares) -> Shares {
    let total: u64 = counts.iter().map(|&count| u64::from(count)).sum();
    if total == 0 {
        return [0; STEPS];
    }
    let mut shares = counts.map(|count| ((u64::from(count) * STATES as u64 / total) as u32).max(count.min(1)));
    // What one state more than `share` is worth to a step.
    let worth = |step: usize, share: u32| (u64::from(counts[step]) << 16) / u64::from(2 * share + 1);
    loop {
        match shares.iter().sum::<u32>().cmp(&(STATES as u32)) {
            Ordering::Equal => return shares,
            Ordering::Less => {
                shares[(0..STEPS).max_by_key(|&step| worth(step, shares[step])).expect("steps exist")] += 1
            }
            Ordering::Greater => {
                let spare =
                    (0..STEPS).filter(|&step| shares[step] > 1).min_by_key(|&step| worth(step, shares[step] - 1));
                shares[spare.expect("there are more states than steps")] -= 1;
            }
        }
    }
}

/// Codes `steps`, as [`super::ranks::encode`] left them. The tables go to `side`, and the bits are returned.
pub(crate) fn encode<'a>(
    steps: &mut [u32],
    classes: &Classes,
    side: &mut RangeEncoder,
    storage: &'a mut Buffer,
) -> &'a [u8] {
    let shares = resolve(steps, classes).map(|counts| apportion(&counts));
    let mut models = [Model::default(); 2];
    for shares in &shares {
        for (step, &share) in shares[..MISS + classes.count()].iter().enumerate() {
            side.put_number(&mut models[usize::from(step >= MISS)], share as usize);
        }
    }
    storage.clear();
    let room = storage.room(steps.len() * (STATE_BITS as usize + 16) / 8 + 16);
    let tables = EncodingTables::new(&shares, classes);
    let start = dispatch(
        #[inline(always)]
        |_| tables.encode(steps, room),
    );
    &room[start..]
}

/// Replaces each symbol by its place in its class, and each step by its context and final step.
/// Returns the counts of those.
fn resolve(steps: &mut [u32], classes: &Classes) -> [Shares; CONTEXTS] {
    let misses = classes.places();
    let (mut counts, mut context) = ([[0; STEPS]; CONTEXTS], 0);
    for batch in steps.chunks_mut(1024) {
        for slot in batch.iter_mut() {
            let step = *slot & 0xFFFF;
            let miss = misses[(*slot >> 16) as usize] + (MISS as u32 - 1);
            let resolved = std::hint::select_unpredictable(step == MISS as u32, miss, step);
            *slot = resolved | (context * STEPS) as u32;
            context = context_after(context, step as usize);
        }
        batch.iter().for_each(|&step| counts.as_flattened_mut()[step as usize % (CONTEXTS * STEPS)] += 1);
    }
    counts
}

#[derive(Clone, Copy, Default)]
struct Transition {
    /// Added to the state, gives the number of bits to shed from bit 16 up.
    shed: u32,
    /// Added to what is left of the state, gives the index of the next.
    offset: u16,
    place_bits: u16,
}

struct EncodingTables {
    /// By context and step.
    transitions: [Transition; CONTEXTS * STEPS],
    next_states: [u16; CONTEXTS * STATES],
}

impl EncodingTables {
    fn new(all_shares: &[Shares; CONTEXTS], classes: &Classes) -> Self {
        let mut tables = EncodingTables { transitions: [Transition::default(); _], next_states: [0; _] };
        for (context, shares) in all_shares.iter().enumerate().filter(|(_, shares)| **shares != [0; STEPS]) {
            let (mut next, mut first) = ([0; STEPS], context * STATES);
            for (step, &share) in shares.iter().enumerate().filter(|(_, share)| **share > 0) {
                let most_bits = STATE_BITS - (share - 1).max(1).ilog2();
                tables.transitions[context * STEPS + step] = Transition {
                    shed: (most_bits << 16).wrapping_sub(share << most_bits),
                    offset: (first as u16).wrapping_sub(share as u16),
                    place_bits: place_bits(classes, step) as u16,
                };
                next[step] = first;
                first += share as usize;
            }
            for (step, state) in spread(shares).into_iter().zip(STATES as u16..) {
                tables.next_states[next[usize::from(step)]] = state;
                next[usize::from(step)] += 1;
            }
        }
        tables
    }

    /// Codes the steps last to first, filling `room` from its end, and returns where the bits start.
    #[inline(always)]
    fn encode(&self, steps: &[u32], room: &mut [u8]) -> usize {
        let (mut end, mut pending, mut count) = (room.len(), 0u64, 0);
        let mut prepend = |value: u32, len: u32| {
            pending |= u64::from(value) << count;
            count += len;
            room[end - 8..end].copy_from_slice(&pending.to_be_bytes());
            (end, pending, count) = (end - count as usize / 8, pending >> (count & !7), count % 8);
        };
        let mut state = STATES as u32;
        for &step in steps.iter().rev() {
            let transition = self.transitions[step as usize % self.transitions.len()];
            let (shed, place_bits) = (state.wrapping_add(transition.shed) >> 16, u32::from(transition.place_bits));
            prepend((state & ((1 << shed) - 1)) << place_bits | step >> 16, shed + place_bits);
            let next = transition.offset.wrapping_add((state >> shed) as u16);
            state = self.next_states[usize::from(next) % self.next_states.len()].into();
        }
        // The state's leading one marks where the bits start in the first byte.
        prepend(state, STATE_BITS + 1);
        end - usize::from(count > 0)
    }
}

/// Reads the steps back.
pub(crate) struct Decoder<'a> {
    bits: &'a [u8],
    /// By context and state, from the lowest bit up: in six bits, how many to read; in five, how many of those
    /// are a place; in six, the step; and in the rest, what the other bits are added to.
    entries: Box<[u32; CONTEXTS * STATES]>,
}

/// A decoder's progress, apart from it so that it can stay in registers.
#[derive(Clone, Copy)]
pub(crate) struct Cursor {
    state: usize,
    position: usize,
}

impl<'a> Decoder<'a> {
    pub(crate) fn read(side: &mut RangeDecoder<'_>, bits: &'a [u8], classes: &Classes) -> Option<Self> {
        let (mut entries, mut models): (Box<[u32; CONTEXTS * STATES]>, _) = (table(), [Model::default(); 2]);
        for (context, entries) in entries.chunks_exact_mut(STATES).enumerate() {
            let mut shares = [0; STEPS];
            for (step, share) in shares[..MISS + classes.count()].iter_mut().enumerate() {
                *share = side.get_number(&mut models[usize::from(step >= MISS)]) as u32;
            }
            match shares.iter().map(|&share| u64::from(share)).sum::<u64>() {
                0 => continue,
                sum if sum == STATES as u64 => {}
                _ => return None,
            }
            for (entry, step) in entries.iter_mut().zip(spread(&shares).map(usize::from)) {
                let (rank, place_bits) = (shares[step], place_bits(classes, step));
                shares[step] += 1;
                let refill = STATE_BITS - rank.ilog2();
                let base = (context_after(context, step) * STATES) as u32 + (rank << refill) - STATES as u32;
                *entry = base << 17 | (step as u32) << 11 | place_bits << 6 | (refill + place_bits);
            }
        }
        bits.first().filter(|&&first| first != 0)?;
        Some(Decoder { bits, entries })
    }

    #[inline(always)]
    pub(crate) fn start(&self) -> Cursor {
        let position = self.bits[0].leading_zeros() as usize + 1;
        Cursor { state: top(peek(self.bits, position), STATE_BITS) as usize, position: position + STATE_BITS as usize }
    }

    /// The next step, and for a miss the place in its class.
    #[inline(always)]
    pub(crate) fn next(&self, cursor: &mut Cursor) -> (usize, u32) {
        let entry = self.entries[cursor.state % self.entries.len()];
        let (len, place_bits) = (entry % 64, (entry >> 6) % 32);
        let bits = top(peek(self.bits, cursor.position), len) as u32;
        cursor.position += len as usize;
        cursor.state = ((entry >> 17) + (bits >> place_bits)) as usize;
        ((entry >> 11) as usize % STEPS, bits & ((1 << place_bits) - 1))
    }

    #[inline(always)]
    pub(crate) fn is_at_end(&self, cursor: Cursor) -> bool {
        cursor.position == 8 * self.bits.len()
    }
}
