//! Searches that several syntaxes need.

use crate::machine::buffer::{flag_first, load};

/// Where the line that goes on at `position` ends, after its LF.
#[inline(always)]
pub(super) fn line_end(text: &[u8], position: usize) -> usize {
    if text.get(position) == Some(&b'\n') {
        return position + 1;
    }
    memchr::memchr(b'\n', &text[position..]).map_or(text.len(), |len| position + len + 1)
}

/// Where the string that opens at `open` has its closing quote, if it has one on this line. A backslash escapes.
#[inline(always)]
pub(super) fn closing_quote(text: &[u8], open: usize) -> Option<usize> {
    let quote = text[open];
    let mut position = open + 1;
    while position < text.len() {
        let found = flag_first(u64::from_le_bytes(load(text, position)), [quote, b'\\', b'\n']);
        position += found.trailing_zeros() as usize / 8;
        if found != 0 {
            match text[position] {
                b'\n' => return None,
                b'\\' => position += 1 + usize::from(text.get(position + 1) != Some(&b'\n')),
                _ => return Some(position),
            }
        }
    }
    None
}

#[inline(always)]
pub(super) fn is_in_word(byte: u8) -> bool {
    let within = |first: u8, last: u8| byte.wrapping_sub(first) <= last - first;
    let is_sign = (byte == b'!') | within(b'$', b'&') | within(b'*', b'+') | (byte == b'-');
    is_sign
        | within(b'/', b'9')
        | within(b'?', b'Z')
        | (byte == b'\\')
        | within(b'^', b'z') & (byte != b'`')
        | (byte >= b'~')
}
