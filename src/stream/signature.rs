//! First bytes: those of our formats, and those that explain why an input is something else.

use crate::error::{Error, ErrorKind};

pub(crate) const WPK: &[u8] = b"\xB7WPK";
pub(crate) const UNIX_COMPRESS: &[u8] = b"\x1F\x9D";
pub(crate) const MTF: &[u8] = b"0 ";
pub(crate) const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// How many bytes [`describe`] can use.
pub(crate) const LONGEST: usize = 6;

/// Says what data that starts with `head` is, and what to do with it, if it is of a well-known kind.
pub(crate) fn describe(head: &[u8]) -> Option<&'static str> {
    describe_compressed(head).or_else(|| describe_utf16(head))
}

/// Recognises what a compressor wrote.
pub(crate) fn describe_compressed(head: &[u8]) -> Option<&'static str> {
    Some(match head {
        [0x1F, 0x8B, ..] => "this is gzip data; use gzip -d",
        [0x28, 0xB5, 0x2F, 0xFD, ..] => "this is zstd data; use zstd -d",
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => "this is xz data; use xz -d",
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => "this is bzip2 data; use bzip2 -d",
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => "this is a zip archive; use unzip",
        _ if head.starts_with(WPK) => "this is .wpk data; decode it as the text stage",
        _ if head.starts_with(UNIX_COMPRESS) => "this is .Z data; decode it as the z stage",
        _ => return None,
    })
}

/// Recognises text that an editor saved as UTF-16, with a byte-order mark or without.
pub(crate) fn describe_utf16(head: &[u8]) -> Option<&'static str> {
    let marked = matches!(head, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]);
    let spaced = matches!(head, [1..=0x7E, 0, 1..=0x7E, 0, ..] | [0, 1..=0x7E, 0, 1..=0x7E, ..]);
    (marked || spaced).then_some("this is UTF-16 text; save it as UTF-8")
}

/// The error for an input that starts with `head` where `format` was expected.
pub(crate) fn wrong_format(format: &str, head: &[u8]) -> Error {
    let cause = match describe(head) {
        Some(description) => format!("not {format}: {description}"),
        None => format!("not {format}"),
    };
    Error::new(ErrorKind::WrongFormat, cause)
}
