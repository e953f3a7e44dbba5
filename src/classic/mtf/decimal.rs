//! Numbers of up to eight digits, converted in one register and without a branch on their length.
//! The memory limit keeps the list shorter than 10^8.

use crate::machine::buffer::{Buffer, load};

const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// Appends `number`, from 1 to 99,999,999.
#[inline(always)]
pub(super) fn print(number: u32, out: &mut Buffer) {
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007F_0000_007F;
    let twos = hundreds | (fours - hundreds * 100) << 16;
    let tens = ((twos * 103) >> 10) & 0x000F_000F_000F_000F;
    let digits = tens | (twos - tens * 10) << 8;
    let leading_zeros = digits.trailing_zeros() / 8;
    out.room(8).copy_from_slice(&((digits | ZEROS) >> (8 * leading_zeros)).to_le_bytes());
    out.advance(8 - leading_zeros as usize);
}

/// The value of `text[start..end]`, a run of letters and digits, if that is one to eight digits.
#[inline(always)]
pub(super) fn parse(text: &[u8], start: usize, end: usize) -> Option<usize> {
    let padding = 8usize.checked_sub(end - start)?;
    let digits = (u64::from_le_bytes(load(text, start)) ^ ZEROS) << (8 * padding);
    if digits & 0x4040_4040_4040_4040 != 0 {
        return None;
    }
    let twos = (digits * 10 + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (twos * 100 + (twos >> 16)) & 0x0000_FFFF_0000_FFFF;
    Some((fours as u32 * 10_000 + (fours >> 32) as u32) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_length_agree_with_the_standard_library() {
        for number in (1..20_000).chain((20_000..99_999_999).step_by(9_973)).chain([99_999_999]) {
            let mut out = Buffer::default();
            print(number, &mut out);
            assert_eq!(*out, *number.to_string().as_bytes());
            assert_eq!(parse(&out, 0, out.len()), Some(number as usize));
        }
    }
}
