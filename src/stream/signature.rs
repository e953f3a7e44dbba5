//! First bytes: those of our formats, and those that explain why an input is something else.

use crate::error::{Error, ErrorKind};

pub(crate) const WPK: &[u8] = b"\xB7WPK";
/// What the file of a dictionary starts with.
pub const DICTIONARY: &[u8] = b"\xB7WPD";
pub(crate) const UNIX_COMPRESS: &[u8] = b"\x1F\x9D";
pub(crate) const MTF: &[u8] = b"0 ";
pub(crate) const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// Whether `head` starts a short frame. Its second byte is a control character, so no text in any encoding starts so.
pub(crate) fn is_short_frame(head: &[u8]) -> bool {
    matches!(head, [0xB7, 0x10..=0x16 | 0x18..=0x1E, ..])
}

/// Whether `head` starts a `.wpk` frame of either kind. Four bytes are enough to tell.
pub fn is_wpk(head: &[u8]) -> bool {
    head.starts_with(WPK) || is_short_frame(head)
}

/// How many bytes [`describe`] can use.
pub(crate) const LONGEST: usize = 6;

/// Another compressor's format.
pub struct Foreign {
    magic: &'static [u8],
    /// The bits of the magic that count. Past its end, all do.
    mask: &'static [u8],
    /// What such a file is.
    pub name: &'static str,
    /// The command that restores it, if there is a usual one.
    pub command: &'static str,
}

const fn foreign(magic: &'static [u8], mask: &'static [u8], name: &'static str, command: &'static str) -> Foreign {
    Foreign { magic, mask, name, command }
}

/// A magic that could start a sentence goes on until it cannot. Zstd's second opens any of sixteen frames to be skipped.
pub static FOREIGN: &[Foreign] = &[
    foreign(b"\x1F\x8B", b"", "gzip data", "gzip -d"),
    foreign(b"\x28\xB5\x2F\xFD", b"", "zstd data", "zstd -d"),
    foreign(b"\x50\x2A\x4D\x18", b"\xF0", "zstd data", "zstd -d"),
    foreign(b"\xFD7zXZ\0", b"", "xz data", "xz -d"),
    foreign(b"]\0\0\0\0\xFF\xFF\xFF\xFF", b"\xFF\xFF\xFF\0\0", "lzma data", "xz -d --format=lzma"),
    foreign(b"]\0\0\0\0\0\0\0\0\0\0\0\0", b"\xFF\xFF\xFF\0\0\0\0\0\0\0", "lzma data", "xz -d --format=lzma"),
    foreign(b"BZh01AY&SY", b"\xFF\xFF\xFF\xF0", "bzip2 data", "bzip2 -d"),
    foreign(b"BZh0\x17\x72\x45\x38\x50\x90", b"\xFF\xFF\xFF\xF0", "bzip2 data", "bzip2 -d"),
    foreign(b"BZ3v1\0\0\0\0", b"\xFF\xFF\xFF\xFF\xFF\0\0\0\xE0", "bzip3 data", "bzip3 -d"),
    foreign(b"\x04\x22\x4D\x18", b"", "lz4 data", "lz4 -d"),
    foreign(b"\x02\x21\x4C\x18", b"", "lz4 data", "lz4 -d"),
    foreign(b"LZIP\x01", b"", "lzip data", "lzip -d"),
    foreign(b"\x89LZO\0", b"", "lzop data", "lzop -d"),
    foreign(b"PK\x03\x04", b"", "a zip archive", "unzip"),
    foreign(b"PK\x05\x06", b"", "a zip archive", "unzip"),
    foreign(b"PK\x07\x08", b"", "a zip archive", "unzip"),
    foreign(b"7z\xBC\xAF\x27\x1C", b"", "a 7z archive", ""),
    foreign(b"Rar!\x1A\x07", b"", "a rar archive", ""),
    foreign(b"\xFF\x06\0\0sNaPpY", b"", "snappy data", ""),
];

impl Foreign {
    /// The length of its magic, if that and `head` agree as far as both go.
    pub fn agrees_with(&self, head: &[u8]) -> Option<usize> {
        let mask = self.mask.iter().chain(std::iter::repeat(&0xFF));
        let agrees = self.magic.iter().zip(head).zip(mask).all(|((wanted, byte), mask)| byte & mask == *wanted);
        agrees.then_some(self.magic.len())
    }
}

/// Says what data that starts with `head` is, and what to do with it, if it is of a well-known kind.
pub(crate) fn describe(head: &[u8]) -> Option<String> {
    let dictionary = head.starts_with(DICTIONARY).then_some("this is a dictionary, to code other files with");
    describe_compressed(head).or_else(|| describe_utf16(head).or(dictionary).map(String::from))
}

/// Recognises what a compressor wrote.
pub(crate) fn describe_compressed(head: &[u8]) -> Option<String> {
    let fits = |format: &&Foreign| format.agrees_with(head).is_some_and(|len| len.min(LONGEST) <= head.len());
    Some(match FOREIGN.iter().find(fits) {
        Some(Foreign { name, command: "", .. }) => format!("this is {name}"),
        Some(Foreign { name, command, .. }) => format!("this is {name}; use {command}"),
        None if is_wpk(head) => "this is .wpk data; decode it as the text stage".into(),
        None if head.starts_with(UNIX_COMPRESS) => "this is .Z data; decode it as the z stage".into(),
        None => return None,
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
