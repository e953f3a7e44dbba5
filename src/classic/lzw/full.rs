//! Greedy parsing with a dictionary that no longer changes.
//!
//! The parser is then a finite automaton whose state is the code of the phrase so far. One walk would wait
//! for a cache access at every byte, so several lanes walk neighbouring stretches at once, each guessing
//! that a phrase starts with its first byte. A wrong guess falls into step within a few phrases; joining
//! the lanes redoes just those.

use super::CODES;
use crate::machine::buffer::table;
use crate::machine::cpu::dispatch;

const LANES: usize = 8;
/// The first state and whole masks of the rest. Not a power of two, so the lanes fall into different cache sets.
const LANE_LEN: usize = 15 * 64 + 1;

pub(super) struct Frozen {
    transitions: Box<Transitions>,
    /// For each lane, the state after each of its bytes.
    trace: Box<[[u16; LANE_LEN]; LANES]>,
    state: u16,
}

/// A row of states for each byte, and padding that lets any 16 bits index the last.
type Transitions = [u16; 256 * CODES + (1 << 16)];

/// The state after `byte`: below 256 if the phrase before it has ended.
#[inline(always)]
fn advance(transitions: &Transitions, state: u16, byte: u8) -> u16 {
    transitions[usize::from(byte) * CODES + usize::from(state)]
}

impl Frozen {
    pub(super) fn new(entries: &[(u16, u8)], state: u16) -> Self {
        let mut transitions: Box<Transitions> = table();
        transitions.chunks_exact_mut(CODES).zip(0..256).for_each(|(row, byte)| row.fill(byte));
        for (&(prefix, byte), code) in entries.iter().zip(256..) {
            transitions[usize::from(byte) * CODES + usize::from(prefix)] = code;
        }
        Frozen { transitions, trace: Box::new([[0; LANE_LEN]; LANES]), state }
    }

    /// Appends the codes of the phrases that end in `input`, and returns the code of the one that does not yet.
    pub(super) fn encode(&mut self, input: &[u8], codes: &mut Vec<u16>) -> u16 {
        let (batches, rest) = input.as_chunks::<{ LANES * LANE_LEN }>();
        for batch in batches {
            self.encode_in_lanes(batch, codes);
        }
        for bytes in rest.chunks(LANE_LEN) {
            self.trace[0][..bytes.len()].fill(u16::MAX);
            self.catch_up(0, bytes);
            self.collect(0, bytes.len(), codes);
        }
        self.state
    }

    fn encode_in_lanes(&mut self, batch: &[u8; LANES * LANE_LEN], codes: &mut Vec<u16>) {
        let mut states: [u16; LANES] = std::array::from_fn(|lane| batch[lane * LANE_LEN].into());
        let (transitions, trace) = (&*self.transitions, &mut *self.trace);
        for step in 1..LANE_LEN {
            for lane in 0..LANES {
                trace[lane][step - 1] = states[lane];
                states[lane] = advance(transitions, states[lane], batch[lane * LANE_LEN + step]);
            }
        }
        for (lane, bytes) in batch.chunks_exact(LANE_LEN).enumerate() {
            self.trace[lane][LANE_LEN - 1] = states[lane];
            self.catch_up(lane, bytes);
            self.collect(lane, LANE_LEN, codes);
        }
    }

    /// Parses `bytes` from the true state, and corrects the lane's trace, until the two agree.
    fn catch_up(&mut self, lane: usize, bytes: &[u8]) {
        let mut state = self.state;
        for (traced, &byte) in self.trace[lane].iter_mut().zip(bytes) {
            state = advance(&self.transitions, state, byte);
            if std::mem::replace(traced, state) == state {
                break;
            }
        }
    }

    /// Appends the states of a trace that are followed by a single byte, which starts a new phrase.
    fn collect(&mut self, lane: usize, len: usize, codes: &mut Vec<u16>) {
        let (trace, mut found) = (&self.trace[lane], [0; LANE_LEN + 64]);
        found[0] = std::mem::replace(&mut self.state, trace[len - 1]);
        let count = dispatch(
            #[inline(always)]
            |cpu| {
                let mut count = usize::from(trace[0] < 256);
                for start in (0..len - 1).step_by(64) {
                    let (states, mut high_bytes) = (&trace[start..start + 65], [0; 64]);
                    high_bytes.iter_mut().zip(&states[1..]).for_each(|(high, state)| *high = (state >> 8) as u8);
                    let mut ends =
                        cpu.mask(&high_bytes, |high| high == 0) & u64::MAX >> (start + 65).saturating_sub(len);
                    let total = ends.count_ones() as usize;
                    for eight in &mut found[count..count + 64].as_chunks_mut::<8>().0[..total.div_ceil(8)] {
                        for code in eight {
                            *code = states[ends.trailing_zeros() as usize];
                            ends &= ends.wrapping_sub(1);
                        }
                    }
                    count += total;
                }
                count
            },
        );
        codes.extend_from_slice(&found[..count]);
    }
}
