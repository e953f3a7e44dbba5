//! Cuts a stream into blocks and writes them as a frame.

use bytes::BytesMut;

use super::Method;
use super::headers::{BlockHeader, Record, STORED};
use super::workers::{Job, Workers, append};
use crate::error::Result;
use crate::machine::buffer::Buffer;
use crate::options::Options;
use crate::stream::{Coder, Mode, at_most};

pub(crate) struct FrameEncoder {
    method: &'static Method,
    block_size: usize,
    workers: Workers,
    block: BytesMut,
    /// A job whose header has gone out and whose payload is next.
    payload: Option<Job>,
    checksum: crc32fast::Hasher,
    plain_len: u64,
    started: bool,
    ended: bool,
}

impl FrameEncoder {
    pub(crate) fn boxed(method: &'static Method, options: &Options) -> Box<dyn Coder> {
        Box::new(FrameEncoder {
            method,
            block_size: method.block_size(options.block_size),
            workers: Workers::new(options),
            block: BytesMut::new(),
            payload: None,
            checksum: crc32fast::Hasher::new(),
            plain_len: 0,
            started: false,
            ended: false,
        })
    }

    fn open_frame(&mut self, out: &mut Buffer) {
        if !std::mem::replace(&mut self.started, true) {
            Record::Start { method: self.method.id }.write(out);
        }
    }

    fn start_block(&mut self, is_last: bool) -> Result<()> {
        let mut job = self.workers.new_job(&mut self.block);
        job.header = BlockHeader { method: self.method.id, plain_len: job.input.len(), ..BlockHeader::default() };
        job.use_method(self.method);
        self.workers.start(job, is_last, encode_block)
    }

    /// Writes the header of the oldest block, if there is one.
    fn collect_block(&mut self, out: &mut Buffer) {
        let Some(mut job) = self.workers.collect() else { return };
        self.checksum.combine(job.checksum.as_ref().expect("encoding does not fail"));
        self.plain_len += job.header.plain_len as u64;
        job.header.checksum = self.checksum.clone().finalize();
        self.open_frame(out);
        Record::Block(job.header).write(out);
        self.payload = Some(job);
    }
}

fn encode_block(job: &mut Job) {
    let (coder, plain, coded) = job.parts();
    if coder.encode(plain, coded).is_none() || coded.len() >= plain.len() {
        coded.clear();
        coded.extend(plain);
        job.header.method = STORED;
    }
    job.header.coded_len = job.output.len();
    job.checksum.insert(crc32fast::Hasher::new()).update(&job.input);
}

impl Coder for FrameEncoder {
    fn step(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        if let Some(mut job) = self.payload.take() {
            std::mem::swap(out, &mut job.output);
            self.workers.recycle(job);
        }
        let piece = at_most(input, self.block_size - self.block.len());
        self.workers.admit(self.block.len() + piece.len(), self.method.memory_per_byte)?;
        append(&mut self.block, piece, self.block_size);

        let block_is_due = self.block.len() == self.block_size || mode != Mode::Run && !self.block.is_empty();
        let must_wait = block_is_due && self.workers.is_full();
        if block_is_due && !must_wait {
            self.start_block(mode != Mode::Run)?;
        }
        if out.is_empty() && (must_wait || mode != Mode::Run || self.workers.is_ready()) {
            self.collect_block(out);
        }
        if out.is_empty() && mode == Mode::Finish && !std::mem::replace(&mut self.ended, true) {
            self.open_frame(out);
            Record::End { plain_len: self.plain_len }.write(out);
        }
        Ok(piece.len())
    }

    /// A frame with no end is an error even after other frames, as no frame at all would not be.
    fn abort(&mut self, out: &mut Buffer) {
        self.open_frame(out);
    }
}
