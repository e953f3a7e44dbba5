//! Bit I/O, most significant bit first. Both directions move a whole word at a time and never branch on
//! how many bits are buffered.

use crate::machine::buffer::load;

/// The bits from bit `position` on, at the top of a word. At least 57 are valid; past the end they are zero.
#[inline(always)]
pub(crate) fn peek(bytes: &[u8], position: usize) -> u64 {
    u64::from_be_bytes(load(bytes, position / 8)) << (position % 8)
}

/// The top `count` bits of `word`, for a count of 0 to 63.
#[inline(always)]
pub(crate) fn top(word: u64, count: u32) -> u64 {
    word >> 1 >> (63 - count)
}

/// The bit at `position`.
#[inline(always)]
pub(crate) fn bit_at(bytes: &[u8], position: usize) -> bool {
    bytes[position / 8] << (position % 8) >= 0x80
}

/// How many bits it takes to write `value`: none for zero.
#[inline(always)]
pub(crate) fn bit_length(value: u32) -> u32 {
    u32::BITS - value.leading_zeros()
}

pub(crate) const LOG_UNIT: i64 = 1 << 16;

/// The logarithm in units of 2^-16, in integers so that the output is the same on every machine.
pub(crate) const fn log2(value: u64) -> i64 {
    let whole = value.ilog2();
    let (mut mantissa, mut log, mut place) = (value << (63 - whole) >> 32, whole as i64, 0);
    while place < 16 {
        mantissa = (mantissa * mantissa) >> 31;
        let bit = mantissa >> 32;
        (mantissa, log, place) = (mantissa >> bit, 2 * log + bit as i64, place + 1);
    }
    log
}

/// As [`log2`], from a table for the small values that short inputs have.
#[inline(always)]
pub(crate) fn tabled_log2(value: u64) -> i64 {
    static LOGS: [i32; 4096] = {
        let (mut logs, mut value) = ([0; 4096], 1);
        while value < logs.len() {
            logs[value] = log2(value as u64) as i32;
            value += 1;
        }
        logs
    };
    usize::try_from(value).ok().and_then(|index| LOGS.get(index)).map_or_else(|| log2(value), |&log| log.into())
}

/// The position of the set bit of `word` that has `rank` set bits below it. There must be one.
#[inline(always)]
pub(crate) fn select_bit(word: u64, rank: u32) -> u32 {
    const ONES: u64 = 0x0101_0101_0101_0101;
    static IN_BYTE: [[u8; 8]; 256] = {
        let (mut places, mut cell) = ([[0; 8]; 256], 0usize);
        while cell < 256 * 8 {
            let (byte, place) = (cell / 8, cell % 8);
            places[byte][(byte & ((1 << place) - 1)).count_ones() as usize] = place as u8;
            cell += 1;
        }
        places
    };
    let pairs = word - (word >> 1 & (0x55 * ONES));
    let nibbles = (pairs & (0x33 * ONES)) + (pairs >> 2 & (0x33 * ONES));
    // Each byte becomes the count of set bits up to its end. The first that is above the rank holds the bit.
    let sums = ((nibbles + (nibbles >> 4)) & (0x0F * ONES)).wrapping_mul(ONES);
    let shift = ((sums + u64::from(127 - rank) * ONES) & (0x80 * ONES)).trailing_zeros() & 56;
    let below = (sums << 8 >> shift) as u32;
    shift + u32::from(IN_BYTE[usize::from((word >> shift) as u8)][rank.wrapping_sub(below) as usize % 8])
}

/// The bits of an unfinished byte, which a stream carries from one [`BitWriter`] to the next.
#[derive(Clone, Copy, Default)]
pub(crate) struct PartialByte {
    bits: u64,
    count: u32,
}

impl PartialByte {
    /// The byte with zeros after the bits, unless it holds none.
    pub(crate) fn padded(self) -> Option<u8> {
        (self.count > 0).then(|| (self.bits << (8 - self.count)) as u8)
    }
}

/// Writes into a slice that is [`BitWriter::SLACK`] bytes longer than the bits need.
pub(crate) struct BitWriter<'a> {
    room: &'a mut [u8],
    written: usize,
    partial: PartialByte,
}

impl<'a> BitWriter<'a> {
    pub(crate) const SLACK: usize = 9;
    pub(crate) const MAX_BITS: u32 = 56;

    #[inline(always)]
    pub(crate) fn new(room: &'a mut [u8], partial: PartialByte) -> Self {
        BitWriter { room, written: 0, partial }
    }

    /// Appends `value` in `count` bits, at most [`Self::MAX_BITS`].
    #[inline(always)]
    pub(crate) fn put(&mut self, value: u64, count: u32) {
        debug_assert!(count <= Self::MAX_BITS && value >> count == 0);
        let bits = self.partial.bits << count | value;
        let count = self.partial.count + count;
        self.room[self.written..self.written + 8].copy_from_slice(&bits.wrapping_shl(64 - count).to_be_bytes());
        self.written += count as usize / 8;
        self.partial = PartialByte { bits, count: count % 8 };
    }

    /// Appends a code of any length up to 128.
    #[inline(always)]
    pub(crate) fn put_long(&mut self, value: u128, mut count: u32) {
        while count > 0 {
            let piece = count.min(32);
            count -= piece;
            self.put((value >> count) as u64 & ((1 << piece) - 1), piece);
        }
    }

    /// The number of whole bytes written.
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.written
    }

    /// The number of whole bytes written, and the bits after them.
    #[inline(always)]
    pub(crate) fn pause(self) -> (usize, PartialByte) {
        (self.written, self.partial)
    }

    /// Pads the last byte with zeros, and returns the number of bytes written.
    #[inline(always)]
    pub(crate) fn finish(self) -> usize {
        self.written + usize::from(self.partial.count > 0)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_set_bit_is_selected() {
        let mut random = fastrand::Rng::with_seed(1);
        for word in (0..2000).map(|_| random.u64(..) & random.u64(..)).chain([u64::MAX, 1, 1 << 63]) {
            let selected = (0..word.count_ones()).map(|rank| super::select_bit(word, rank));
            assert!(selected.eq((0..64).filter(|place| word >> place & 1 == 1)), "{word:x}");
        }
    }
}
