//! The list of stages. Adding one takes a module, a variant and a row of [`TABLE`].

use std::fmt;
use std::str::FromStr;

use crate::classic::{huffman, lz78, lzw, mtf, words, z};
use crate::encoder::recipe::{self, Recipe};
use crate::error::{Error, Result};
use crate::frame::{FrameDecoder, FrameEncoder};
use crate::options::Options;
use crate::stream::{Coder, TwoPass, signature};

/// A way to turn a byte stream into another, and back. Every stage takes any input.
///
/// It parses from its [`name`](Self::name) in any letter case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// The method that suits each block and the level, in the `.wpk` frame. The default, and the one that makes the
    /// smallest files.
    #[default]
    Text,
    /// A Huffman code over words and separators, in the `.wpk` frame.
    Words,
    /// LZ78 tags, packed, in the `.wpk` frame.
    Lz78,
    /// LZ78 tags as lines of text, such as `<1, B>`.
    Lz78Tags,
    /// LZ78 tags as the characters `0` and `1`. The index width is not stored, so decoding may need
    /// [`Options::index_bits`].
    Lz78Bits,
    /// LZW with 12-bit codes: `.zzz`.
    Lzw,
    /// A Huffman code over bytes: `.hzip`.
    Huffman,
    /// Move-to-front over words, with text as output.
    Mtf,
    /// LZW as Unix `compress` writes it: `.Z`.
    Z,
}

/// How a decoder came to be chosen.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Choice {
    Named,
    Guessed,
}

/// What a stage's output is like.
#[derive(Clone, Copy)]
pub(crate) struct Output {
    pub(crate) is_text: bool,
    /// Whether two outputs in a row decode to their inputs in a row.
    pub(crate) concatenates: bool,
}

/// Everything that the rest of the crate knows about a stage.
pub(crate) struct StageRow {
    stage: Stage,
    name: &'static str,
    suffix: &'static str,
    /// What its output always starts with.
    pub(crate) magic: Option<&'static [u8]>,
    /// How it codes blocks, if it writes the frame.
    pub(crate) recipe: Option<&'static Recipe>,
    pub(crate) output: Output,
    pub(crate) encoder: fn(&Options) -> Box<dyn Coder>,
    pub(crate) decoder: fn(&Options, Choice) -> Result<Box<dyn Coder>>,
}

/// In the order of the variants.
static TABLE: &[StageRow] = &[
    StageRow {
        stage: Stage::Text,
        name: "text",
        suffix: ".wpk",
        magic: Some(signature::WPK),
        recipe: Some(&recipe::TEXT),
        output: Output { is_text: false, concatenates: true },
        encoder: |options| FrameEncoder::boxed(&recipe::TEXT, options),
        decoder: frame_decoder,
    },
    StageRow {
        stage: Stage::Words,
        name: "words",
        suffix: ".wpk",
        magic: Some(signature::WPK),
        recipe: Some(&words::block::RECIPE),
        output: Output { is_text: false, concatenates: true },
        encoder: |options| match &options.codes_file {
            None => FrameEncoder::boxed(&words::block::RECIPE, options),
            Some(file) => {
                TwoPass::boxed(words::pair::Census::new(file.clone(), options.memory_limit()), options.memory_limit())
            }
        },
        decoder: |options, choice| match &options.codes_file {
            None => frame_decoder(options, choice),
            Some(file) => Ok(Box::new(words::pair::Decoder::new(&file.get(), options.memory_limit())?)),
        },
    },
    StageRow {
        stage: Stage::Lz78,
        name: "lz78",
        suffix: ".wpk",
        magic: Some(signature::WPK),
        recipe: Some(&lz78::RECIPE),
        output: Output { is_text: false, concatenates: true },
        encoder: |options| FrameEncoder::boxed(&lz78::RECIPE, options),
        decoder: frame_decoder,
    },
    StageRow {
        stage: Stage::Lz78Tags,
        name: "lz78-tags",
        suffix: ".tags",
        magic: None,
        recipe: None,
        output: Output { is_text: true, concatenates: false },
        encoder: |options| Box::new(lz78::tags::Encoder::new(options.memory_limit())),
        decoder: |options, _| Ok(Box::new(lz78::tags::Decoder::new(options.memory_limit()))),
    },
    StageRow {
        stage: Stage::Lz78Bits,
        name: "lz78-bits",
        suffix: ".bits",
        magic: None,
        recipe: None,
        output: Output { is_text: true, concatenates: false },
        encoder: |options| Box::new(lz78::bits::Encoder::new(options)),
        decoder: |options, _| Ok(Box::new(lz78::bits::Decoder::new(options))),
    },
    StageRow {
        stage: Stage::Lzw,
        name: "lzw",
        suffix: ".zzz",
        magic: None,
        recipe: None,
        output: Output { is_text: false, concatenates: false },
        encoder: |_| Box::new(lzw::Encoder::new()),
        decoder: |_, _| Ok(Box::new(lzw::Decoder::new())),
    },
    StageRow {
        stage: Stage::Huffman,
        name: "huffman",
        suffix: ".hzip",
        magic: None,
        recipe: None,
        output: Output { is_text: false, concatenates: true },
        encoder: |options| TwoPass::boxed(huffman::Histogram::new(), options.memory_limit()),
        decoder: |_, _| Ok(Box::new(huffman::Decoder::new())),
    },
    StageRow {
        stage: Stage::Mtf,
        name: "mtf",
        suffix: ".mtf",
        magic: Some(signature::MTF),
        recipe: None,
        output: Output { is_text: true, concatenates: true },
        encoder: |options| Box::new(mtf::Encoder::new(options.memory_limit())),
        decoder: |options, choice| Ok(Box::new(mtf::Decoder::new(options.memory_limit(), choice == Choice::Guessed))),
    },
    StageRow {
        stage: Stage::Z,
        name: "z",
        suffix: ".Z",
        magic: Some(signature::UNIX_COMPRESS),
        recipe: None,
        output: Output { is_text: false, concatenates: false },
        encoder: |options| Box::new(z::Encoder::new(options.z_bits)),
        decoder: |_, _| Ok(Box::new(z::Decoder::new(()))),
    },
];

/// Blocks name their own methods, so every framed stage reads what any of them wrote.
fn frame_decoder(options: &Options, _: Choice) -> Result<Box<dyn Coder>> {
    Ok(FrameDecoder::boxed(options))
}

impl Stage {
    /// Every stage, the default first.
    pub fn all() -> impl Iterator<Item = Stage> + Clone {
        TABLE.iter().map(|row| row.stage)
    }

    /// Its name on the command line, such as `lzw`.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// What it adds to a file's name, such as `.zzz`.
    pub fn suffix(self) -> &'static str {
        self.row().suffix
    }

    pub(crate) fn row(self) -> &'static StageRow {
        &TABLE[self as usize]
    }

    pub(crate) fn with_method(id: u8) -> Option<Stage> {
        Stage::all().find(|stage| stage.row().recipe.is_some_and(|recipe| recipe.method.id == id))
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Stage {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Stage::all().find(|stage| stage.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<_> = Stage::all().map(Stage::name).collect();
            Error::invalid_options(format!("unknown stage {name:?}; the stages are {}", names.join(", ")))
        })
    }
}
