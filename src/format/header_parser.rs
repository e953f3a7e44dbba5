//! Reads the [headers](super::headers) of joined frames, and checks all that can be checked without decoding.

use super::headers::{BlockHeader, FAR_START_LEN, FAR_VERSION, Header, START_LEN, VERSION};
use super::history::Reach;
use super::methods::short;
use super::short::LONGEST_RUN;
use crate::error::{Error, ErrorKind, Result};
use crate::stream::signature;

#[derive(Clone, Default)]
pub(crate) struct HeaderParser {
    partial: Vec<u8>,
    /// Where the header being read starts.
    offset: u64,
    /// The plain bytes of the open frame so far; `None` between frames, and after the header of a short one.
    frame_len: Option<u64>,
    /// The plain bytes of the run that the last block belongs to, or 0.
    run_len: usize,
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

    /// The plain bytes up to the end of the last block that have to be decoded for it. That is 0 outside a run.
    pub(crate) fn run_len(&self) -> u64 {
        self.run_len as u64
    }

    /// Takes bytes off `input` until a header is whole, and returns it with its offset. After a block's
    /// header, the caller takes the payload.
    pub(crate) fn next(&mut self, input: &mut &[u8]) -> Result<Option<(Header, u64)>> {
        // Flushed lines and messages have a header every few bytes, and it is mostly there in one piece.
        let mut rest = *input;
        if self.partial.is_empty()
            && self.padding == 0
            && let Some(header) = self.take_block(&mut rest).filter(BlockHeader::is_possible)
        {
            let len = input.len() - rest.len();
            *input = rest;
            return self.pass(Header::Block(header), len);
        }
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
                let len = self.partial.len();
                self.partial.clear();
                return self.pass(header, len);
            }
        }
        Ok(None)
    }

    /// Takes the header of a block off `bytes`, if one may stand there and it is whole.
    fn take_block(&self, bytes: &mut &[u8]) -> Option<BlockHeader> {
        match self.frame_len {
            None => signature::is_short_frame(bytes).then(|| Header::take_short_frame(bytes))?,
            Some(_) if bytes.first() == signature::WPK.first() => None,
            Some(_) => match Header::take(bytes)? {
                Header::Block(header) => Some(header),
                _ => None,
            },
        }
    }

    fn pass(&mut self, header: Header, len: usize) -> Result<Option<(Header, u64)>> {
        let offset = self.offset;
        self.offset += len as u64;
        self.follow(&header, offset).map(|()| Some((header, offset)))
    }

    fn follow(&mut self, header: &Header, offset: u64) -> Result<()> {
        let so_far = self.frame_len.unwrap_or(0);
        self.run_len = match header {
            Header::Block(header) if header.continues_run() => {
                let len = Some(self.run_len + header.plain_len).filter(|&len| self.run_len > 0 && len <= LONGEST_RUN);
                len.ok_or_else(|| Error::damaged(offset, "a block continues a run where there is none, or no room"))?
            }
            Header::Block(header) if short::is_in_run(header.method) && !header.is_alone => header.plain_len,
            _ => 0,
        };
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
                (!header.is_alone).then_some(so_far + header.plain_len as u64)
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
        if signature::is_short_frame(&self.partial) {
            return self.possible(Header::take_short_frame(&mut &self.partial[..]).map(Header::Block));
        }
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
        let agrees = self.partial.iter().zip(signature::WPK).all(|(found, expected)| found == expected);
        if agrees || signature::is_short_frame(&self.partial) {
            Ok(())
        } else if self.offset == 0 {
            Err(signature::wrong_format("a .wpk file", &self.partial))
        } else {
            Err(Error::damaged(self.offset, "trailing garbage after the last frame"))
        }
    }

    fn parse_inside(&self) -> Result<Option<Header>> {
        if signature::is_wpk(&self.partial) {
            // It is no truncation: who takes that for the end of a growing file would miss all that follows.
            return Err(Error::damaged(
                self.offset,
                "a frame is unfinished, and another starts where its end should be",
            ));
        }
        self.possible(Header::take(&mut &self.partial[..]))
    }

    fn possible(&self, header: Option<Header>) -> Result<Option<Header>> {
        match header {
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
            None if missing > 0 => Err(unfinished(end)),
            None if end == 0 => Err(Error::truncated(0, "the input is empty")),
            None if self.partial.is_empty() => Ok(()),
            None => self.check_magic().and(Err(unfinished(end))),
        }
    }
}

/// A writer that is at work, one that was killed and a copy that was cut all look the same.
pub(crate) fn unfinished(len: u64) -> Error {
    Error::truncated(len, "the file is unfinished")
}

pub(crate) fn needs_newer(what: &str, number: u8, offset: u64) -> Error {
    let cause = format!("unknown {what} {number}: a newer wordpack is needed, or the file is damaged");
    Error::new(ErrorKind::Unsupported, cause).at(offset)
}
