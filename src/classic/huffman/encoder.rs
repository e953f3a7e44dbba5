//! The two passes of the encoder: counting, and coding.

use super::header;
use crate::entropy::bits::{BitWriter, PartialByte, top};
use crate::entropy::prefix::{canonical_codes, optimal_lengths};
use crate::error::Result;
use crate::machine::buffer::Buffer;
use crate::machine::cpu::dispatch;
use crate::stream::{CHUNK, Coder, Mode, Survey, at_most};

/// Codes that are written together, if they fit above the bits that their lengths add up in.
const GROUP: usize = 6;
const LENGTH_BITS: u32 = 9;
const GROUP_BITS: u32 = 64 - LENGTH_BITS;

/// How often each byte occurs.
pub(crate) struct Histogram(pub(crate) [u64; 256]);

impl Histogram {
    pub(crate) fn new() -> Self {
        Histogram([0; 256])
    }

    pub(crate) fn count(&mut self, input: &[u8]) {
        // Repeats of a byte would wait for one counter, so each place in eight has its own.
        let mut partial = [[0u32; 256]; 8];
        let (eights, rest) = input.as_chunks::<8>();
        for eights in eights.chunks(CHUNK) {
            for eight in eights {
                let word = u64::from_le_bytes(*eight);
                for (counts, place) in partial.iter_mut().zip(0..) {
                    counts[usize::from((word >> (8 * place)) as u8)] += 1;
                }
            }
            for counts in &mut partial {
                self.0.iter_mut().zip(counts).for_each(|(total, count)| *total += u64::from(std::mem::take(count)));
            }
        }
        rest.iter().for_each(|&byte| self.0[usize::from(byte)] += 1);
    }

    /// The length and the code of each byte, by its value.
    pub(crate) fn code(&self) -> ([u8; 256], [u128; 256]) {
        let lengths: [u8; 256] = optimal_lengths(&self.0)[..].try_into().expect("one length for each count");
        let mut codes = [0; 256];
        codes.iter_mut().zip(canonical_codes(&lengths)).for_each(|(slot, code)| *slot = code);
        (lengths, codes)
    }
}

impl Survey for Histogram {
    fn see(&mut self, input: &[u8]) -> Result<()> {
        self.count(input);
        Ok(())
    }

    fn conclude(&mut self) -> Result<Box<dyn Coder>> {
        let (lengths, codes) = self.code();
        let packed = std::array::from_fn(|byte| match u32::from(lengths[byte]) {
            length @ ..=GROUP_BITS => (codes[byte] << (64 - length)) as u64 | u64::from(length),
            _ => u64::from(GROUP_BITS + 1),
        });
        let unwritten_len = Some(self.0.iter().sum());
        Ok(Box::new(Encoder { lengths, codes, packed, unwritten_len, partial: PartialByte::default() }))
    }
}

struct Encoder {
    lengths: [u8; 256],
    codes: [u128; 256],
    /// The code at the top, and its length at the bottom.
    packed: [u64; 256],
    /// The input's length, until the header has been written.
    unwritten_len: Option<u64>,
    partial: PartialByte,
}

impl Encoder {
    #[inline(always)]
    fn encode(&self, input: &[u8], writer: &mut BitWriter<'_>) {
        let (groups, rest) = input.as_chunks::<GROUP>();
        for group in groups {
            // Last to first, so that one word serves as shift count, as code and as length to add up.
            let (bits, lengths) = group.iter().rev().fold((0u64, 0u64), |(bits, lengths), &byte| {
                let packed = self.packed[usize::from(byte)];
                (bits.wrapping_shr(packed as u32) | packed, lengths.wrapping_add(packed))
            });
            match (lengths % (1 << LENGTH_BITS)) as u32 {
                count @ ..=GROUP_BITS => writer.put(top(bits, count), count),
                _ => self.encode_singly(group, writer),
            }
        }
        self.encode_singly(rest, writer);
    }

    #[inline(always)]
    fn encode_singly(&self, input: &[u8], writer: &mut BitWriter<'_>) {
        for &byte in input {
            writer.put_long(self.codes[usize::from(byte)], self.lengths[usize::from(byte)].into());
        }
    }
}

impl Coder for Encoder {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        if let Some(plain_len) = self.unwritten_len.take() {
            header::write(plain_len, &self.lengths, &self.codes, out);
        }
        let input = at_most(input, CHUNK);
        let longest = self.lengths.iter().fold(0, |longest, &length| usize::from(length).max(longest));
        let room = out.room((input.len() * longest).div_ceil(8) + BitWriter::SLACK);
        let written;
        (written, self.partial) = dispatch(
            #[inline(always)]
            |_| {
                let mut writer = BitWriter::new(room, self.partial);
                self.encode(input, &mut writer);
                writer.pause()
            },
        );
        out.advance(written);
        if mode == Mode::Finish {
            out.extend(std::mem::take(&mut self.partial).padded().as_slice());
        }
        Ok(input.len())
    }
}
