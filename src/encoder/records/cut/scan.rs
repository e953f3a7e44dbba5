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
    loop {
        position = first_of(text, position, [quote, b'\\', b'\n'])?;
        match text[position] {
            b'\n' => return None,
            b'\\' => position += 1 + usize::from(text.get(position + 1) != Some(&b'\n')),
            _ => return Some(position),
        }
    }
}

/// Where the first of the ASCII bytes `wanted` is, from `position` on. It is seldom far.
#[inline(always)]
pub(super) fn first_of<const N: usize>(text: &[u8], mut position: usize, wanted: [u8; N]) -> Option<usize> {
    while position < text.len() {
        // With a branch, the next load need not wait for this one.
        match flag_first(u64::from_le_bytes(load(text, position)), wanted) {
            0 => position += 8,
            found => return Some(position + found.trailing_zeros() as usize / 8),
        }
    }
    None
}

#[inline(always)]
pub(super) fn is_in_word(byte: u8) -> bool {
    let is_sign = (byte == b'!') | within::<b'$', b'&'>(byte) | within::<b'*', b'+'>(byte) | (byte == b'-');
    is_sign
        | within::<b'/', b'9'>(byte)
        | within::<b'?', b'Z'>(byte)
        | (byte == b'\\')
        | within::<b'^', b'z'>(byte) & (byte != b'`')
        | (byte >= b'~')
}

#[inline(always)]
fn within<const FIRST: u8, const LAST: u8>(byte: u8) -> bool {
    byte.wrapping_sub(FIRST) <= const { LAST - FIRST }
}

/// Where the white space at `position` ends.
#[inline(always)]
pub(super) fn skip_space(text: &[u8], mut position: usize) -> usize {
    while text.get(position).is_some_and(|&byte| byte <= b' ' && byte.is_ascii_whitespace()) {
        position += 1;
        // Indents are passed a word at a time.
        position += (u64::from_le_bytes(load(text, position)) ^ 0x2020_2020_2020_2020).trailing_zeros() as usize / 8;
    }
    position
}

#[inline(always)]
pub(super) fn without_line_end(line: &[u8]) -> &[u8] {
    line.strip_suffix(b"\n").map_or(line, |line| line.strip_suffix(b"\r").unwrap_or(line))
}
