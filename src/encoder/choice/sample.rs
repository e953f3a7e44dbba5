//! The sample that a race is run on: a few stretches of whole records, from all over the text.

use memchr::memmem;

use crate::machine::buffer::Buffer;

/// With more, each would be too short for a method to learn from. With fewer, a change of subject would be missed.
const STRETCHES: usize = 4;
/// The sample starts with the text's first line, if that is no longer than this. It may open the object that the
/// stretches lie within, which lets them be cut into records as the block will be.
const HEAD: usize = 64;
/// What may stand between two records. A stretch is cut after the first byte of the first of these that it has.
const JOINTS: [&[u8]; 12] =
    [b"\n", b"\r", b"\0", b"),(", b"), (", b"><", b"}{", b"},{", b"}, {", b"],[", b"], [", b"\",\""];

/// About `len` bytes of `text`.
pub(super) fn take(text: &[u8], len: usize) -> Buffer {
    if len >= text.len() {
        return Buffer::copy_of(text);
    }
    // Even offsets keep the code units of UTF-16 whole.
    let (mut sample, len) = (Buffer::with_capacity(HEAD + len), (len / STRETCHES) & !1);
    let head = &text[..HEAD.min(text.len())];
    let head_end = memchr::memchr(b'\n', head).filter(|_| !head.contains(&0));
    sample.extend(head_end.map_or(&[], |end| &head[..=end]));
    for quarter in text.chunks(text.len().div_ceil(STRETCHES).next_multiple_of(2)) {
        let middle = &quarter[(quarter.len().saturating_sub(len) / 2) & !1..][..quarter.len().min(len)];
        let between = |joint: &&[u8]| {
            let (first, last) = (memmem::find(middle, joint)?, memmem::rfind(middle, joint)?);
            (last - first > middle.len() / 4).then(|| &middle[first + 1..=last])
        };
        sample.extend(JOINTS.iter().find_map(between).unwrap_or(middle));
    }
    sample
}
