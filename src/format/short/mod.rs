//! The model of short text, as in `docs/short-format.md`. Its block starts from what is already known, and holds no tables.
//!
//! A block is a row of [`steps`]: literals, and matches that may reach into the text before it. It is a reduced-offset
//! LZ77, so a match names its source by its place in one of the [`lists`], and not by its distance. The [`models`] start
//! from built-in [`odds`] or from those of a [`dictionary`], and are made only for the contexts that the text meets. So
//! the cost of a block is in proportion to its length, however much is known.

pub(crate) mod dictionary;
pub(crate) mod lists;
pub(crate) mod models;
pub(crate) mod odds;
pub(crate) mod steps;

use crate::entropy::channel::Channel;
use crate::entropy::range::RangeDecoder;
use crate::machine::buffer::Buffer;
use crate::machine::cpu::dispatch;
use lists::Lists;
use models::{Broad, Fixed, Learning, Models, Predict};
use steps::{Coder, Cursor, Step};

/// The most plain bytes in a block, and in a run.
pub(crate) const LONGEST_BLOCK: usize = 64 << 10;
pub(crate) const LONGEST_RUN: usize = 1 << 20;
/// A block up to this long that starts from a dictionary teaches the models nothing. It would gain about 1% by that.
const LONGEST_FIXED: usize = 8 << 10;
/// What a message is taken to follow, so that its first bytes have a context too.
const PRELUDE: [u8; 8] = [b'\n'; 8];

/// All that some blocks in a row have made known. A loaded dictionary is one too, and serves others as their *base*.
#[derive(Default)]
pub(crate) struct Run {
    text: Buffer,
    lists: Lists,
    models: Models,
    cursor: Cursor,
    /// Whether it does without narrow models.
    is_broad: bool,
}

/// What one direction does with a block, whichever way its symbols are predicted.
pub(crate) trait Pass {
    type Output;

    fn run(self, coder: Coder<'_, impl Predict>) -> Self::Output;
}

impl Run {
    /// Forgets all, and keeps its memory.
    pub(crate) fn restart(&mut self) {
        self.text.clear();
        self.lists.clear();
        self.models.clear();
        self.is_broad = false;
        self.begin_message();
    }

    /// The first thing in a run that has no base: a bit that says whether it does without narrow models.
    pub(crate) fn code_breadth(&mut self, channel: &mut impl Channel, is_broad: bool) {
        self.is_broad = channel.below(2, is_broad.into()) == 1;
    }

    /// The next block is not taken to go on from the last, though it knows of it.
    pub(crate) fn begin_message(&mut self) {
        self.text.extend(&PRELUDE);
        self.cursor = Cursor::default();
    }

    /// The plain bytes since the restart.
    pub(crate) fn plain(&self) -> &[u8] {
        self.text.get(PRELUDE.len()..).unwrap_or_default()
    }

    /// The same after the prelude, as addresses count them.
    pub(crate) fn text(&self) -> &[u8] {
        &self.text
    }

    pub(crate) fn lists(&self) -> &Lists {
        &self.lists
    }

    /// The bytes that it has in use.
    pub(crate) fn memory(&self) -> usize {
        self.text.len() + self.lists.memory() + self.models.memory()
    }

    /// Adds a block of `len` bytes by way of `pass`.
    #[inline(always)]
    pub(crate) fn add<P: Pass>(&mut self, base: Option<&Run>, len: usize, pass: P) -> P::Output {
        let (is_fixed, none) = (base.is_some() && self.plain().is_empty() && len <= LONGEST_FIXED, Run::default());
        let (Run { text, lists, models, cursor, is_broad }, base) = (self, base.unwrap_or(&none));
        if is_fixed {
            dispatch(
                #[inline(always)]
                |_| pass.run(Coder::new(base, (text, lists, cursor), Fixed(&base.models), len)),
            )
        } else if *is_broad {
            dispatch(
                #[inline(always)]
                |_| {
                    pass.run(Coder::new(
                        base,
                        (text, lists, cursor),
                        Broad(Learning::new(models, &base.models, len)),
                        len,
                    ))
                },
            )
        } else {
            dispatch(
                #[inline(always)]
                |_| pass.run(Coder::new(base, (text, lists, cursor), Learning::new(models, &base.models, len), len)),
            )
        }
    }

    /// The same with no base, and with `predictor` in the place of the models.
    pub(crate) fn add_with<P: Pass>(&mut self, predictor: impl Predict, len: usize, pass: P) -> P::Output {
        pass.run(Coder::new(&Run::default(), (&mut self.text, &mut self.lists, &mut self.cursor), predictor, len))
    }

    /// As [`decode`](Self::decode), for the first block of a new run.
    pub(crate) fn decode_first(
        &mut self,
        base: Option<&Run>,
        stream: &mut RangeDecoder<'_>,
        len: usize,
    ) -> Option<&[u8]> {
        self.restart();
        if base.is_none() {
            self.code_breadth(stream, false);
        }
        self.decode(base, stream, len)
    }

    /// Adds a block of `len` bytes, and returns them. `None` if it is damaged, and then the run is of no more use.
    pub(crate) fn decode(&mut self, base: Option<&Run>, stream: &mut RangeDecoder<'_>, len: usize) -> Option<&[u8]> {
        self.add(base, len, Decode(stream))?;
        Some(&self.text[self.text.len() - len..])
    }
}

struct Decode<'a, 'b>(&'a mut RangeDecoder<'b>);

impl Pass for Decode<'_, '_> {
    type Output = Option<()>;

    #[inline(always)]
    fn run(self, mut coder: Coder<'_, impl Predict>) -> Option<()> {
        let mut stream = *self.0;
        while !coder.is_done() {
            coder.code(&mut stream, Step::LITERAL)?;
        }
        coder.finish();
        *self.0 = stream;
        Some(())
    }
}
