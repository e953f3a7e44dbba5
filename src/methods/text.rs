//! `text`: block sorting over words. A block goes through these steps, one to a file:
//!
//! 1. [`repeats`] takes out long matches, and [`noise`] gives up on what nothing would shrink.
//! 2. [`lines`] joins wrapped lines, whose breaks the column predicts.
//! 3. [`tokenizer`] cuts the text into words and separators, [`phrases`] merges those that keep occurring
//!    together, and [`alphabet`] numbers them in sorted order.
//! 4. [`sort`] applies the Burrows-Wheeler transform to those numbers, with the suffix sorter in [`induce`].
//! 5. Each becomes its rank among the recent ones or its frequency class ([`classes`]), and is coded: by
//!    [`tabled`] for prose, and by [`runs`] for everything else.
//!
//! A block that is not made of words skips steps 2 and 3, and its bytes are the symbols. The payload is a
//! range-coded section with each step's side information, in this order, and then the output of step 5.
//!
//! It is fast because steps 4 and 5 see a word where other block sorters see a byte, and because on prose no loop
//! of the decoder branches on the data or waits on one chain of cache misses.

use crate::dictionary::front_coding::max_tokens;
use crate::dictionary::vocabulary::Vocabulary;
use crate::entropy::range::{RangeDecoder, RangeEncoder};
use crate::entropy::varint;
use crate::frame::{BlockCoder, Method};
use crate::machine::buffer::{Buffer, scratch};
use crate::steps::classes::Classes;
use crate::steps::repeats::Repeats;
use crate::steps::tokens::Tokenizer;
use crate::steps::{lines, merging as phrases, noise, numbering as alphabet, ranks as symbols, sort, sort::induce};
use alphabet::Alphabet;
use lines::Wrapping;
use symbols::Ranked;

pub(crate) const METHOD: Method =
    Method { id: 4, default_block: 16 << 20, memory_per_byte: 15, coder: || Box::new(Text::default()) };

/// Room past a block's end for the decoder's wide copies, so that its output is allocated once.
const SLACK: usize = 256;

/// What the steps made of a block, and the bytes that each one costs.
#[derive(Default)]
pub(crate) struct Report {
    pub(crate) repeats: Step,
    pub(crate) joined_lines: Step,
    /// Nothing, if the symbols are bytes.
    pub(crate) vocabulary: Step,
    pub(crate) symbols: Step,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Step {
    pub(crate) count: usize,
    pub(crate) bytes: usize,
}

/// The working memory of both directions.
#[derive(Default)]
pub(crate) struct Text {
    repeats: Repeats,
    wrapping: Wrapping,
    tokenizer: Tokenizer,
    /// The encoder's copy of the block, which steps change in place.
    text: Buffer,
    sorter: induce::Sorter,
    symbols: Vec<u16>,
    coded: Buffer,
    /// One word for each symbol, which every step uses in its own way.
    work: Vec<u32>,
}

/// The side information, and how much of it each step wrote.
struct Side {
    coder: RangeEncoder,
    reported: usize,
}

impl Side {
    fn step(&mut self, count: usize) -> Step {
        let before = std::mem::replace(&mut self.reported, self.coder.len());
        Step { count, bytes: self.reported - before }
    }
}

impl Text {
    pub(crate) fn encode_and_report(&mut self, plain: &[u8], out: &mut Buffer) -> Option<Report> {
        let (mut side, mut report) = (Side { coder: RangeEncoder::new(), reported: 0 }, Report::default());
        let text = &mut self.text;
        self.repeats.find(plain);
        self.repeats.remove(plain, text);
        let text_len = text.len();
        if plain.len() - text_len + self.repeats.passed_over < plain.len() / 64 && noise::is_noise(text) {
            return None;
        }
        self.repeats.write(&mut side.coder);
        report.repeats = side.step(plain.len() - text_len);

        let work = scratch(&mut self.work, text_len);
        self.wrapping.join(text);
        let token_count = self.tokenizer.tokenize(text, work);
        side.coder.put_bits(token_count.is_some().into(), 1);
        let ranked = if let Some(count) = token_count {
            self.wrapping.write(text, &mut side.coder);
            report.joined_lines = side.step(self.wrapping.joined_lines());
            let merged = &mut Vocabulary::default();
            let (tokens, count) =
                phrases::merge(self.tokenizer.tokens(), &mut work[..count], max_tokens(text_len), merged);
            let symbols = scratch(&mut self.symbols, count);
            let alphabet = Alphabet::new(&tokens, &work[..count], symbols);
            // The text has been used up, and its memory serves the sorter.
            text.clear();
            let (_, before, _) = bytemuck::pod_align_to_mut(text.room(2 * count + 2));
            let starts = sort::transform_words(symbols, alphabet.len(), &mut self.sorter, work, before);
            let ranked = Ranked::new(symbols, starts, alphabet.len(), work);
            alphabet.write(&ranked.classes, &mut side.coder);
            report.vocabulary = side.step(tokens.vocabulary.len());
            report.symbols.count = count;
            ranked
        } else {
            report.symbols.count = text_len;
            // Bytes keep their line breaks.
            self.repeats.remove(plain, text);
            let starts = sort::transform(text, work);
            let ranked = Ranked::new(text, starts, 256, work);
            ranked.classes.write_for_bytes(&mut side.coder);
            ranked
        };

        self.coded.clear();
        ranked.write(&mut side.coder, text, &mut self.coded);
        report.symbols.bytes = self.coded.len();
        varint::put_section(out, &side.coder.finish());
        out.extend(&self.coded);
        Some(report)
    }
}

impl BlockCoder for Text {
    fn encode(&mut self, plain: &[u8], out: &mut Buffer) -> Option<()> {
        self.encode_and_report(plain, out).map(drop)
    }

    fn decode(&mut self, mut coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
        let side = &mut RangeDecoder::new(varint::take_section(&mut coded)?);
        let text_len = self.repeats.read(side, plain_len)?;
        if side.get_bits(1) == 1 {
            let breaks = lines::Breaks::read(side, text_len)?;
            let speller = alphabet::Speller::read(side, text_len)?;
            let pieces = symbols::decode(side, coded, &speller.classes, text_len, &mut self.work, &mut self.symbols)?;
            let (joined_len, start) = breaks.layout(text_len)?;
            out.room(plain_len + SLACK);
            out.advance(start);
            speller.spell(pieces, joined_len, out)?;
            breaks.restore(out, start)?;
        } else {
            let classes = Classes::read_for_bytes(side)?;
            out.room(plain_len);
            for piece in symbols::decode(side, coded, &classes, text_len, &mut self.work, &mut self.symbols)? {
                out.room(piece.len()).iter_mut().zip(piece).for_each(|(byte, &symbol)| *byte = symbol as u8);
                out.advance(piece.len());
            }
        }
        (out.len() == text_len).then(|| self.repeats.restore(out, plain_len))
    }
}
