//! `-d --explain`. The real decoder runs first, so a narrator sees only good input, and faults get their usual words.

use crate::classic::{huffman, lz78, lzw, mtf, words, z};
use crate::error::Result;
use crate::machine::buffer::Buffer;
use crate::stream::{Coder, Mode, Note, at_most};
use crate::views::narrator::{Format, Narrator};
use crate::{Options, Stage};

/// What a narrator is shown.
#[derive(PartialEq)]
enum Subject {
    Coded,
    Plain,
    Blocks,
}

struct Narrated {
    decoder: Box<dyn Coder>,
    narrator: Box<dyn Narrator>,
    subject: Subject,
    plain: Buffer,
    opened: bool,
    ended: bool,
}

/// A coder that takes what `decoder` takes, and gives its steps.
pub(super) fn narrated(stage: Stage, decoder: Box<dyn Coder>, options: &Options) -> Box<dyn Coder> {
    let (narrator, subject): (Box<dyn Narrator>, _) = match (stage, &options.codes_file) {
        (Stage::Lzw, _) => (Box::new(lzw::explain::Decoding::new()), Subject::Coded),
        (Stage::Z, _) => (Box::new(z::explain::UnixCodes::new(false)), Subject::Coded),
        (Stage::Lz78Tags, _) => (lz78::explain::decoding_tags(options), Subject::Coded),
        (Stage::Lz78Bits, _) => (lz78::explain::decoding_bits(options), Subject::Coded),
        (Stage::Huffman, _) => (Box::new(huffman::explain::HzipWalk::new()), Subject::Coded),
        (Stage::Words, Some(file)) => (Box::new(words::explain::PairWalk::new(&file.get(), options)), Subject::Coded),
        (Stage::Mtf, _) => (Box::new(mtf::explain::Searches::new(options.memory_limit(), true)), Subject::Plain),
        // A block's tags or codes are the same in both directions.
        (Stage::Text | Stage::Words | Stage::Lz78, _) => {
            (super::of_framed_stage(stage, options, Format::Text), Subject::Blocks)
        }
    };
    Box::new(Narrated { decoder, narrator, subject, plain: Buffer::default(), opened: false, ended: false })
}

impl Coder for Narrated {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        if !std::mem::replace(&mut self.opened, true) {
            out.extend(self.narrator.heading().as_bytes());
        }
        // Byte by byte, so that every step before a fault is told.
        let input = if self.subject == Subject::Blocks { input } else { at_most(input, 1) };
        loop {
            self.plain.clear();
            let taken = self.decoder.process(input, mode, &mut self.plain)?;
            self.narrator.tell(if self.subject == Subject::Coded { &input[..taken] } else { &self.plain }, out)?;
            let is_done = mode == Mode::Finish && self.plain.is_empty() && !std::mem::replace(&mut self.ended, true);
            if is_done || self.subject == Subject::Blocks {
                self.narrator.end(out)?;
            }
            if taken > 0 || !out.is_empty() || self.plain.is_empty() {
                return Ok(taken);
            }
        }
    }

    fn notes(&self, notes: &mut Vec<Note>) {
        self.decoder.notes(notes);
    }
}
