//! The bytes of the frame's headers. The [parser](super::header_parser) checks how they follow each other.

use bytes::Buf;

use super::history::{Fingerprint, LONGEST, Reach};
use super::methods::{MAX_BLOCK, Method, STORED, short};
use super::short::LONGEST_BLOCK;
use crate::entropy::varint;
use crate::machine::buffer::Buffer;
use crate::stream::signature;

pub(super) const VERSION: u8 = 1;
/// That of a frame with a history.
pub(super) const FAR_VERSION: u8 = 2;
const END: u8 = 0;
/// Added to a block's method if its checksum starts afresh.
pub(crate) const RESTARTS: u8 = 128;
/// Added to the stage in a frame's start if it is written in pieces, of which there is at least one.
pub(crate) const IN_PIECES: u8 = 128;
/// A first byte from this one on stands for a block that continues a run, and is this plus its coded length.
const BRIEF: u8 = 208;
/// The second byte of a short frame is this, plus the next if it has a dictionary, plus a check on its plain length.
const SHORT_FRAME: u8 = 0x10;
const WITH_DICTIONARY: u8 = 8;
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
    /// Whether it is a short frame: a block that has no start before it and no end after it.
    pub(crate) is_alone: bool,
}

impl BlockHeader {
    /// The checksum that its own continues, given that of the header before it.
    pub(crate) fn runs_on_from(&self, checksum_before: u32) -> u32 {
        if self.restarts || self.is_alone { 0 } else { checksum_before }
    }

    pub(crate) fn continues_run(&self) -> bool {
        self.method == short::CONTINUED.id
    }

    pub(crate) fn is_possible(&self) -> bool {
        let is_in_run = short::is_in_run(self.method);
        (1..=if is_in_run || self.is_alone { LONGEST_BLOCK } else { MAX_BLOCK }).contains(&self.plain_len)
            && match self.method == STORED.id {
                true => self.coded_len == self.plain_len,
                false if is_in_run => self.coded_len <= short::longest_payload(self.plain_len),
                false => self.coded_len < self.plain_len,
            }
    }

    /// The second byte of its short frame. No total vouches for the plain length when the frame is passed over, so this
    /// does: no flipped bit leaves a number the same modulo 7.
    fn short_frame_byte(&self) -> u8 {
        SHORT_FRAME + if self.method == short::PRIMED.id { WITH_DICTIONARY } else { 0 } + (self.plain_len % 7) as u8
    }
}

/// Whether the header of a block of a known method may start with `byte`, other than a brief one.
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
        let (first, plain_len) = (*bytes.split_off_first()?, varint::take(bytes)?);
        if first == END {
            return Some(Header::End { plain_len });
        }
        let restarts = first >= RESTARTS && starts_block(first);
        let (method, coded_len) = match first.checked_sub(BRIEF) {
            Some(coded_len) => (short::CONTINUED.id, coded_len.into()),
            None => (if restarts { first - RESTARTS } else { first }, varint::take(bytes)?),
        };
        let [plain_len, coded_len] = [plain_len, coded_len].map(|len| len.try_into().unwrap_or(usize::MAX));
        let checksum = bytes.try_get_u32_le().ok()?;
        Some(Header::Block(BlockHeader { method, plain_len, coded_len, checksum, restarts, is_alone: false }))
    }

    /// Takes the header of a short frame off `bytes`; `None` if they end first. If its check fails, it is impossible.
    pub(crate) fn take_short_frame(bytes: &mut &[u8]) -> Option<BlockHeader> {
        let second = *bytes.get(1)?;
        bytes.advance(1);
        let Header::Block(header) = Header::take(bytes)? else { return None };
        let method = match second & WITH_DICTIONARY {
            0 if header.coded_len == header.plain_len => STORED.id,
            0 => short::METHOD.id,
            _ => short::PRIMED.id,
        };
        let header = BlockHeader { method, is_alone: true, ..header };
        Some(if header.short_frame_byte() == second { header } else { BlockHeader { plain_len: 0, ..header } })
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
                let is_brief = header.continues_run() && header.coded_len <= usize::from(u8::MAX - BRIEF);
                match is_brief {
                    true => out.push(BRIEF + header.coded_len as u8),
                    false if header.is_alone => out.extend(&[signature::WPK[0], header.short_frame_byte()]),
                    false => out.push(header.method | if header.restarts { RESTARTS } else { 0 }),
                }
                varint::put(out, header.plain_len as u64);
                if !is_brief {
                    varint::put(out, header.coded_len as u64);
                }
                out.extend(&header.checksum.to_le_bytes());
            }
            Header::End { plain_len } => {
                out.push(END);
                varint::put(out, plain_len);
            }
        }
    }
}
