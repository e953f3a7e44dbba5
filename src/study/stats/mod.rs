//! `--stats`: each stage's figures, gathered by watching the bytes on both sides of its coder.

mod blocks;

use std::io::Read;

use crate::classic::{huffman, lz78, lzw, mtf, words};
use crate::error::Result;
use crate::machine::buffer::Buffer;
use crate::stream::{Coder, Mode, Note};
use crate::views::tally::{Sizes, SizesOnly, Tally};
use crate::{Options, Reader, Stage, chain};

/// Like [`Reader::compress`], with figures to be had from [`figures`].
pub fn compress<R: Read>(inner: R, stages: &[Stage], options: &Options) -> Result<Reader<R>> {
    Ok(Reader::around(
        inner,
        chain::encoder(stages, options, |stage, coder, options| watch(stage, coder, options, true))?,
    ))
}

/// Like [`Reader::decompress`], with figures to be had from [`figures`].
pub fn decompress<R: Read>(inner: R, stages: &[Stage], options: &Options) -> Result<Reader<R>> {
    Ok(Reader::around(
        inner,
        chain::decoder(stages, options, |stage, coder, options| watch(stage, coder, options, false))?,
    ))
}

/// Each stage's name and its lines of figures, once `reader` has been read to its end.
pub fn figures<R>(reader: &Reader<R>) -> Vec<(&'static str, String)> {
    let figures = |note| if let Note::Figures(stage, lines) = note { Some((stage, lines)) } else { None };
    reader.notes().into_iter().filter_map(figures).collect()
}

struct Watched {
    stage: Stage,
    coder: Box<dyn Coder>,
    is_encoder: bool,
    tally: Box<dyn Tally>,
    sizes: Sizes,
    report: Option<String>,
}

fn watch(stage: Stage, coder: Box<dyn Coder>, options: &Options, is_encoder: bool) -> Box<dyn Coder> {
    let tally: Box<dyn Tally> = match stage {
        Stage::Words => Box::new(words::stats::WordFigures::new(options)),
        Stage::Lz78Tags | Stage::Lz78Bits => Box::new(lz78::stats::Lz78::new(options)),
        Stage::Lzw => Box::new(lzw::stats::Lzw::new()),
        Stage::Huffman => Box::new(huffman::stats::Huffman::new()),
        Stage::Mtf => Box::new(mtf::stats::Mtf::default()),
        Stage::Text => Box::new(blocks::Blocks::default()),
        Stage::Lz78 | Stage::Z => Box::new(SizesOnly),
    };
    Box::new(Watched { stage, coder, is_encoder, tally, sizes: Sizes::default(), report: None })
}

impl Coder for Watched {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        let taken = self.coder.process(input, mode, out)?;
        let (plain, coded) = if self.is_encoder { (&input[..taken], &**out) } else { (&**out, &input[..taken]) };
        plain.chunks(crate::stream::CHUNK).try_for_each(|piece| self.tally.see_plain(piece))?;
        self.tally.see_coded(coded);
        self.sizes.plain += plain.len() as u64;
        self.sizes.coded += coded.len() as u64;
        if mode == Mode::Finish && out.is_empty() && self.report.is_none() {
            self.report = Some(self.tally.report(self.sizes)?);
        }
        Ok(taken)
    }

    fn abort(&mut self, out: &mut Buffer) {
        self.coder.abort(out);
    }

    fn preview(&mut self, input: &[u8]) -> Result<bool> {
        self.coder.preview(input)
    }

    fn notes(&self, notes: &mut Vec<Note>) {
        self.coder.notes(notes);
        notes.extend(self.report.clone().map(|lines| Note::Figures(self.stage.name(), lines)));
    }
}
