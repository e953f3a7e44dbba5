//! The frame's headers, written and parsed.

use bytes::Buf;

use super::history::{Fingerprint, LONGEST, Reach};
use super::methods::{MAX_BLOCK, Method, STORED};
use crate::entropy::varint;
use crate::error::{Error, ErrorKind, Result};
use crate::machine::buffer::Buffer;
use crate::stream::signature;

const VERSION: u8 = 1;
/// That of a frame with a history.
const FAR_VERSION: u8 = 2;
const END: u8 = 0;
/// Added to a block's method if its checksum starts afresh.
pub(crate) const RESTARTS: u8 = 128;
/// Added to the stage in a frame's start if it is written in pieces, of which there is at least one.
pub(crate) const IN_PIECES: u8 = 128;
pub(crate) const START_LEN: usize = 6;
pub(crate) const FAR_START_LEN: usize = 34;
/// Of a header as wordpack writes it.
pub(crate) const LONGEST_HEADER: usize = 13;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct BlockHeader {
    pub(crate) method: u8,
    pub(crate) plain_len: usize,
    pub(crate) coded_len: usize,
    pub(crate) checksum: u32,
    pub(crate) restarts: bool,
}

impl BlockHeader {
    /// The checksum that its own continues, given that of the header before it.
    pub(crate) fn runs_on_from(&self, checksum_before: u32) -> u32 {
        if self.restarts { 0 } else { checksum_before }
    }

    pub(crate) fn is_possible(&self) -> bool {
        let fits =
            if self.method == STORED.id { self.coded_len == self.plain_len } else { self.coded_len < self.plain_len };
        fits && (1..=MAX_BLOCK).contains(&self.plain_len)
    }
}

/// Whether the header of a block of a known method may start with `byte`.
pub(crate) fn starts_block(byte: u8) -> bool {
    Method::with_id(byte & !RESTARTS).is_some()
}

pub(crate) enum Header {
    /// Opens a frame, and names the method that its writer was asked for.
    Start {
        method: u8,
        in_pieces: bool,
        reach: Reach,
    },
    Block(BlockHeader),
    End {
        plain_len: u64,
    },
}

impl Header {
    /// Takes a frame's start off `bytes`; `None` unless it is whole and sound.
    pub(crate) fn take_start(bytes: &mut &[u8]) -> Option<Header> {
        let (whole, &[version, stage]) = (*bytes, bytes.strip_prefix(signature::WPK)?.first_chunk()?);
        let start = |reach| Header::Start { method: stage & !IN_PIECES, in_pieces: stage >= IN_PIECES, reach };
        if version == VERSION {
            return bytes.split_off(..START_LEN).map(|_| start(Reach::default()));
        }
        let mut fields = &bytes.split_off(..FAR_START_LEN).filter(|_| version == FAR_VERSION)?[START_LEN..];
        let [window, len, hash] = [(); 3].map(|()| fields.get_u64_le());
        let is_sound =
            fields.get_u32_le() == crc32fast::hash(&whole[..FAR_START_LEN - 4]) && window.max(len) <= LONGEST;
        is_sound.then_some(start(Reach { window, reference: Fingerprint { len, hash } }))
    }

    /// Takes a header of the inside of a frame off `bytes`, unchecked; `None` if they end first.
    pub(crate) fn take(bytes: &mut &[u8]) -> Option<Header> {
        let (method, plain_len) = (*bytes.split_off_first()?, varint::take(bytes)?);
        if method == END {
            return Some(Header::End { plain_len });
        }
        let [plain_len, coded_len] = [plain_len, varint::take(bytes)?].map(|len| len.try_into().unwrap_or(usize::MAX));
        let (checksum, restarts) = (bytes.try_get_u32_le().ok()?, method >= RESTARTS && starts_block(method));
        let method = if restarts { method - RESTARTS } else { method };
        Some(Header::Block(BlockHeader { method, plain_len, coded_len, checksum, restarts }))
    }

    pub(crate) fn write(&self, out: &mut Buffer) {
        match *self {
            Header::Start { method, in_pieces, reach } => {
                let (is_far, start) = (reach != Reach::default(), out.len());
                out.extend(signature::WPK);
                out.push(if is_far { FAR_VERSION } else { VERSION });
                out.push(method | if in_pieces { IN_PIECES } else { 0 });
                if is_far {
                    let fields = [reach.window, reach.reference.len, reach.reference.hash];
                    out.extend(fields.map(u64::to_le_bytes).as_flattened());
                    out.extend(&crc32fast::hash(&out[start..]).to_le_bytes());
                }
            }
            Header::Block(header) => {
                out.push(header.method | if header.restarts { RESTARTS } else { 0 });
                varint::put(out, header.plain_len as u64);
                varint::put(out, header.coded_len as u64);
                out.extend(&header.checksum.to_le_bytes());
            }
            Header::End { plain_len } => {
                out.push(END);
                varint::put(out, plain_len);
            }
        }
    }
}

/// Reads the headers of a run of frames, and checks all that can be checked without decoding.
#[derive(Clone, Default)]
pub(crate) struct HeaderParser {
    partial: Vec<u8>,
    /// Where the header being read starts.
    offset: u64,
    /// The plain bytes of the open frame so far; `None` between frames.
    frame_len: Option<u64>,
    /// That of the open frame.
    pub(crate) reach: Reach,
    in_pieces: bool,
    /// How many zeros have followed the last frame. Then nothing else may, and `offset` stays at the first.
    padding: u64,
    /// Whether a frame's total has belied the lengths of its blocks.
    pub(crate) has_miscounted: bool,
}

