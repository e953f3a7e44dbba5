//! The encoder of [short text](crate::format::short): small files, messages, flushed lines, and a dictionary's samples.

mod parse;
pub mod tally;
pub(crate) mod training;

use crate::dictionary::Dictionary;
use crate::entropy::range::RangeEncoder;
use crate::format::methods::{Coded, Ledger, short};
use crate::format::short::{LONGEST_RUN, Run};
use crate::machine::buckets::Buckets;
use crate::machine::buffer::Buffer;
use parse::Parse;

/// A run of text that hardly shrinks ends early, after this many steps. That keeps its memory to a few MiB.
const MOST_STEPS: usize = 160 << 10;
/// The index of a run has a bucket for every four bytes that it expects, up to this many.
const MOST_BUCKETS: usize = 16 << 10;

/// A run as it is written. It keeps its memory from one to the next.
#[derive(Default)]
pub(crate) struct Encoder {
    run: Run,
    index: Buckets,
    dictionary: Option<Dictionary>,
    level: u32,
    stream: Buffer,
    /// How many bytes of the last block were copied from the dictionary.
    from_dictionary: usize,
}

impl Encoder {
    pub(crate) fn new(level: u32, dictionary: Option<Dictionary>) -> Encoder {
        Encoder { dictionary, level, ..Encoder::default() }
    }

    pub(crate) fn dictionary(&self) -> Option<&Dictionary> {
        self.dictionary.as_ref()
    }

    /// Codes a block that no other will follow. Its bytes are then the [`stream`](Self::stream).
    pub(crate) fn code_alone(&mut self, plain: &[u8]) {
        // Narrow models pay for their time where there are fields, and those mostly hold numbers.
        let has_fields = || 12 * plain.iter().filter(|byte| byte.is_ascii_digit()).count() >= plain.len();
        self.open(plain, plain.len(), self.level <= 1 || self.level <= 6 && !has_fields());
    }

    /// The same for the first block of a run.
    pub(crate) fn code_first(&mut self, plain: &[u8]) {
        self.open(plain, LONGEST_RUN, false);
    }

    /// The same for a further one.
    pub(crate) fn code_next(&mut self, plain: &[u8]) {
        let mut stream = RangeEncoder::reusing(std::mem::take(&mut self.stream));
        self.add(&mut stream, plain);
        self.stream = stream.finish_for_reuse();
    }

    fn open(&mut self, plain: &[u8], expected_len: usize, is_broad: bool) {
        let mut stream = RangeEncoder::reusing(std::mem::take(&mut self.stream));
        self.restart(expected_len);
        if self.dictionary.is_none() {
            self.run.code_breadth(&mut stream, is_broad);
        }
        self.add(&mut stream, plain);
        self.stream = stream.finish_for_reuse();
    }

    fn restart(&mut self, expected_len: usize) {
        self.run.restart();
        self.index.reset((expected_len / 4).min(MOST_BUCKETS));
    }

    /// Whether a block of `len` bytes may go on from the run.
    pub(crate) fn has_room_for(&self, len: usize) -> bool {
        self.run.plain().len() + len <= LONGEST_RUN && self.run.lists().count() < MOST_STEPS
    }

    pub(crate) fn memory(&self) -> usize {
        self.run.memory()
    }

    fn add(&mut self, stream: &mut RangeEncoder, plain: &[u8]) {
        let (loaded, none) = (self.dictionary.as_ref().map(Dictionary::loaded), Buckets::default());
        let base_index = loaded.map_or(&none, |loaded| loaded.index.get_or_init(|| parse::index_of(&loaded.run)));
        let parse = Parse { plain, stream, index: &mut self.index, base_index };
        self.from_dictionary = self.run.add(loaded.map(|loaded| &loaded.run), plain.len(), parse);
    }

    pub(crate) fn stream(&self) -> &[u8] {
        &self.stream
    }

    /// Whether the last block has surely gained by the dictionary. What it has copied from there would otherwise be new
    /// text, which hardly shrinks to two thirds in a short block.
    pub(crate) fn has_gained(&self) -> bool {
        3 * self.stream.len() < 2 * self.from_dictionary
    }
}

/// Codes a block or a part that stands alone.
#[inline(never)]
pub(crate) fn encode(plain: &[u8], level: u32, ledger: &mut Ledger) -> Coded {
    let mut encoder = Encoder::new(level, None);
    encoder.code_alone(plain);
    ledger.note("steps", encoder.stream.len(), format_args!("{} literals and matches", encoder.run.lists().count()));
    encoder.stream.release_spare();
    short::write(encoder.stream)
}
