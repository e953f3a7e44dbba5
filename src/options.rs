//! The settings that stages read.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use crate::dictionary::Dictionary;
use crate::error::{Error, Result};
use crate::machine::memory_limit::MemoryLimit;
use crate::reference_file::ReferenceFile;

/// The usual value of [`Options::long`].
pub const USUAL_WINDOW: u64 = 512 << 20;
/// Less is a mistake, such as the logarithm that zstd takes. The format allows no more.
const WINDOWS: RangeInclusive<u64> = 1 << 10..=1 << 40;

/// Settings and limits. A stage ignores those that do not concern it.
///
/// ```
/// let mut options = wordpack::Options::default().with_level(9).with_max_output(1 << 30);
/// options.z_bits = 12;
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Threads for each stage that writes or reads the `.wpk` frame; 0, the default, means one per core.
    /// The output does not depend on it.
    pub threads: usize,
    /// The level of [`Stage::Text`](crate::Stage::Text), 1 to 9: 1 is the fastest, 9 is the smallest,
    /// and the default is 6. Decoders need not be told.
    pub level: u32,
    /// Plain bytes in a `.wpk` block. By default it goes by the stage and the level. The format allows
    /// 16 MiB at most, and a larger value means 16 MiB.
    pub block_size: Option<u64>,
    /// Bytes that each stage may spend on whatever grows with its input: vocabularies, one endless word,
    /// blocks times threads. Fewer threads are used before the input is refused. The default is 1 GiB.
    pub memory: u64,
    /// The most bytes to produce. By default there is no limit.
    pub max_output: Option<u64>,
    /// The widest code that [`Stage::Z`](crate::Stage::Z) writes, 10 to 16. The default is 16.
    pub z_bits: u32,
    /// The index width of [`Stage::Lz78Bits`](crate::Stage::Lz78Bits), 1 to 32. By default it follows
    /// from the input.
    pub index_bits: Option<u32>,
    /// Makes [`Stage::Text`](crate::Stage::Text) also find repeats across blocks, up to this many bytes back: 1 KiB to
    /// 1 TiB. They count against [`memory`](Self::memory) in both directions. Decoders need not be told.
    pub long: Option<u64>,
    /// Makes [`Stage::Text`](crate::Stage::Text) also find repeats in this file, the *reference*, which decoders then
    /// need too. It is opened when a stream is made and read in place, and a `.wpk` file stands for its plain bytes.
    pub patch_from: Option<PathBuf>,
    /// Makes [`Stage::Text`](crate::Stage::Text) keep a small change to the input small in the output. It does not go
    /// with [`long`](Self::long).
    pub rsyncable: bool,
    /// What [`Stage::Text`](crate::Stage::Text) starts from for an input of up to 64 KiB, and for flushed ones. Decoders
    /// then need the same. It does not go with the three settings above.
    pub dictionary: Option<Dictionary>,
    /// Whether blocks of up to 256 KiB are coded in 6 MiB of address space that the calling thread keeps until it ends.
    /// That is the default, since it makes short inputs faster. Without it, no memory outlives a stream.
    pub thread_cache: bool,
    /// The file of `patch_from`, in options that have been prepared.
    pub(crate) reference: Option<Arc<ReferenceFile>>,
    pub(crate) codes_file: Option<CodesFile>,
    pub(crate) copies_plain_input: bool,
    pub(crate) ends_full_blocks: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            threads: 0,
            level: 6,
            block_size: None,
            memory: 1 << 30,
            max_output: None,
            z_bits: 16,
            index_bits: None,
            long: None,
            patch_from: None,
            rsyncable: false,
            dictionary: None,
            thread_cache: true,
            reference: None,
            codes_file: None,
            copies_plain_input: false,
            ends_full_blocks: false,
        }
    }
}

impl Options {
    /// Sets [`level`](Self::level).
    #[must_use]
    pub fn with_level(self, level: u32) -> Self {
        Options { level, ..self }
    }