impl HeaderParser {
    /// Where the next header starts.
    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    /// The offset of the byte that [`next`](Self::next) is to be given.
    pub(crate) fn next_byte(&self) -> u64 {
        self.offset + self.partial.len() as u64 + self.padding
    }

    pub(crate) fn is_in_frame(&self) -> bool {
        self.frame_len.is_some()
    }

    /// The plain bytes of the open frame so far.
    pub(crate) fn frame_len(&self) -> u64 {
        self.frame_len.unwrap_or(0)
    }

    /// Takes bytes off `input` until a header is whole, and returns it with its offset. After a block's
    /// header, the caller takes the payload.
    pub(crate) fn next(&mut self, input: &mut &[u8]) -> Result<Option<(Header, u64)>> {
        while let Some(&byte) = input.split_off_first() {
            let is_between_frames = self.frame_len.is_none() && self.partial.is_empty() && self.offset > 0;
            if is_between_frames && byte == 0 {
                self.padding += 1;
                continue;
            } else if self.padding > 0 {
                return Err(Error::damaged(self.offset, "zeros after a frame, and then more data"));
            }
            self.partial.push(byte);
            let parsed = if self.frame_len.is_some() { self.parse_inside()? } else { self.parse_start()? };
            if let Some(header) = parsed {
                let offset = self.offset;
                self.offset += self.partial.len() as u64;
                self.partial.clear();
                self.follow(&header, offset)?;
                return Ok(Some((header, offset)));
            }
        }
        Ok(None)
    }

    fn follow(&mut self, header: &Header, offset: u64) -> Result<()> {
        let so_far = self.frame_len.unwrap_or(0);
        self.frame_len = match *header {
            Header::Start { method, in_pieces, reach } => {
                // No stage has the number 0. That is a start that was cut, and padded with zeros.
                (self.reach, self.in_pieces) = (reach, in_pieces || method == 0);
                Some(0)
            }
            Header::Block(header) if header.restarts && (so_far == 0 || !self.in_pieces) => {
                return Err(Error::damaged(offset, "a block starts a further piece where there can be none"));
            }
            Header::End { .. } if self.in_pieces && so_far == 0 => return Err(unfinished(offset)),
            Header::Block(header) => {
                self.offset += header.coded_len as u64;
                Some(so_far + header.plain_len as u64)
            }
            Header::End { plain_len } if plain_len == so_far => {
                self.reach = Reach::default();
                None
            }
            Header::End { plain_len } => {
                self.has_miscounted = true;
                let cause = format!("the frame should hold {plain_len} bytes, but its blocks hold {so_far}");
                return Err(Error::damaged(offset, cause));
            }
        };
        Ok(())
    }

    fn parse_start(&self) -> Result<Option<Header>> {
        let Some(&[.., version, _]) = self.partial.first_chunk::<START_LEN>() else { return Ok(None) };
        self.check_magic()?;
        match (Header::take_start(&mut &self.partial[..]), version) {
            (None, FAR_VERSION) if self.partial.len() == FAR_START_LEN => {
                Err(Error::damaged(self.offset, "the start of a frame is damaged"))
            }
            (start, VERSION | FAR_VERSION) => Ok(start),
            _ => Err(needs_newer("format version", version, self.offset + 4)),
        }
    }

    fn check_magic(&self) -> Result<()> {
        if self.partial.iter().zip(signature::WPK).all(|(found, expected)| found == expected) {
            Ok(())
        } else if self.offset == 0 {
            Err(signature::wrong_format("a .wpk file", &self.partial))
        } else {
            Err(Error::damaged(self.offset, "trailing garbage after the last frame"))
        }
    }

    fn parse_inside(&self) -> Result<Option<Header>> {
        if self.partial == signature::WPK {
            // It is no truncation: who takes that for the end of a growing file would miss all that follows.
            return Err(Error::damaged(
                self.offset,
                "a frame is unfinished, and another starts where its end should be",
            ));
        }
        match Header::take(&mut &self.partial[..]) {
            Some(Header::Block(header @ BlockHeader { plain_len, coded_len, .. })) if !header.is_possible() => Err(
                Error::damaged(self.offset, format!("impossible block lengths: {plain_len} plain, {coded_len} coded")),
            ),
            header => Ok(header),
        }
    }

    /// Checks that the input may end here, with `missing` bytes of a payload not yet seen.
    pub(crate) fn finish(&self, missing: usize) -> Result<()> {
        let end = self.offset + self.partial.len() as u64 - missing as u64;
        match self.frame_len {
            Some(_) => Err(unfinished(end)),
            None if end == 0 => Err(Error::truncated(0, "the input is empty")),
            None if self.partial.is_empty() => Ok(()),
            None => self.check_magic().and(Err(unfinished(end))),
        }
    }
}

/// A writer that is at work, one that was killed and a copy that was cut all look the same.
pub(crate) fn unfinished(len: u64) -> Error {
    Error::truncated(len, "the frame has no end")
}

pub(crate) fn needs_newer(what: &str, number: u8, offset: u64) -> Error {
    let cause = format!("unknown {what} {number}: a newer wordpack is needed, or the file is damaged");
    Error::new(ErrorKind::Unsupported, cause).at(offset)
}
