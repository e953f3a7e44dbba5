//! The framed stages, which are told block by block.

use super::{Format, Narrator, codes, lz78};
use crate::error::Result;
use crate::frame::Method;
use crate::machine::buffer::Buffer;
use crate::methods::text::Text;
use crate::options::MemoryLimit;
use crate::stream::gather;
use crate::{Options, Stage};

/// Tells the steps of one block.
pub(super) trait BlockNarrator: Send + Sync + 'static {
    /// What starts a line of remarks.
    fn remark(&self) -> &'static str {
        ""
    }

    fn tell(&mut self, plain: &[u8], out: &mut Buffer) -> Result<()>;
}

pub(super) fn of_stage(stage: Stage, options: &Options, format: Format) -> Box<dyn Narrator> {
    match stage {
        Stage::Words => by_block(stage, options, codes::WordsBlock(format)),
        Stage::Lz78 => by_block(stage, options, lz78::Lz78Block(options.memory_limit())),
        _ => by_block(stage, options, TextCosts::default()),
    }
}

fn by_block(stage: Stage, options: &Options, narrator: impl BlockNarrator) -> Box<dyn Narrator> {
    let method = stage.row().method.expect("the stage is framed");
    let (block_size, limit) = (method.block_size(options.block_size), options.memory_limit());
    Box::new(Blocks { narrator, method, block_size, limit, block: Vec::new(), count: 0 })
}

struct Blocks<N> {
    narrator: N,
    method: &'static Method,
    block_size: usize,
    limit: MemoryLimit,
    block: Vec<u8>,
    count: u64,
}

impl<N: BlockNarrator> Narrator for Blocks<N> {
    fn tell(&mut self, mut input: &[u8], out: &mut Buffer) -> Result<()> {
        while !input.is_empty() {
            input = &input[gather(&mut self.block, self.block_size, input)..];
            self.limit.check("a block", self.block.len() * self.method.memory_per_byte)?;
            if self.block.len() == self.block_size {
                self.end(out)?;
            }
        }
        Ok(())
    }

    fn end(&mut self, out: &mut Buffer) -> Result<()> {
        if self.block.is_empty() {
            return Ok(());
        }
        self.count += 1;
        let (mut coded, plain_len) = (Buffer::default(), self.block.len());
        let outcome = match (self.method.coder)().encode(&self.block, &mut coded) {
            Some(()) if coded.len() < plain_len => format!("coded in {}", coded.len()),
            _ => "stored, as coding them would save nothing".into(),
        };
        writeln!(out, "{}block {}: {plain_len} bytes, {outcome}", self.narrator.remark(), self.count);
        self.narrator.tell(&self.block, out)?;
        self.block.clear();
        Ok(())
    }
}

/// What each step of `text` costs.
#[derive(Default)]
struct TextCosts(Text);

impl BlockNarrator for TextCosts {
    fn tell(&mut self, plain: &[u8], out: &mut Buffer) -> Result<()> {
        let mut coded = Buffer::default();
        let Some(report) = self.0.encode_and_report(plain, &mut coded) else {
            writeln!(out, "samples show that it is noise");
            return Ok(());
        };
        let unit = if report.vocabulary.count > 0 { "tokens" } else { "bytes" };
        let steps = [
            ("long repeats", report.repeats.bytes, format!("{} bytes taken out", report.repeats.count)),
            ("line breaks", report.joined_lines.bytes, format!("{} lines joined", report.joined_lines.count)),
            ("vocabulary", report.vocabulary.bytes, format!("{} distinct tokens", report.vocabulary.count)),
            ("sorted symbols", report.symbols.bytes, format!("{} {unit}", report.symbols.count)),
        ];
        let rest = coded.len() - steps.iter().map(|step| step.1).sum::<usize>();
        writeln!(out, "{:16}{:>10}  for", "step", "bytes");
        for (step, bytes, subject) in steps.into_iter().chain([("tables", rest, "decoding them".into())]) {
            writeln!(out, "{step:16}{bytes:10}  {subject}");
        }
        Ok(())
    }
}
