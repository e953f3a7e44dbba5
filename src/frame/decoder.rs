//! Reads a run of frames, and delivers each block once its checksum has passed.

use super::checking::{check, decode_block};
use super::history::Past;
use super::seekable;
use super::workers::{Job, Workers};
use crate::error::{Error, Result};
use crate::format::headers::{BlockHeader, Header, HeaderParser, needs_newer};
use crate::format::methods::Method;
use crate::machine::buffer::Buffer;
use crate::options::Options;
use crate::stream::{Coder, Mode, at_most};

pub(crate) struct FrameDecoder {
    headers: HeaderParser,
    workers: Workers,
    past: Past,
    incoming: Incoming,
    /// That of the last header read.
    checksum: u32,
    /// Whether the input so far ends with a whole block or frame. Its writer may be waiting for an answer then, so
    /// nothing is kept back.
    at_rest: bool,
    /// A fault in the headers, which waits for the good blocks before it.
    failure: Option<Error>,
}

/// What the next bytes are.
enum Incoming {
    Header,
    /// The payload of the block at that offset, which has no job yet.
    Waiting(BlockHeader, u64),
    Payload(Job, &'static Method),
}

impl FrameDecoder {
    pub(crate) fn boxed(options: &Options) -> Box<dyn Coder> {
        Box::new(FrameDecoder {
            headers: HeaderParser::default(),
            workers: Workers::new(options),
            past: Past::new(options, seekable::unpack),
            incoming: Incoming::Header,
            checksum: 0,
            at_rest: false,
            failure: None,
        })
    }

    /// Reads headers and starts blocks until the input is used up or a block has to be collected.
    fn read(&mut self, input: &mut &[u8]) -> Result<()> {
        loop {
            match std::mem::replace(&mut self.incoming, Incoming::Header) {
                Incoming::Header if input.is_empty() => return Ok(()),
                Incoming::Header => {
                    let header = self.headers.next(input)?;
                    self.at_rest = input.is_empty() && matches!(header, Some((Header::End { .. }, _)));
                    match header {
                        Some((Header::Start { .. }, _)) => self.checksum = 0,
                        Some((Header::Block(header), offset)) => self.incoming = Incoming::Waiting(header, offset),
                        Some((Header::End { .. }, _)) | None => {}
                    }
                }
                Incoming::Waiting(header, offset) => {
                    let method = Method::with_id(header.method);
                    let method = method.ok_or_else(|| needs_newer("block method", header.method, offset))?;
                    let (reach, is_first) = (self.headers.reach, self.headers.frame_len() == header.plain_len as u64);
                    if !self.past.admit(&mut self.workers, (header.plain_len, method.needs), reach, is_first)? {
                        self.incoming = Incoming::Waiting(header, offset);
                        return Ok(());
                    }
                    let checksum_before = header.runs_on_from(std::mem::replace(&mut self.checksum, header.checksum));
                    self.incoming =
                        Incoming::Payload(Job { header, offset, checksum_before, ..self.workers.new_job() }, method);
                }
                Incoming::Payload(mut job, method) => {
                    let piece = at_most(input, job.header.coded_len - job.input.len());
                    job.append(piece, job.header.plain_len);
                    *input = &input[piece.len()..];
                    if job.input.len() < job.header.coded_len {
                        self.incoming = Incoming::Payload(job, method);
                        return Ok(());
                    }
                    self.at_rest = input.is_empty();
                    // A frame's end takes a zero and at most ten bytes.
                    let is_last = input.first() == Some(&0) && input.len() <= 11;
                    self.workers.start(job, is_last, move |job| decode_block(job, method));
                }
            }
        }
    }
}

impl Coder for FrameDecoder {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        self.workers.reclaim(out);
        let mut rest = input;
        if self.failure.is_none() {
            self.failure = self.read(&mut rest).err();
        }
        let must_wait = matches!(self.incoming, Incoming::Waiting(..)) || self.at_rest || self.failure.is_some();
        if (must_wait || mode != Mode::Run || self.workers.is_ready())
            && let Some(mut job) = self.workers.collect()?
        {
            self.past.complete(&mut job, &mut self.workers)?;
            check(&job)?;
            self.past.remember(&job.output);
            self.workers.deliver(job, out);
        } else if let Some(error) = &self.failure {
            return Err(error.clone());
        } else if mode == Mode::Finish {
            self.headers.finish(match &self.incoming {
                Incoming::Payload(job, _) => job.header.coded_len - job.input.len(),
                _ => 0,
            })?;
        }
        Ok(input.len() - rest.len())
    }
}
