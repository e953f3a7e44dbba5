//! Tells a file that is unfinished from a whole one in which a damaged length points past the end.
//!
//! From the front they look the same. But only the end of the first may be counted from.

use crate::format::headers::{Header, LONGEST_HEADER, starts_block};
use crate::format::methods::MAX_BLOCK;
use crate::machine::buffer::load;

/// Enough for an end mark, and for the zeros that tar puts after it.
const NEAR: usize = 16 << 10;
const LONGEST_END: usize = 11;

/// Whether the file ends as a frame does. `last_bytes` gives that many, or all there are. `frame_lens` are what the
/// headers of the open frame have come to, before the last of them and with it. `is_in_run` is of that last one.
pub(super) fn is_finished<E>(
    frame_lens: [u64; 2],
    is_in_run: bool,
    mut last_bytes: impl FnMut(usize) -> Result<Vec<u8>, E>,
) -> Result<bool, E> {
    let near = last_bytes(NEAR)?;
    let Some((total, len)) = end_mark(&near) else { return Ok(false) };
    // A log that is flushed is often read while it grows, and must never be called damaged by chance.
    if total == frame_lens[1] || is_in_run {
        return Ok(total == frame_lens[1]);
    }
    // One cut in some hundreds leaves what reads as an end mark. A real one has a block that leads to it, though the
    // damage may be that a length in that very header ends at the wrong byte.
    let far = last_bytes(NEAR + MAX_BLOCK)?;
    let before = &far[..far.len().saturating_sub(len)];
    Ok((0..before.len()).filter(|&start| starts_block(before[start])).any(|start| {
        let (header, room) = (load::<LONGEST_HEADER>(before, start), before.len() - start);
        let mended = |place: usize| std::array::from_fn(|index| header[index] ^ u8::from(index == place) << 7);
        plain_len_if_it_fills(header, room).is_some_and(|len| len <= total)
            || (1..=8)
                .any(|place| plain_len_if_it_fills(mended(place), room).is_some_and(|len| frame_lens[0] + len == total))
    }))
}

/// The plain length in `header`, if its block takes just `room` bytes.
fn plain_len_if_it_fills(header: [u8; LONGEST_HEADER], room: usize) -> Option<u64> {
    let mut rest = &header[..];
    let Header::Block(block) = Header::take(&mut rest)? else { return None };
    (block.is_possible() && LONGEST_HEADER - rest.len() + block.coded_len == room).then_some(block.plain_len as u64)
}

/// The total of the end mark that `bytes` end with, and its length with any padding.
fn end_mark(bytes: &[u8]) -> Option<(u64, usize)> {
    let end = bytes.iter().rposition(|&byte| byte != 0)? + 1;
    let start = (end.saturating_sub(LONGEST_END)..end).rfind(|&start| bytes[start] == 0)?;
    let mut rest = &bytes[start..end];
    match Header::take(&mut rest) {
        Some(Header::End { plain_len }) if rest.is_empty() => Some((plain_len, bytes.len() - start)),
        _ => None,
    }
}
