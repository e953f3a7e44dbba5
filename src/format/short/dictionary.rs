//! The file of a dictionary, which is its samples, coded one after another. To load it is to decode them, and to keep
//! the [`Run`] that this leaves.
//!
//! ```text
//! dictionary = magic version stream checksum
//! stream     = (length sample)* 0
//! ```

use super::{LONGEST_BLOCK, Run};
use crate::entropy::range::{Model, RangeDecoder, RangeEncoder};
use crate::error::{Error, ErrorKind, Result};
use crate::stream::signature::DICTIONARY;

const VERSION: u8 = 1;
/// The bytes of a file beside its stream.
pub(crate) const OVERHEAD: usize = DICTIONARY.len() + 1 + 4;
/// These two bound the memory that a made-up file can ask for.
const MOST_TEXT: usize = 8 << 20;
const MOST_STEPS: usize = 1 << 19;
/// No file within those bounds is longer.
pub(crate) const LONGEST_FILE: usize = 8 << 20;

/// How a block names its dictionary: the first three bytes of that one's checksum.
pub(crate) type Id = [u8; 3];

/// As it is shown.
pub(crate) fn number_of(id: Id) -> u32 {
    u32::from_le_bytes([id[0], id[1], id[2], 0])
}

/// Whether a dictionary may hold so much.
pub(crate) fn is_within_limits(run: &Run) -> bool {
    run.text().len() <= MOST_TEXT && run.lists().count() <= MOST_STEPS
}

/// Writes the lengths, and all around the samples.
pub(crate) struct Writer {
    pub(crate) stream: RangeEncoder,
    lens: Model,
}

impl Writer {
    pub(crate) fn new() -> Self {
        Writer { stream: RangeEncoder::new(), lens: Model::default() }
    }

    /// A sample of `len` bytes must follow, with a [`Run::begin_message`] after it.
    pub(crate) fn announce(&mut self, len: usize) {
        self.stream.put_number(&mut self.lens, len);
    }

    pub(crate) fn finish(mut self) -> Vec<u8> {
        self.announce(0);
        let mut file = [DICTIONARY, &[VERSION], &self.stream.finish()].concat();
        file.extend(crc32fast::hash(&file).to_le_bytes());
        file
    }
}

pub(crate) fn read(file: &[u8]) -> Result<(Id, Run)> {
    let refusal = |cause: &str| Error::new(ErrorKind::Dictionary, cause);
    let damaged = || refusal("the dictionary is damaged or cut short");
    let rest = file.strip_prefix(DICTIONARY).ok_or_else(|| refusal("this is not a dictionary of wordpack's"))?;
    let (rest, &checksum @ [id @ .., _]) = rest.split_last_chunk::<4>().ok_or_else(damaged)?;
    if file.len() > LONGEST_FILE || crc32fast::hash(&file[..file.len() - 4]).to_le_bytes() != checksum {
        return Err(damaged());
    }
    let [VERSION, stream @ ..] = rest else { return Err(refusal("the dictionary needs a newer wordpack")) };
    let (mut stream, mut lens, mut run) = (RangeDecoder::new(stream), Model::default(), Run::default());
    run.restart();
    while let len @ 1.. = stream.get_number(&mut lens) {
        if len > LONGEST_BLOCK || run.decode(None, &mut stream, len).is_none() || !is_within_limits(&run) {
            return Err(damaged());
        }
        run.begin_message();
    }
    run.models.prune();
    run.lists.pack();
    Ok((id, run))
}
