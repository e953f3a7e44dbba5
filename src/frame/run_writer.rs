//! Writes the blocks of short text that the calling thread codes itself: flushed ones, and messages.

use super::run_reader::check_memory;
use crate::encoder::short::Encoder;
use crate::error::Result;
use crate::format::headers::{BlockHeader, Header};
use crate::format::methods::{Method, STORED, short};
use crate::machine::buffer::Buffer;
use crate::machine::memory_limit::MemoryLimit;
use crate::options::Options;

/// A longer message may do better by another method than with the dictionary, even one that suits it.
const SURE_GAIN: usize = 8 << 10;

pub(super) struct RunWriter {
    /// It has the dictionary, if there is one.
    encoder: Encoder,
    /// For messages that are coded without.
    bare: Encoder,
    memory: MemoryLimit,
    /// Whether the frame's last block belongs to the encoder's run.
    is_open: bool,
}

/// Where a block stands.
#[derive(Clone, Copy)]
pub(super) enum Setting {
    /// In a frame, whose checksum is this at the block's end.
    InFrame(u32),
    /// It is a short frame.
    Alone,
}

/// Appends a block of `plain`, whose payload is the two `pieces`.
pub(super) fn write_block(method: &Method, plain: &[u8], pieces: [&[u8]; 2], setting: Setting, out: &mut Buffer) {
    let (checksum, is_alone) = match setting {
        Setting::InFrame(checksum) => (checksum, false),
        Setting::Alone => (crc32fast::hash(plain), true),
    };
    let (plain_len, coded_len) = (plain.len(), pieces[0].len() + pieces[1].len());
    Header::Block(BlockHeader { method: method.id, plain_len, coded_len, checksum, restarts: false, is_alone })
        .write(out);
    pieces.iter().for_each(|piece| out.extend(piece));
}

impl RunWriter {
    pub(super) fn new(options: &Options) -> RunWriter {
        RunWriter {
            encoder: Encoder::new(options.level, options.dictionary.clone()),
            bare: Encoder::new(options.level, None),
            memory: options.memory_limit(),
            is_open: false,
        }
    }

    pub(super) fn is_open(&self) -> bool {
        self.is_open
    }

    /// Another kind of block is next.
    pub(super) fn close(&mut self) {
        self.is_open = false;
    }

    /// Appends a block that goes on from the last, or else opens a run.
    pub(super) fn write_flushed(&mut self, plain: &[u8], checksum: u32, out: &mut Buffer) -> Result<()> {
        let continues = self.is_open && self.encoder.has_room_for(plain.len());
        if continues {
            check_memory(self.memory, self.encoder.memory())?;
            self.encoder.code_next(plain);
        } else {
            self.encoder.code_first(plain);
        }
        self.is_open = self.write(plain, continues, Setting::InFrame(checksum), out);
        Ok(())
    }

    /// Appends the block that the encoder has just coded. Returns false if that has grown so much that it is stored.
    fn write(&self, plain: &[u8], continues: bool, setting: Setting, out: &mut Buffer) -> bool {
        let (method, id): (_, &[u8]) = match self.encoder.dictionary() {
            _ if continues => (&short::CONTINUED, &[]),
            Some(dictionary) => (&short::PRIMED, &dictionary.loaded().id),
            None => (&short::FLUSHED, &[]),
        };
        // Some noise among text is worth a little, to keep the run. Much of it is not.
        let stream = self.encoder.stream();
        let is_kept = id.len() + stream.len() <= short::longest_payload(plain.len()).min(plain.len() + 64);
        match is_kept {
            true => write_block(method, plain, [id, stream], setting, out),
            false => write_block(&STORED, plain, [&[], plain], setting, out),
        }
        is_kept
    }

    /// Appends a short frame that needs the dictionary, if there is one. Returns whether nothing else is worth trying.
    pub(super) fn write_primed(&mut self, plain: &[u8], out: &mut Buffer) -> bool {
        self.encoder.dictionary().is_some() && {
            self.encoder.code_alone(plain);
            self.write(plain, false, Setting::Alone, out) && self.encoder.has_gained() && plain.len() <= SURE_GAIN
        }
    }

    /// Appends a short frame that needs none.
    pub(super) fn write_bare(&mut self, plain: &[u8], out: &mut Buffer) {
        self.bare.code_alone(plain);
        let stream = Some(self.bare.stream()).filter(|stream| stream.len() < plain.len());
        let (method, payload) = stream.map_or((&STORED, plain), |stream| (&short::METHOD, stream));
        write_block(method, plain, [&[], payload], Setting::Alone, out);
    }
}
