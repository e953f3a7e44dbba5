//! What looks like a header, and what speaks for it short of decoding.

use std::io::{self, Read, Seek};

use super::window::Window;
use crate::format::headers::{BlockHeader, FAR_START_LEN, Header, LONGEST_HEADER, starts_block};
use crate::format::history::Reach;
use crate::format::methods::{Method, STORED, short};
use crate::machine::buffer::Buffer;
use crate::stream::signature;

/// One place in seven holds what reads as a brief header. So many in a row come by chance less than once in a million.
const CHAIN: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) header: BlockHeader,
    pub(super) method: &'static Method,
    pub(super) offset: u64,
    pub(super) payload: u64,
}

/// What stands at some offset.
pub(super) enum Sight {
    /// With whether it is in pieces, and the offset after it.
    FrameStart(Reach, bool, u64),
    Block(Candidate),
    ShortFrame(Candidate),
    /// With its total, and the offset after it.
    FrameEnd(u64, u64),
    EndOfFile,
    Nothing,
}

impl Candidate {
    pub(super) fn end(&self) -> u64 {
        self.payload + self.header.coded_len as u64
    }
}

/// Whether a block or a frame may start with `byte`. A brief header is left out: it is of no use without the block
/// before it, and one byte in five could be one.
pub(super) fn may_start(byte: u8) -> bool {
    byte == signature::WPK[0] || starts_block(byte)
}

/// `bytes` are those at `offset`.
pub(super) fn look(bytes: &[u8], offset: u64) -> Sight {
    if bytes.is_empty() {
        return Sight::EndOfFile;
    }
    let mut rest = bytes;
    let header = match bytes {
        _ if bytes.starts_with(signature::WPK) => Header::take_start(&mut rest),
        _ if signature::is_short_frame(bytes) => Header::take_short_frame(&mut rest).map(Header::Block),
        _ => Header::take(&mut rest),
    };
    let next = offset + (bytes.len() - rest.len()) as u64;
    match header {
        Some(Header::Block(header)) if header.is_possible() => {
            let sight = if header.is_alone { Sight::ShortFrame } else { Sight::Block };
            let block = |method| Candidate { header, method, offset, payload: next };
            Method::with_id(header.method).map(block).map_or(Sight::Nothing, sight)
        }
        Some(Header::Start { reach, in_pieces, .. }) => Sight::FrameStart(reach, in_pieces, next),
        Some(Header::End { plain_len }) => Sight::FrameEnd(plain_len, next),
        _ => Sight::Nothing,
    }
}

impl<R: Read + Seek> Window<R> {
    pub(super) fn look(&mut self, offset: u64) -> io::Result<Sight> {
        Ok(look(self.get(offset, FAR_START_LEN)?, offset))
    }

    /// Whether a frame could end before `offset`.
    pub(super) fn is_frame_edge(&mut self, offset: u64) -> io::Result<bool> {
        let bytes = self.get(offset, signature::WPK.len())?;
        Ok(signature::is_wpk(bytes) || bytes.iter().all(|&byte| byte == 0))
    }

    /// What comes after a block, if it is something that could.
    pub(super) fn sequel(&mut self, block: &Candidate) -> io::Result<Sight> {
        Ok(match self.look(block.end())? {
            Sight::FrameEnd(total, next) if total < block.header.plain_len as u64 || !self.is_frame_edge(next)? => {
                Sight::Nothing
            }
            Sight::EndOfFile if self.get(block.end() - 1, 1)?.is_empty() => Sight::Nothing,
            Sight::Block(next) if next.header.continues_run() && !short::is_in_run(block.header.method) => {
                Sight::Nothing
            }
            sight => sight,
        })
    }

    /// Whether headers follow on from a block of a run for so long that it cannot be chance, or up to the end.
    pub(super) fn is_followed_up(&mut self, block: &Candidate) -> io::Result<bool> {
        let mut last = *block;
        for _ in 0..CHAIN {
            match self.sequel(&last)? {
                Sight::Block(next) if short::is_in_run(next.header.method) => last = next,
                sight => return Ok(matches!(sight, Sight::FrameEnd(..) | Sight::EndOfFile)),
            }
        }
        Ok(true)
    }

    /// The plain bytes of the frame before `block`, by its total and the lengths from there on. Each header takes one of
    /// the `steps`. `None` if they break off first.
    pub(super) fn count_back(&mut self, block: &Candidate, steps: &mut usize) -> io::Result<Option<u64>> {
        let (mut end, mut len) = (block.end(), block.header.plain_len as u64);
        while let Some(left) = steps.checked_sub(1) {
            *steps = left;
            match look(&self.glance(end, LONGEST_HEADER)?, end) {
                Sight::Block(next) => (end, len) = (next.end(), len + next.header.plain_len as u64),
                Sight::FrameEnd(total, _) => return Ok(Some(total.wrapping_sub(len))),
                _ => break,
            }
        }
        Ok(None)
    }

    /// The headers that one flipped bit would have turned into the bytes at `offset`.
    pub(super) fn repairs(&mut self, offset: u64) -> io::Result<Vec<Candidate>> {
        let (mut bytes, mut repairs) = (self.get(offset, LONGEST_HEADER)?.to_vec(), Vec::new());
        for bit in 0..8 * bytes.len() {
            bytes[bit / 8] ^= 1 << (bit % 8);
            if let Sight::Block(block) = look(&bytes, offset)
                && offset + bit as u64 / 8 < block.payload - 4
            {
                repairs.push(block);
            }
            bytes[bit / 8] ^= 1 << (bit % 8);
        }
        Ok(repairs)
    }
}

/// The bytes of a stored block of `len`, with its header.
pub(super) fn stored_size(len: usize) -> u64 {
    let mut header = Buffer::default();
    Header::Block(BlockHeader { method: STORED.id, plain_len: len, coded_len: len, ..BlockHeader::default() })
        .write(&mut header);
    (header.len() + len) as u64
}