    /// Sets [`threads`](Self::threads).
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Options { threads, ..self }
    }

    /// Sets [`block_size`](Self::block_size).
    #[must_use]
    pub fn with_block_size(self, bytes: u64) -> Self {
        Options { block_size: Some(bytes), ..self }
    }

    /// Sets [`memory`](Self::memory).
    #[must_use]
    pub fn with_memory(self, bytes: u64) -> Self {
        Options { memory: bytes, ..self }
    }

    /// Sets [`max_output`](Self::max_output).
    #[must_use]
    pub fn with_max_output(self, bytes: u64) -> Self {
        Options { max_output: Some(bytes), ..self }
    }

    /// Sets [`long`](Self::long).
    #[must_use]
    pub fn with_long(self, window: u64) -> Self {
        Options { long: Some(window), ..self }
    }

    /// Sets [`patch_from`](Self::patch_from).
    #[must_use]
    pub fn with_patch_from(self, reference: impl Into<PathBuf>) -> Self {
        Options { patch_from: Some(reference.into()), ..self }
    }

    /// Sets [`rsyncable`](Self::rsyncable).
    #[must_use]
    pub fn with_rsyncable(self, rsyncable: bool) -> Self {
        Options { rsyncable, ..self }
    }

    /// Sets [`dictionary`](Self::dictionary).
    #[must_use]
    pub fn with_dictionary(self, dictionary: &Dictionary) -> Self {
        Options { dictionary: Some(dictionary.clone()), ..self }
    }

    /// The options as a stream keeps them: checked, and with the reference open.
    pub(crate) fn prepared(&self) -> Result<Options> {
        self.validate()?;
        let reference = match (&self.reference, &self.patch_from) {
            (None, Some(path)) => Some(Arc::new(ReferenceFile::open(path, "reference")?)),
            (reference, _) => reference.clone(),
        };
        Ok(Options { reference, ..self.clone() })
    }

    pub(crate) fn validate(&self) -> Result<()> {
        if self.block_size == Some(0) {
            return Err(Error::invalid_options("the block size must be at least 1 byte"));
        }
        if !(1..=9).contains(&self.level) {
            return Err(Error::invalid_options(format!("the level must be 1 to 9, not {}", self.level)));
        }
        if let Some(window) = self.long.filter(|window| !WINDOWS.contains(window)) {
            return Err(Error::invalid_options(format!("the long window is a size from 1K to 1T, not {window}")));
        }
        if self.long.is_some() && self.rsyncable {
            return Err(Error::invalid_options("long and rsyncable do not go together, as each piece stands alone"));
        }
        if self.dictionary.is_some() && (self.long.is_some() || self.patch_from.is_some() || self.rsyncable) {
            return Err(Error::invalid_options("a dictionary does not go with long, patch_from or rsyncable"));
        }
        require_within("the widest code", self.z_bits, 10..=16)?;
        self.index_bits.map_or(Ok(()), |bits| require_within("the index width", bits, 1..=32))
    }

    pub(crate) fn memory_limit(&self) -> MemoryLimit {
        MemoryLimit(self.memory)
    }
}

fn require_within(what: &str, bits: u32, range: RangeInclusive<u32>) -> Result<()> {
    if range.contains(&bits) {
        return Ok(());
    }
    Err(Error::invalid_options(format!("{what} must be {} to {} bits, not {bits}", range.start(), range.end())))
}

/// The second file of the `words` stage's course format, shared between the stage and the program:
/// the encoder fills it and the decoder reads it.
#[derive(Clone, Debug, Default)]
pub struct CodesFile(Arc<Mutex<Arc<Vec<u8>>>>);

impl CodesFile {
    /// Replaces the contents.
    pub fn set(&self, contents: Vec<u8>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Arc::new(contents);
    }

    /// The contents.
    pub fn get(&self) -> Arc<Vec<u8>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
