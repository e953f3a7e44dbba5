//! Tabled asymmetric numeral systems, with one table for each context.
//!
//! An event is a *step*, of which there are few kinds, and some plain bits. The context follows from the steps
//! before, and it is folded into the state: a table entry leads straight into the next context's table. An event
//! then costs the decoder one load and one shift, as it would with no context at all.

use std::hint::select_unpredictable;

use super::bits::{ones, peek, select_bit, top};
use super::range::{Model, RangeDecoder, RangeEncoder};
use crate::machine::buffer::{Buffer, Table, table};
use crate::machine::cpu::dispatch;

const STATE_BITS: u32 = 9;
const STATES: usize = 1 << STATE_BITS;
const STRIDE: usize = STATES / 2 + STATES / 8 + 3;
/// Fewer events than this for each context are coded sooner than the table of next states is built.
const WORTH_A_TABLE: usize = 40;
/// All tables together fill a first-level cache.
pub(crate) const CONTEXTS: usize = 16;
/// There are at most this many kinds of step.
pub(crate) const STEPS: usize = 64;

/// For each step of one context: how often it occurs, or how many states it has.
pub(crate) type Shares = [u32; STEPS];

/// What the steps of a stream are like.
pub(crate) struct Repertoire {
    /// By step, for all that may occur: how many plain bits follow it, at most 22.
    pub(crate) plain_bits: Vec<u32>,
    /// The shares of the steps from this one on are of another sort, and are written under a model of their own.
    pub(crate) second_group: usize,
    /// The context that a context and a step lead to. The first is 0.
    pub(crate) context_after: fn(usize, usize) -> usize,
}

/// The step of each state: every step's share, spread evenly.
fn spread(shares: &Shares) -> [u8; STATES] {
    let (mut steps, mut state) = ([0; STATES], 0);
    for (&share, step) in shares.iter().zip(0..) {
        for _ in 0..share {
            steps[state] = step;
            state = (state + STRIDE) % STATES;
        }
    }
    steps
}

/// As bits. A short block uses few steps in each context, and would spend much of its time on the others.
#[inline(always)]
fn used_steps(shares: &Shares) -> u64 {
    let bits = |eight: &[u32; 8]| (0..8).fold(0, |bits, step| bits | u8::from(eight[step] > 0) << step);
    u64::from_le_bytes(std::array::from_fn(|index| bits(&shares.as_chunks().0[index])))
}

/// Shares the states out in proportion to `counts`, with at least one for each step that occurs.
fn apportion(counts: &Shares) -> Shares {
    let steps = used_steps(counts);
    if steps == 0 {
        return [0; STEPS];
    }
    let (used, mut shares, mut worths) = (|| ones(steps), [0; STEPS], [0; STEPS]);
    let total: u64 = used().map(|step| u64::from(counts[step])).sum();
    used().for_each(|step| shares[step] = ((u64::from(counts[step]) * STATES as u64 / total) as u32).max(1));
    // What one state more than `share` is worth to a step.
    let worth = |step: usize, share: u32| (u64::from(counts[step]) << 16) / u64::from(2 * share + 1);
    let given = shares.iter().sum::<u32>() as usize;
    if given < STATES {
        used().for_each(|step| worths[step] = worth(step, shares[step]));
    }
    for _ in given..STATES {
        let step = used().max_by_key(|&step| worths[step]).expect("a step occurs");
        shares[step] += 1;
        worths[step] = worth(step, shares[step]);
    }
    for _ in STATES..given {
        let spare = used().filter(|&step| shares[step] > 1).min_by_key(|&step| worth(step, shares[step] - 1));
        shares[spare.expect("there are more states than steps")] -= 1;
    }
    shares
}

#[inline(always)]
fn write_shares(all_shares: &[Shares; CONTEXTS], steps: &Repertoire, side: &mut RangeEncoder) {
    let (count, mut models) = (steps.plain_bits.len(), [Model::default(); 2]);
    let middle = steps.second_group.min(count);
    for shares in all_shares {
        let mut used = ones(used_steps(shares)).peekable();
        for (model, [mut next, end]) in models.iter_mut().zip([[0, middle], [middle, count]]) {
            while let Some(step) = used.next_if(|&step| step < end) {
                side.put_zeros(model, step - next);
                side.put_number(model, shares[step] as usize);
                next = step + 1;
            }
            side.put_zeros(model, end - next);
        }
    }
}

/// For each count of states that have been [`spread`]: which they are, as bits.
static SPREAD: [[u64; STATES / 64]; STATES + 1] = {
    let (mut sets, mut count) = ([[0; STATES / 64]; STATES + 1], 0);
    while count < STATES {
        let state = count * STRIDE % STATES;
        sets[count + 1] = sets[count];
        sets[count + 1][state / 64] |= 1 << (state % 64);
        count += 1;
    }
    sets
};

