//! Integers in seven-bit groups, least significant first, the top bit set on all bytes but the last.

use crate::machine::buffer::Buffer;

pub(crate) fn put(out: &mut Buffer, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Takes an integer off the front of `bytes`; `None` if they end first. One that is over 64 bits reads as
/// `u64::MAX`, which every caller's range check refuses.
pub(crate) fn take(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0u128;
    for shift in (0..64).step_by(7) {
        let byte = *bytes.split_off_first()?;
        value |= u128::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Some(u64::try_from(value).unwrap_or(u64::MAX));
        }
    }
    Some(u64::MAX)
}

/// Appends `section` after its length.
pub(crate) fn put_section(out: &mut Buffer, section: &[u8]) {
    put(out, section.len() as u64);
    out.extend(section);
}

/// Takes what [`put_section`] wrote off the front of `bytes`.
pub(crate) fn take_section<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = usize::try_from(take(bytes)?).ok()?;
    bytes.split_off(..len)
}
