//! Reads a run of frames, and delivers each block once its checksum has passed.

use super::checking::{check, check_against, decode_block};
use super::history::Past;
use super::seekable;
use super::workers::{Job, Workers};
use crate::error::{Error, Result};
use crate::format::header_parser::{HeaderParser, needs_newer};
use crate::format::headers::{BlockHeader, Header};
use crate::format::history::Reach;
use crate::format::methods::{Method, short};
use crate::machine::buffer::Buffer;
use crate::options::Options;
use crate::stream::{CHUNK, Coder, Mode, at_most};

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

    /// Whether the block is short text that can be decoded on the spot. Handing it to the workers would take longer.
    fn is_at_hand(&self, header: &BlockHeader, input: &[u8]) -> bool {
        (short::is_in_run(header.method) || header.is_alone && header.method == short::METHOD.id)
            && header.coded_len <= input.len()
            && self.workers.is_idle()
            && [self.headers.reach, self.past.reach()] == [Reach::default(); 2]
    }

    fn decode_here(&mut self, header: &BlockHeader, offset: u64, payload: &[u8], out: &mut Buffer) -> Result<()> {
        self.workers.check(header.plain_len, short::METHOD.needs)?;
        let mut running = crc32fast::Hasher::new_with_initial(header.runs_on_from(self.checksum));
        let plain = self.past.run.decode(header, payload)?;
        check_against(plain.map(|plain| running.update(plain)).map(|()| running.finalize()), header, offset)?;
        out.extend(plain.unwrap_or_default());
        self.checksum = header.checksum;
        Ok(())
    }

    /// Reads headers and starts blocks until the input is used up or a block has to be collected. Short text goes
    /// straight to `out`.
    fn read(&mut self, input: &mut &[u8], out: &mut Buffer) -> Result<()> {
        loop {
            match std::mem::replace(&mut self.incoming, Incoming::Header) {
                Incoming::Header if input.is_empty() || out.len() >= CHUNK => return Ok(()),
                Incoming::Header => {
                    let header = self.headers.next(input)?;
                    self.at_rest = input.is_empty() && matches!(header, Some((Header::End { .. }, _)));
                    match header {
                        Some((Header::Start { .. }, _)) => self.checksum = 0,
                        Some((Header::Block(header), offset)) => self.incoming = Incoming::Waiting(header, offset),
                        Some((Header::End { .. }, _)) | None => {}
                    }
                }
                Incoming::Waiting(header, offset) if self.is_at_hand(&header, input) => {
                    let payload;
                    (payload, *input) = input.split_at(header.coded_len);
                    self.decode_here(&header, offset, payload, out)?;
                }
                // It would be delivered in the place of what `out` has.
                waiting @ Incoming::Waiting(..) if !out.is_empty() => {
                    self.incoming = waiting;
                    return Ok(());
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
                    let is_last = job.header.is_alone || input.first() == Some(&0) && input.len() <= 11;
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
            self.failure = self.read(&mut rest, out).err();
        }
        if !out.is_empty() {
            return Ok(input.len() - rest.len());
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

    fn reset(&mut self) -> bool {
        (self.headers, self.incoming, self.at_rest) = (HeaderParser::default(), Incoming::Header, false);
        self.failure.is_none() && self.workers.is_idle() && self.past.reach() == Reach::default()
    }
}