/// The state that has `rank` lower ones among the `share` that were spread after the `first`.
#[inline(always)]
fn state_by_rank(first: usize, share: usize, mut rank: u32) -> u32 {
    let (before, after, mut word) = (&SPREAD[first], &SPREAD[first + share], 0);
    for half in [4, 2, 1] {
        let below: u32 = (word..word + half).map(|word| (before[word % 8] ^ after[word % 8]).count_ones()).sum();
        (word, rank) = select_unpredictable(rank >= below, (word + half, rank.wrapping_sub(below)), (word, rank));
    }
    (STATES + 64 * word) as u32 + select_bit(before[word % 8] ^ after[word % 8], rank)
}

#[derive(Clone, Copy, Default)]
struct Transition {
    /// Added to the state, gives the number of bits to shed from bit 16 up.
    shed: u32,
    /// Added to what is left of the state, gives the index of the next.
    offset: u16,
    plain_bits: u16,
}

pub(crate) struct Encoder {
    /// By context and step.
    transitions: [Transition; CONTEXTS * STEPS],
    /// `None` if there are few events. Each step's states are then worked out from its share.
    next_states: Option<Table<u16, { CONTEXTS * STATES }>>,
    shares: [Shares; CONTEXTS],
    /// For all the events that were counted.
    most_bits: usize,
}

impl Encoder {
    /// `counts` has how often each step occurs in each context. The tables go to `side`.
    pub(crate) fn new(counts: &[Shares; CONTEXTS], steps: &Repertoire, side: &mut RangeEncoder) -> Self {
        let all_shares = counts.each_ref().map(apportion);
        let used_contexts = all_shares.iter().filter(|shares| **shares != [0; STEPS]).count();
        let has_table = counts.as_flattened().iter().sum::<u32>() as usize >= WORTH_A_TABLE * used_contexts;
        let next_states = has_table.then(|| Table::zeroed_up_to(0));
        let mut tables =
            Encoder { transitions: [Transition::default(); _], next_states, shares: all_shares, most_bits: 0 };
        dispatch(
            #[inline(always)]
            |_| write_shares(&all_shares, steps, side),
        );
        for (context, shares) in all_shares.iter().enumerate().filter(|(_, shares)| **shares != [0; STEPS]) {
            let (mut next, mut first) = ([0; STEPS], context * STATES);
            for step in ones(used_steps(shares)) {
                let share = shares[step];
                let longest = STATE_BITS - share.ilog2() + steps.plain_bits[step];
                tables.most_bits += counts[context][step] as usize * longest as usize;
                let most_bits = STATE_BITS - (share - 1).max(1).ilog2();
                tables.transitions[context * STEPS + step] = Transition {
                    shed: (most_bits << 16).wrapping_sub(share << most_bits),
                    offset: (first as u16).wrapping_sub(share as u16),
                    plain_bits: steps.plain_bits[step] as u16,
                };
                next[step] = first;
                first += share as usize;
            }
            let Some(next_states) = tables.next_states.as_deref_mut() else { continue };
            for (step, state) in spread(shares).into_iter().zip(STATES as u16..) {
                next_states[next[usize::from(step)]] = state;
                next[usize::from(step)] += 1;
            }
        }
        tables
    }

    /// An event has its plain bits from bit `SHIFT` up, and below them its context times [`STEPS`] plus its step.
    pub(crate) fn encode<const SHIFT: u32>(&self, events: &[u32]) -> Buffer {
        let mut bits = Buffer::stale(self.most_bits.min(32 * events.len()) / 8 + 16);
        let start = dispatch(
            #[inline(always)]
            |_| self.fill::<SHIFT>(events, &mut bits),
        );
        bits.copy_within(start.., 0);
        bits.truncate(bits.len() - start);
        bits.release_spare();
        bits
    }

