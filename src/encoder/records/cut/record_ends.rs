//! Lets every syntax take lines that end in CR, NUL or the record separator of ASCII.

use crate::machine::buffer::Buffer;

const ENDS: [u8; 3] = [b'\r', 0, 0x1E];
const SAMPLE: usize = 16 << 10;

/// A copy of `text` in which LF and the byte that ends its records have changed places. `None` if its records end in
/// LF, or if it has none.
pub(super) fn as_lines(text: &[u8]) -> Option<Buffer> {
    let middle = &text[text.len().saturating_sub(SAMPLE) / 2..][..text.len().min(SAMPLE)];
    // Runs count once, since archives pad text with zeros.
    let count = |end: u8| memchr::memchr_iter(end, middle).filter(|&at| middle.get(at + 1) != Some(&end)).count();
    let least = 8 * count(b'\n') + 4;
    let end = ENDS.into_iter().find(|&end| (least..middle.len() / 8).contains(&count(end)))?;
    let mut lines = Buffer::copy_of(text);
    lines.iter_mut().for_each(|byte| *byte ^= if *byte == end || *byte == b'\n' { end ^ b'\n' } else { 0 });
    Some(lines)
}
