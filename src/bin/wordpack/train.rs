//! `--train`: from files of samples to the file of a dictionary.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use wordpack::internal::{self, Samples};
use wordpack::{Options, Reader};

use crate::access;
use crate::arguments::{Command, Verbosity};
use crate::failure::{Failure, say_plainly};
use crate::input::{self, Input};
use crate::output::{Output, Terms};

/// A longer file is taken in pieces, so that a log of any length needs no more memory.
const PIECE: usize = 1 << 20;

pub fn run(command: &Command, max_len: usize) -> Result<(), Failure> {
    // A folder of samples may hold the dictionaries that were made of it before.
    let files: Vec<&PathBuf> = command.files.iter().filter(|path| !is_dictionary(path)).collect();
    let inputs = files.iter().filter_map(|path| Some(input::identity(&input::metadata_of(path)?))).collect();
    let is_private = !files.iter().all(|path| is_public(path).unwrap_or(false));
    let terms = Terms { inputs: &inputs, model: None, is_private, force: command.force };
    let mut output = Output::open(command.output.as_deref().unwrap_or("-".as_ref()), terms)?;
    output.expect_binary()?;

    let (mut samples, mut options, mut len) = (Samples::default(), command.options.clone(), 0);
    internal::copy_plain_input(&mut options);
    for path in files {
        let input = Input::open(path)?;
        len += add(&input, &options, &mut samples).map_err(|error| Failure::of(&input.name, error))?;
    }
    let dictionary = samples.train(max_len).map_err(|error| Failure::of("--train", error))?;
    output.complete(&dictionary, true)?;
    if command.verbosity == Verbosity::Verbose {
        say_plainly(&format!("{}: {} bytes, from {len} bytes of samples\n", output.name, dictionary.len()));
    }
    Ok(())
}

pub fn is_dictionary(path: &Path) -> bool {
    let mut head = [0; internal::DICTIONARY.len()];
    path != "-"
        && path.is_file()
        && File::open(path).and_then(|file| file.read_exact_at(&mut head, 0)).is_ok()
        && head == internal::DICTIONARY
}

/// Whether anyone may read the file. A dictionary holds pieces of its samples, so it is private unless they all are not.
fn is_public(path: &Path) -> io::Result<bool> {
    let allows = |path: &Path, right: u32| -> io::Result<bool> {
        Ok(fs::metadata(path)?.mode() & right == right && !access::has_list(&File::open(path)?))
    };
    Ok(path != "-"
        && path.is_file()
        && allows(path, 0o044)?
        && fs::canonicalize(path)?.ancestors().skip(1).all(|folder| allows(folder, 0o011).unwrap_or(false)))
}

/// Adds the plain text of `input`, and returns its length.
fn add(input: &Input, options: &Options, samples: &mut Samples) -> io::Result<u64> {
    let (mut text, mut piece, mut len) = (Reader::decompress(input, &[], options)?, Vec::new(), 0);
    loop {
        let count = text.by_ref().take(PIECE as u64).read_to_end(&mut piece)?;
        let line_end = piece.iter().rposition(|&byte| byte == b'\n').filter(|_| count == PIECE);
        let whole = line_end.map_or(piece.len(), |end| end + 1);
        samples.add(&piece[..whole]);
        piece.drain(..whole);
        len += count as u64;
        if count < PIECE {
            return Ok(len);
        }
    }
}
