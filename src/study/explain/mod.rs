//! `--explain`: a stage's steps as a table, in place of its output. Rows go out as the input comes in.

mod decoding;

use std::io::Read;

use crate::classic::{huffman, lz78, lzw, mtf, words, z};
use crate::error::{Error, Result};
use crate::machine::buffer::Buffer;
use crate::stream::{Coder, Mode, Pipe, Pump, at_most};
use crate::views::blocks;
pub use crate::views::narrator::Format;
use crate::views::narrator::Narrator;
use crate::{Options, Reader, Stage, chain};

/// A row is many times longer than the input that it tells of.
const PIECE: usize = 4 << 10;

/// Whether `stage` can be shown in `format`.
pub fn can_show(stage: Stage, format: Format) -> bool {
    format == Format::Text || matches!(stage, Stage::Huffman | Stage::Words)
}

/// Reads the steps of the last of `stages`, on what the others make of `inner`.
pub fn steps<R: Read>(inner: R, stages: &[Stage], options: &Options, format: Format) -> Result<Reader<R>> {
    options.validate()?;
    let (&last, before) = stages.split_last().ok_or_else(|| Error::invalid_options("there is no stage to explain"))?;
    let narrator: Box<dyn Narrator> = match last {
        Stage::Words if options.codes_file.is_some() => Box::new(words::explain::WordsPair::new(options, format)),
        Stage::Text | Stage::Words | Stage::Lz78 => of_framed_stage(last, options, format),
        Stage::Huffman => Box::new(huffman::explain::Bytes::new(format)),
        Stage::Lz78Tags | Stage::Lz78Bits => Box::new(lz78::explain::Lz78::new(usize::MAX, options.memory_limit())),
        Stage::Lzw => Box::new(lzw::explain::Encoding::new()),
        Stage::Mtf => Box::new(mtf::explain::Searches::new(options.memory_limit(), false)),
        Stage::Z => Box::new(z::explain::UnixCodes::new(true)),
    };
    let mut coder: Box<dyn Coder> = Box::new(Narration { narrator, opened: false, ended: false });
    // The `z` narrator reads what the encoder wrote.
    for stage in if last == Stage::Z { stages } else { before }.iter().rev() {
        coder = Pipe::join(chain::stage_encoder(*stage, options), coder);
    }
    Ok(Reader::around(inner, Pump::new(coder, options.max_output)))
}

/// Reads the steps of the decoder that `inner` meets first: that of the last of `stages`, or else the one it shows.
pub fn decoding_steps<R: Read>(inner: R, stages: &[Stage], options: &Options) -> Result<Reader<R>> {
    // More than one block at a time would only wait for the narrator.
    let options = Options { threads: 1, ..options.clone() };
    Ok(Reader::around(inner, chain::decoder(&stages[stages.len().saturating_sub(1)..], &options, decoding::narrated)?))
}

fn of_framed_stage(stage: Stage, options: &Options, format: Format) -> Box<dyn Narrator> {
    let recipe = stage.row().recipe.expect("the stage is framed");
    match stage {
        Stage::Words => blocks::by_block(recipe, options, words::explain::WordsBlock(format)),
        Stage::Lz78 => blocks::by_block(recipe, options, lz78::explain::Lz78Block(options.memory_limit())),
        _ => blocks::by_block(recipe, options, blocks::Costs),
    }
}

struct Narration {
    narrator: Box<dyn Narrator>,
    opened: bool,
    ended: bool,
}

impl Coder for Narration {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        if !std::mem::replace(&mut self.opened, true) {
            out.extend(self.narrator.heading().as_bytes());
        }
        let input = at_most(input, PIECE);
        if !input.is_empty() {
            self.narrator.tell(input, out)?;
        } else if mode == Mode::Finish && !std::mem::replace(&mut self.ended, true) {
            self.narrator.end(out)?;
        }
        Ok(input.len())
    }
}
