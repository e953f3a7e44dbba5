//! Decoding four stretches of a payload at once.
//!
//! Each table lookup needs the one before it, which leaves most of the processor idle. But a prefix code
//! that is read from a wrong bit soon falls into step. So four lanes start at arbitrary bits, and joining
//! them redoes only the few symbols before each is in step.

use crate::coding::bits::{bit_at, peek};
use crate::coding::buffer::{Buffer, table};
use crate::coding::code_tree::{Branch, CodeTree};
use crate::coding::cpu::dispatch;

const LANES: usize = 4;
const TABLE_BITS: u32 = 12;
const LOOKUPS_PER_PEEK: usize = 4;
/// A multiple of every length up to 8, so that codes of one length start in step, as they would never fall in.
const LANE_BITS: usize = 840 * 18;
/// One symbol for each bit, and for each bit that a lane may overshoot.
const LANE_ROOM: usize = (1 << 16) / LANES;
/// How far past its end a lane may read: a peek's worth of lookups, and then the longest code.
const OVERSHOOT: usize = 64 + 255;
/// Below this the table and the joins cost more than they save.
const SMALLEST_LANE: usize = 840;

/// Up to three symbols in the low bytes; then how many bits they take, and in the top two bits how many
/// there are. Zero where the next code is longer than the table's index, or does not exist.
type Entry = u32;

pub(super) struct Lanes {
    table: Box<[Entry; 1 << TABLE_BITS]>,
    symbols: Box<[u8; LANES * LANE_ROOM + 4]>,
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
        Lanes { table: entries, symbols: table() }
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
        let (ends, counts) = dispatch(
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
                out.extend(&self.symbols[lane * LANE_ROOM + wrong..counts[lane]]);
                bit = ends[lane];
            }
        }
        Some(bit)
    }

    /// Returns where each lane stopped, in the input and in `symbols`.
    #[inline(always)]
    fn run(
        &mut self,
        tree: &CodeTree,
        input: &[u8],
        mut bits: [usize; LANES],
        lane_bits: usize,
    ) -> Option<([usize; LANES], [usize; LANES])> {
        let ends = bits.map(|start| start + lane_bits);
        let mut counts: [usize; LANES] = std::array::from_fn(|lane| lane * LANE_ROOM);
        while (0..LANES).all(|lane| bits[lane] < ends[lane]) {
            for lane in 0..LANES {
                self.advance(tree, input, &mut bits[lane], &mut counts[lane])?;
            }
        }
        for lane in 0..LANES {
            while bits[lane] < ends[lane] {
                self.advance(tree, input, &mut bits[lane], &mut counts[lane])?;
            }
        }
        Some((bits, counts))
    }

    #[inline(always)]
    fn advance(&mut self, tree: &CodeTree, input: &[u8], bit: &mut usize, count: &mut usize) -> Option<()> {
        // The lowest bit is a marker: how far it has moved up is how many bits were used.
        let mut window = peek(input, *bit) | 1;
        let mut entry = 0;
        for _ in 0..LOOKUPS_PER_PEEK {
            entry = self.table[(window >> (64 - TABLE_BITS)) as usize];
            self.symbols[usize::from(*count as u16)..][..4].copy_from_slice(&entry.to_le_bytes());
            *count += (entry >> 30) as usize;
            window = window.wrapping_shl(entry >> 24);
        }
        *bit += window.trailing_zeros() as usize;
        if entry == 0 {
            self.symbols[*count] = decode_one(tree, input, bit, 8 * input.len())?;
            *count += 1;
        }
        Some(())
    }
}
