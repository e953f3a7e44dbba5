//! Greedy parsing with a dictionary that no longer changes.
//!
//! The parser is then a finite automaton whose state is the code of the phrase so far. One walk would wait
//! for a cache access at every byte, so several lanes walk neighbouring stretches at once, each guessing
//! that a phrase starts with its first byte. A wrong guess falls into step within a few phrases; joining
//! the lanes redoes just those.

use super::CODES;
use crate::coding::buffer::table;

const LANES: usize = 6;
/// Not a power of two, so that the lanes fall into different cache sets.
const LANE_LEN: usize = 3_640;

pub(super) struct Frozen {
    /// By byte and code: the code of that phrase followed by that byte, or 0.
    longer: Box<[u16; 256 * CODES]>,
    lane_codes: Box<[u16; 1 << 16]>,
    state: u16,
}

/// The next state, and whether `state` is a finished phrase.
#[inline(always)]
fn advance(longer: &[u16; 256 * CODES], state: u16, byte: u8) -> (u16, bool) {
    let next = longer[usize::from(byte) * CODES + usize::from(state) % CODES];
    (std::hint::select_unpredictable(next == 0, byte.into(), next), next == 0)
}

impl Frozen {
    pub(super) fn new(entries: &[(u16, u8)], state: u16) -> Self {
        let mut longer: Box<[u16; 256 * CODES]> = table();
        for (&(prefix, byte), code) in entries.iter().zip(256..) {
            longer[usize::from(byte) * CODES + usize::from(prefix)] = code;
        }
        Frozen { longer, lane_codes: table(), state }
    }

    /// Appends the codes of the phrases that end in `input`, and returns the code of the one that does not yet.
    pub(super) fn encode(&mut self, input: &[u8], codes: &mut Vec<u16>) -> u16 {
        let (batches, rest) = input.as_chunks::<{ LANES * LANE_LEN }>();
        for batch in batches {
            self.encode_in_lanes(batch, codes);
        }
        for &byte in rest {
            self.take(byte, codes);
        }
        self.state
    }

    #[inline(always)]
    fn take(&mut self, byte: u8, codes: &mut Vec<u16>) {
        let (next, ended) = advance(&self.longer, self.state, byte);
        if ended {
            codes.push(self.state);
        }
        self.state = next;
    }

    fn encode_in_lanes(&mut self, batch: &[u8; LANES * LANE_LEN], codes: &mut Vec<u16>) {
        let mut states: [u16; LANES] = std::array::from_fn(|lane| batch[lane * LANE_LEN].into());
        let mut ends: [u16; LANES] = std::array::from_fn(|lane| (lane * LANE_LEN) as u16);
        let (longer, lane_codes) = (&*self.longer, &mut *self.lane_codes);
        for step in 1..LANE_LEN {
            for lane in 0..LANES {
                lane_codes[usize::from(ends[lane])] = states[lane];
                let ended;
                (states[lane], ended) = advance(longer, states[lane], batch[lane * LANE_LEN + step]);
                ends[lane] += u16::from(ended);
            }
        }
        for (lane, bytes) in batch.chunks_exact(LANE_LEN).enumerate() {
            if let Some(wrong) = self.catch_up(bytes, codes) {
                codes.extend_from_slice(&self.lane_codes[lane * LANE_LEN + wrong..ends[lane].into()]);
                self.state = states[lane];
            }
        }
    }

    /// Parses `bytes` from the true state until that meets the lane's, and returns how many codes the lane
    /// had written by then; `None` if they never meet, and all of `bytes` has been parsed here.
    fn catch_up(&mut self, bytes: &[u8], codes: &mut Vec<u16>) -> Option<usize> {
        let (mut guess, mut wrong) = (u16::from(bytes[0]), 0);
        self.take(bytes[0], codes);
        for &byte in &bytes[1..] {
            if guess == self.state {
                return Some(wrong);
            }
            self.take(byte, codes);
            let ended;
            (guess, ended) = advance(&self.longer, guess, byte);
            wrong += usize::from(ended);
        }
        None
    }
}
