//! Reads a run of frames, and delivers each block once its checksum has passed.

use bytes::BytesMut;

use super::headers::{BlockHeader, Record, RecordParser, STORED, needs_newer};
use super::workers::{Job, Workers, append};
use super::{Method, MethodLookup};
use crate::error::{Error, Result};
use crate::machine::buffer::Buffer;
use crate::options::Options;
use crate::stream::{Coder, Mode, at_most};

/// A stored block is held as input and as output, beside the block before it and the block after.
const STORED_MEMORY_PER_BYTE: usize = 4;

pub(crate) struct FrameDecoder {
    methods: MethodLookup,
    records: RecordParser,
    workers: Workers,
    /// The block whose payload is being read.
    incoming: Option<Incoming>,
    payload: BytesMut,
    at_frame_start: bool,
    /// For each block in flight, whether it opens a frame.
    opens_frame: std::collections::VecDeque<bool>,
    checksum: crc32fast::Hasher,
    /// Whether the input so far ends with a whole record. Its writer may be waiting for an answer then, so
    /// nothing is kept back.
    at_rest: bool,
    /// A fault in the records, which waits for the good blocks before it.
    failure: Option<Error>,
}

struct Incoming {
    header: BlockHeader,
    offset: u64,
    method: Option<&'static Method>,
}

impl FrameDecoder {
    pub(crate) fn boxed(methods: MethodLookup, options: &Options) -> Box<dyn Coder> {
        Box::new(FrameDecoder {
            methods,
            records: RecordParser::default(),
            workers: Workers::new(options),
            incoming: None,
            payload: BytesMut::new(),
            at_frame_start: true,
            opens_frame: Default::default(),
            checksum: crc32fast::Hasher::new(),
            at_rest: false,
            failure: None,
        })
    }

    fn missing_payload(&self) -> Option<usize> {
        Some(self.incoming.as_ref()?.header.coded_len - self.payload.len())
    }

    /// Reads records and starts blocks until the input is used up or a block has to be collected.
    fn read(&mut self, input: &mut &[u8]) -> Result<()> {
        loop {
            match self.missing_payload() {
                Some(0) if self.workers.is_full() => return Ok(()),
                Some(0) => {
                    self.at_rest = input.is_empty();
                    self.start_block()?;
                }
                _ if input.is_empty() => return Ok(()),
                Some(missing) => {
                    let (piece, full_len) = (at_most(input, missing), self.payload.len() + missing);
                    append(&mut self.payload, piece, full_len);
                    *input = &input[piece.len()..];
                    self.at_rest = false;
                }
                None => {
                    let record = self.records.next(input)?;
                    self.at_rest = input.is_empty() && matches!(record, Some((Record::End { .. }, _)));
                    match record {
                        Some((Record::Start { .. }, _)) => self.at_frame_start = true,
                        Some((Record::Block(header), offset)) => self.expect_block(header, offset)?,
                        Some((Record::End { .. }, _)) | None => {}
                    }
                }
            }
        }
    }

    fn expect_block(&mut self, header: BlockHeader, offset: u64) -> Result<()> {
        let method = match header.method {
            STORED => None,
            id => Some((self.methods)(id).ok_or_else(|| needs_newer("block method", id, offset))?),
        };
        self.workers.admit(header.plain_len, method.map_or(STORED_MEMORY_PER_BYTE, |method| method.memory_per_byte))?;
        self.incoming = Some(Incoming { header, offset, method });
        Ok(())
    }

    fn start_block(&mut self) -> Result<()> {
        let Incoming { header, offset, method } = self.incoming.take().expect("a payload has been read");
        let mut job = self.workers.new_job(&mut self.payload);
        (job.header, job.offset) = (header, offset);
        if let Some(method) = method {
            job.use_method(method);
        }
        self.opens_frame.push_back(std::mem::take(&mut self.at_frame_start));
        self.workers.start(job, false, decode_block)
    }

    fn deliver(&mut self, mut job: Job, out: &mut Buffer) -> Result<()> {
        let Some(checksum) = &job.checksum else {
            return Err(Error::damaged(job.offset, "a block is damaged and does not decode"));
        };
        if self.opens_frame.pop_front() == Some(true) {
            self.checksum = crc32fast::Hasher::new();
        }
        self.checksum.combine(checksum);
        let (found, expected) = (self.checksum.clone().finalize(), job.header.checksum);
        if found != expected {
            let cause = format!("a block is damaged or out of place: its checksum is {found:08x}, not {expected:08x}");
            return Err(Error::damaged(job.offset, cause));
        }
        std::mem::swap(out, &mut job.output);
        self.workers.recycle(job);
        Ok(())
    }
}

fn decode_block(job: &mut Job) {
    let plain_len = job.header.plain_len;
    let decoded = if job.header.method == STORED {
        job.output.extend(&job.input);
        Some(())
    } else {
        let (coder, coded, plain) = job.parts();
        coder.decode(coded, plain_len, plain)
    };
    job.checksum = decoded.filter(|()| job.output.len() == plain_len).map(|()| {
        let mut checksum = crc32fast::Hasher::new();
        checksum.update(&job.output);
        checksum
    });
}

impl Coder for FrameDecoder {
    fn step(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        let mut rest = input;
        if self.failure.is_none() {
            self.failure = self.read(&mut rest).err();
        }
        let must_wait = self.missing_payload() == Some(0) || self.at_rest || self.failure.is_some();
        if (must_wait || mode != Mode::Run || self.workers.is_ready())
            && let Some(job) = self.workers.collect()
        {
            self.deliver(job, out)?;
            if self.failure.is_none() {
                // Give the free thread its next block before the caller spends time on this one.
                self.failure = self.read(&mut rest).err();
            }
        } else if let Some(error) = &self.failure {
            return Err(error.clone());
        } else if mode == Mode::Finish {
            self.records.finish(self.missing_payload().unwrap_or(0))?;
        }
        Ok(input.len() - rest.len())
    }
}
