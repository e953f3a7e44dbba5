//! What the programs need beyond the public API. It is no part of that API and changes without notice.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::sync::Arc;

pub use crate::encoder::choice::survey;
pub use crate::encoder::short::tally::tally;
pub use crate::encoder::short::training::Samples;
pub use crate::excerpt::{Start, excerpt};
pub use crate::format::history::Reach;
use crate::frame::Listing;
pub use crate::frame::{Find, Gap, ListedBlock, salvage, streams_at_once};
pub use crate::machine::pages::mapped_bytes;
pub use crate::machine::pool::{Pool, Promise};
pub use crate::options::{CodesFile, USUAL_WINDOW};
pub use crate::reference_file::ReferenceFile;
use crate::stream::CHUNK;
pub use crate::stream::signature::{DICTIONARY, FOREIGN, Foreign, is_wpk};
pub use crate::study::{compare, explain, stats};
use crate::{Error, ErrorKind, Options, Reader, Stage};

pub const LONGEST_DICTIONARY: usize = crate::format::short::dictionary::LONGEST_FILE;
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

/// What the stage's output always starts with.
pub fn magic(stage: Stage) -> Option<&'static [u8]> {
    stage.row().magic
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

/// Makes a block that is full go out whole, so that a caller who counts bytes knows which of them still wait.
pub fn end_full_blocks(options: &mut Options) {
    options.ends_full_blocks = true;
}

/// Opens the reference now, for all streams that are made with these options.
pub fn open_reference(options: &mut Options) -> Result<Option<Arc<ReferenceFile>>, Error> {
    *options = options.prepared()?;
    Ok(options.reference.clone())
}

/// Makes an encoder with these options write a file that needs no reference and no dictionary.
pub fn forget_reference(options: &mut Options) {
    (options.patch_from, options.reference, options.dictionary) = (None, None, None);
}

/// Checks the options as a constructor would.
pub fn validate(options: &Options) -> Result<(), Error> {
    options.validate()
}

/// Lets a first stage that needs its input twice read it ahead, as [`Reader::compress_seekable`] does.
pub fn preview<R: Read + Seek>(reader: &mut Reader<R>) -> io::Result<()> {
    reader.preview()
}

/// Makes the next bytes of `reader` all that its stages can pass on of the input so far.
pub fn flush<R>(reader: &mut Reader<R>) {
    reader.flush_stages();
}

/// The plain bytes in a full block, if the stage writes blocks and ends each when it is full.
pub fn block_size(stage: Stage, options: &Options) -> Option<usize> {
    stage.row().recipe.filter(|_| !options.rsyncable).map(|recipe| recipe.block_size(options))
}

/// What the headers of a `.wpk` file say.
pub struct Contents {
    pub stages: Vec<&'static str>,
    pub reaches: Vec<Reach>,
    pub dictionaries: Vec<u32>,
    pub blocks: u64,
    pub plain_len: u64,
    pub coded_len: u64,
    /// What ended the listing early. The figures are then those of the whole blocks before it.
    pub fault: Option<io::Error>,
}

/// Reads the headers alone if the input `can_seek`, and calls `report` with each block.
pub fn list(input: impl Read + Seek, can_seek: bool, mut report: impl FnMut(ListedBlock)) -> Contents {
    let (mut input, mut listing) =
        (BufReader::with_capacity(if can_seek { 512 } else { CHUNK }, input), Listing::default());
    let mut read = || {
        let len = can_seek.then(|| remaining_len(&mut input)).transpose()?;
        while let bytes @ [_, ..] = input.fill_buf()? {
            let in_frame =
                |error: Error| if error.kind() == ErrorKind::WrongFormat { error } else { error.in_stage("wpk") };
            listing.see(bytes, &mut report).map_err(in_frame)?;
            let count = bytes.len();
            input.consume(count);
            len.map_or(Ok(()), |len| input.seek_relative(listing.skip(len) as i64))?;
        }
        Ok(listing.finish().map_err(|error| error.in_stage("wpk"))?)
    };
    let fault = read().err();
    let Listing { methods, reaches, dictionaries, block_count: blocks, plain_len, coded_len, .. } = listing;
    let stages = methods.iter().map(|&id| Stage::with_method(id).map_or("unknown", Stage::name)).collect();
    Contents { stages, reaches, dictionaries, blocks, plain_len, coded_len, fault }
}

fn remaining_len(input: &mut impl Seek) -> io::Result<u64> {
    let (start, end) = (input.stream_position()?, input.seek(SeekFrom::End(0))?);
    input.seek(SeekFrom::Start(start)).map(|_| end.saturating_sub(start))
}
