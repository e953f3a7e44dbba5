//! Trims copies to whole lines. A changed record is often cheaper whole, coded among other records, than as scraps
//! between copies.

use crate::format::transforms::copies::Copied;
use crate::machine::buffer::Buffer;

/// If a copy has no line end this near to one of its ends, that end is left as it is. A shorter copy with no line end
/// is dropped.
const LONGEST_LINE: usize = 2048;
const SHORTEST: usize = 32;

pub(crate) fn whole(plain: &[u8], copies: &[Copied]) -> Buffer<Copied> {
    let trimmed = |copy: &Copied| {
        let (place, bytes) = (copy.place(), &plain[copy.place()]);
        let near = bytes.len().min(LONGEST_LINE);
        let unless_short = (bytes.len() > LONGEST_LINE).then_some(0);
        let head = match plain[..place.start].last() {
            None | Some(b'\n') => 0,
            _ => memchr::memchr(b'\n', &bytes[..near]).map(|end| end + 1).or(unless_short)?,
        };
        let tail = memchr::memrchr(b'\n', &bytes[bytes.len() - near..]).map(|end| near - 1 - end).or(unless_short)?;
        let len = bytes.len().checked_sub(head + tail).filter(|&len| len >= SHORTEST)?;
        Some(Copied { source: copy.source + head as u64, start: copy.start + head as u32, len: len as u32 })
    };
    copies.iter().filter_map(trimmed).collect()
}
