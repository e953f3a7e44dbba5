//! What the two programs need beyond the public API. It is no part of that API and changes without notice.

use std::io::{self, BufRead, BufReader, Read, Seek};

pub use crate::excerpt::{Start, excerpt};
use crate::frame::Listing;
pub use crate::frame::{Find, Gap, ListedBlock, salvage};
pub use crate::machine::workspace::allocation_may_fail;
pub use crate::options::CodesFile;
use crate::stream::CHUNK;
pub use crate::study::{compare, explain, stats};
use crate::{Error, ErrorKind, Options, Reader, Stage};

pub const MAX_STAGES: usize = crate::chain::MAX_STAGES;

/// Whether the stage's output is text, given text.
pub fn writes_text(stage: Stage) -> bool {
    stage.row().output.is_text
}

/// Whether the stage writes the `.wpk` frame.
pub fn is_framed(stage: Stage) -> bool {
    stage.row().recipe.is_some()
}

/// Whether the error is one of damage to a `.wpk` file.
pub fn calls_for_salvage(error: &Error) -> bool {
    error.stage() == Some("wpk")
        && matches!(error.kind(), ErrorKind::Damaged | ErrorKind::Truncated | ErrorKind::Unsupported)
}

/// Whether two of the stage's outputs in a row decode to their inputs in a row.
pub fn concatenates(stage: Stage) -> bool {
    stage.row().output.concatenates
}

/// Whether the stage's suffix is all there is to know its output by, or the best there is.
pub fn is_known_by_suffix(stage: Stage) -> bool {
    stage.row().magic.is_none() || writes_text(stage)
}

/// Makes the `words` stage use the course's file pair, and returns the place of the codes file.
pub fn use_codes_file(options: &mut Options) -> CodesFile {
    options.codes_file.insert(CodesFile::default()).clone()
}

/// Makes a decoder with no stages copy input that has the magic of no compressor.
pub fn copy_plain_input(options: &mut Options) {
    options.copies_plain_input = true;
}

/// Checks the options as a constructor would.
pub fn validate(options: &Options) -> Result<(), Error> {
    options.validate()
}

/// Lets a first stage that needs its input twice read it ahead, as [`Reader::compress_seekable`] does.
pub fn preview<R: Read + Seek>(reader: &mut Reader<R>) -> io::Result<()> {
    reader.preview()
}

/// What the headers of a `.wpk` file say.
pub struct Contents {
    pub stages: Vec<&'static str>,
    pub blocks: u64,
    pub plain_len: u64,
    pub coded_len: u64,
}

/// Reads the headers alone if the input `can_seek`, and calls `report` with each block.
pub fn list(input: impl Read + Seek, can_seek: bool, mut report: impl FnMut(ListedBlock)) -> io::Result<Contents> {
    let (mut input, mut listing) =
        (BufReader::with_capacity(if can_seek { 512 } else { CHUNK }, input), Listing::default());
    while let bytes @ [_, ..] = input.fill_buf()? {
        listing.see(bytes, &mut report)?;
        let count = bytes.len();
        input.consume(count);
        if can_seek {
            input.seek_relative(listing.skip() as i64)?;
        }
    }
    listing.finish()?;
    let stages = listing.methods.iter().map(|&id| Stage::with_method(id).map_or("unknown", Stage::name)).collect();
    Ok(Contents { stages, blocks: listing.block_count(), plain_len: listing.plain_len(), coded_len: listing.coded_len })
}