    /// Codes the events last to first, filling `room` from its end, and returns where the bits start.
    #[inline(always)]
    fn fill<const SHIFT: u32>(&self, events: &[u32], room: &mut [u8]) -> usize {
        let (mut end, mut pending, mut count) = (room.len(), 0u64, 0);
        let mut prepend = |value: u32, len: u32| {
            pending |= u64::from(value) << count;
            count += len;
            room[end - 8..end].copy_from_slice(&pending.to_be_bytes());
            (end, pending, count) = (end - count as usize / 8, pending >> (count & !7), count % 8);
        };
        let (mut state, next_states) = (STATES as u32, self.next_states.as_deref());
        for &event in events.iter().rev() {
            let transition = self.transitions[event as usize % self.transitions.len()];
            let (shed, plain_bits) = (state.wrapping_add(transition.shed) >> 16, u32::from(transition.plain_bits));
            prepend((state & ((1 << shed) - 1)) << plain_bits | event >> SHIFT, shed + plain_bits);
            let next = transition.offset.wrapping_add((state >> shed) as u16);
            state = match next_states {
                Some(next_states) => next_states[usize::from(next) % next_states.len()].into(),
                None => {
                    let share = self.shares.as_flattened()[event as usize % self.transitions.len()];
                    let first = usize::from(transition.offset.wrapping_add(share as u16)) % STATES;
                    state_by_rank(first, share as usize, (state >> shed) - share)
                }
            };
        }
        // The state's leading one marks where the bits start in the first byte.
        prepend(state, STATE_BITS + 1);
        end - usize::from(count > 0)
    }
}

/// Reads the steps back.
pub(crate) struct Decoder {
    /// By context and state, from the lowest bit up: in six bits, 63 less the count of bits that refill the state; in
    /// five, that count with the plain bits; in six, the step; and in the rest, what the refill is added to.
    entries: Box<[u32; CONTEXTS * STATES]>,
}

/// The progress through one stream of bits, apart from the decoder so that it can stay in registers.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    bits: &'a [u8],
    state: usize,
    position: usize,
    /// A zero, and then at least enough bits for a refill. They are there sooner than a load could bring them.
    ahead: u64,
}

impl<'a> Cursor<'a> {
    pub(crate) fn start(bits: &'a [u8]) -> Option<Self> {
        let position = bits.first().filter(|&&first| first != 0)?.leading_zeros() as usize + 1;
        let state = top(peek(bits, position), STATE_BITS) as usize;
        let position = position + STATE_BITS as usize;
        Some(Cursor { bits, state, position, ahead: peek(bits, position) >> 1 })
    }

    #[inline(always)]
    pub(crate) fn is_at_end(self) -> bool {
        self.position == 8 * self.bits.len()
    }
}

impl Decoder {
    pub(crate) fn read(side: &mut RangeDecoder<'_>, steps: &Repertoire) -> Option<Self> {
        let (mut entries, mut models): (Box<[u32; CONTEXTS * STATES]>, _) = (table(), [Model::default(); 2]);
        for (context, entries) in entries.chunks_exact_mut(STATES).enumerate() {
            let mut shares = [0; STEPS];
            for (step, share) in shares[..steps.plain_bits.len()].iter_mut().enumerate() {
                *share = side.get_number(&mut models[usize::from(step >= steps.second_group)]) as u32;
            }
            match shares.iter().map(|&share| u64::from(share)).sum::<u64>() {
                // Only damage leads here. It gets the first step, with no bits.
                0 => {
                    entries.fill(63);
                    continue;
                }
                sum if sum == STATES as u64 => {}
                _ => return None,
            }
            for (entry, step) in entries.iter_mut().zip(spread(&shares).map(usize::from)) {
                let (rank, plain_bits) = (shares[step], steps.plain_bits[step]);
                shares[step] += 1;
                let refill = STATE_BITS - rank.ilog2();
                let base = ((steps.context_after)(context, step) * STATES) as u32 + (rank << refill) - STATES as u32;
                *entry = base << 17 | (step as u32) << 11 | (refill + plain_bits) << 6 | (63 - refill);
            }
        }
        Some(Decoder { entries })
    }

    /// The next step, and its plain bits.
    #[inline(always)]
    pub(crate) fn next(&self, cursor: &mut Cursor<'_>) -> (usize, u32) {
        let entry = self.entries[cursor.state % self.entries.len()];
        let (len, word) = ((entry >> 6) % 32, peek(cursor.bits, cursor.position));
        cursor.state = (entry >> 17) as usize + (cursor.ahead >> (entry % 64)) as usize;
        (cursor.position, cursor.ahead) = (cursor.position + len as usize, word << len >> 1);
        let plain_bits = (entry + len + 1) % 32;
        ((entry >> 11) as usize % STEPS, word.rotate_left(len) as u32 & ((1 << plain_bits) - 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_context_without_a_table_gives_no_bits() {
        let steps = Repertoire { plain_bits: vec![0, 5], second_group: STEPS, context_after: |_, _| 0 };
        let decoder = Decoder::read(&mut RangeDecoder::new(&[]), &steps).unwrap();
        let mut cursor = Cursor::start(&[0xFF; 16]).unwrap();
        assert_eq!([decoder.next(&mut cursor), decoder.next(&mut cursor)], [(0, 0); 2]);
    }
}
