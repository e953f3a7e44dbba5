//! The file of `--dictionary`, for every program that takes one.

use std::io::{self, Read};

use wordpack::{Dictionary, internal};

/// A longer file is no dictionary, and is not read to its end.
pub fn read(file: impl Read) -> io::Result<Dictionary> {
    let mut bytes = Vec::new();
    file.take(internal::LONGEST_DICTIONARY as u64 + 1).read_to_end(&mut bytes)?;
    Ok(Dictionary::new(&bytes)?)
}
