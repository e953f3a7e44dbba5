//! Decoding four stretches of a payload at once.
//!
//! Each table lookup needs the one before it, which leaves most of the processor idle. But a prefix code
//! that is read from a wrong bit soon falls into step. So four lanes start at arbitrary bits, and joining
//! them redoes only the few symbols before each is in step.

use crate::entropy::bits::{bit_at, peek};
use crate::entropy::code_tree::{Branch, CodeTree};
use crate::machine::buffer::{Buffer, table};
use crate::machine::cpu::dispatch;

const LANES: usize = 4;
const TABLE_BITS: u32 = 12;
const LOOKUPS_PER_PEEK: usize = 4;
/// A multiple of every length up to 8, so that codes of one length start in step, as they would never fall in.
const LANE_BITS: usize = 840 * 18;
/// Lookups take three bits each or more, and a lane may overshoot.
const LANE_ROUNDS: usize = LANE_BITS / 3 / LOOKUPS_PER_PEEK + 32;
/// How far past its end a lane may read: a peek's worth of lookups, and then the longest code.
const OVERSHOOT: usize = 64 + 255;
/// Below this the table and the joins cost more than they save.
const SMALLEST_LANE: usize = 840;

/// Up to three symbols in the low bytes; then how many bits they take, and in the top two bits how many
/// there are. Zero where the next code is longer than the table's index, or does not exist.
type Entry = u32;
type Round = [Entry; LOOKUPS_PER_PEEK];

pub(super) struct Lanes {
    table: Box<[Entry; 1 << TABLE_BITS]>,
    /// What each lane has looked up. Entries are stored whole and unpacked later, so that where a store goes
    /// never depends on a lookup.
    found: Vec<[Round; LANES]>,
}

/// The symbol whose code starts at `*bit`, which moves past it.
#[inline(always)]
fn decode_one(tree: &CodeTree, bits: &[u8], bit: &mut usize, end: usize) -> Option<u8> {
    let mut fork = CodeTree::ROOT;
    for position in *bit..end {
        match tree.follow(fork, bit_at(bits, position)) {
            Branch::Missing => break,
            Branch::Fork(next) => fork = next,
            Branch::Leaf(symbol) => {
                *bit = position + 1;
                return Some(symbol as u8);
            }
        }
    }
    None
}

impl Lanes {
    /// How many bits each lane should take, when `available` are at hand and `wanted` may be decoded.
    pub(super) fn lane_bits(available: usize, wanted: usize) -> Option<usize> {
        let bits = (available.min(wanted).saturating_sub(OVERSHOOT) / LANES).min(LANE_BITS);
        Some(bits - bits % SMALLEST_LANE).filter(|&bits| bits > 0)
    }

    pub(super) fn new(tree: &CodeTree) -> Self {
        let mut entries: Box<[Entry; 1 << TABLE_BITS]> = table();
        for (entry, index) in entries.iter_mut().zip(0u16..) {
            let (bits, mut used) = ((index << (16 - TABLE_BITS)).to_be_bytes(), 0);
            for place in 0..3 {
                let Some(symbol) = decode_one(tree, &bits, &mut used, TABLE_BITS as usize) else { break };
                *entry += u32::from(symbol) << (8 * place) | 1 << 30;
            }
            *entry |= (used as u32) << 24;
        }
        Lanes { table: entries, found: vec![[[0; _]; _]; LANE_ROUNDS] }
    }

    /// Decodes about `LANES * lane_bits` bits from `start`, and returns the bit after the last code.
    /// `None`, with any output, if some bits matched no code, which a lane out of step may find in good data.
    pub(super) fn decode(
        &mut self,
        tree: &CodeTree,
        input: &[u8],
        start: usize,
        lane_bits: usize,
        out: &mut Buffer,
    ) -> Option<usize> {
        let starts: [usize; LANES] = std::array::from_fn(|lane| start + lane * lane_bits);
        let (ends, rounds) = dispatch(
            #[inline(always)]
            |_| self.run(tree, input, starts, lane_bits),
        )?;
        let mut bit = start;
        for lane in 0..LANES {
            let (mut guess, mut wrong) = (starts[lane], 0);
            while guess != bit && bit < ends[lane] {
                if guess < bit {
                    decode_one(tree, input, &mut guess, 8 * input.len())?;
                    wrong += 1;
                } else {
                    out.push(decode_one(tree, input, &mut bit, 8 * input.len())?);
                }
            }
            if guess == bit && bit < ends[lane] {
                self.unpack(lane, rounds[lane], wrong, out);
                bit = ends[lane];
            }
        }
        Some(bit)
    }

    /// Returns the bit at which each lane stopped, and after how many rounds.
    #[inline(always)]
    fn run(
        &mut self,
        tree: &CodeTree,
        input: &[u8],
        mut bits: [usize; LANES],
        lane_bits: usize,
    ) -> Option<([usize; LANES], [usize; LANES])> {
        let ends = bits.map(|start| start + lane_bits);
        let mut together = 0;
        for rounds in &mut self.found {
            if (0..LANES).any(|lane| bits[lane] >= ends[lane]) {
                break;
            }
            for lane in 0..LANES {
                rounds[lane] = look_up(&self.table, tree, input, &mut bits[lane])?;
            }
            together += 1;
        }
        let mut counts = [together; LANES];
        for lane in 0..LANES {
            while bits[lane] < ends[lane] {
                self.found.get_mut(counts[lane])?[lane] = look_up(&self.table, tree, input, &mut bits[lane])?;
                counts[lane] += 1;
            }
        }
        Some((bits, counts))
    }

    /// Appends the symbols of a lane, but for the first `wrong`.
    fn unpack(&self, lane: usize, rounds: usize, mut wrong: usize, out: &mut Buffer) {
        let (room, mut written) = (out.room(12 * rounds + 16), 0);
        for round in self.found[..rounds].iter().map(|rounds| rounds[lane]) {
            let (window, mut len) = (&mut room[written..written + 16], 0);
            for entry in round {
                window[len..len + 4].copy_from_slice(&entry.to_le_bytes());
                len += (entry >> 30) as usize;
            }
            if wrong > 0 {
                let dropped = wrong.min(len);
                window.copy_within(dropped.., 0);
                (wrong, len) = (wrong - dropped, len - dropped);
            }
            written += len;
        }
        out.advance(written);
    }
}

#[inline(always)]
fn look_up(table: &[Entry; 1 << TABLE_BITS], tree: &CodeTree, input: &[u8], bit: &mut usize) -> Option<Round> {
    // The lowest bit is a marker: how far it has moved up is how many bits were used.
    let mut window = peek(input, *bit) | 1;
    let mut round = [0; LOOKUPS_PER_PEEK];
    for entry in &mut round {
        *entry = table[(window >> (64 - TABLE_BITS)) as usize];
        window = window.wrapping_shl(*entry >> 24);
    }
    *bit += window.trailing_zeros() as usize;
    if let [.., last @ 0] = &mut round {
        *last = u32::from(decode_one(tree, input, bit, 8 * input.len())?) | 1 << 30;
    }
    Some(round)
}
