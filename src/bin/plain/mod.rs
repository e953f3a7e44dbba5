//! The plain text of a file of any format, under up to a few layers.

mod format;
mod helper;
mod streams;
mod zip;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use wordpack::{Error, ErrorKind, Options, Reader, internal};

use crate::system::streams::Blocking;
use crate::system::{dictionary, shown, without_error_number};
use format::Format;
use helper::{Helper, Warnings};
use zip::Members;

const PIECE: usize = 128 << 10;
/// There are files that hold themselves.
const MOST_LAYERS: usize = 4;

/// For every layer of ours, in every file of the run.
static OPTIONS: OnceLock<Options> = OnceLock::new();

type Layer = Box<dyn BufRead + Send>;

/// An error is given again by every later read.
pub struct Text {
    reader: Layer,
    warnings: Warnings,
}

/// Which side of a copy failed.
pub enum Fault {
    Reading(io::Error),
    Writing(io::Error),
}

/// Loads the dictionary for all texts. None may have been opened yet.
pub fn use_dictionary(path: &Path) -> io::Result<()> {
    let loaded = File::open(path).and_then(dictionary::read);
    let loaded = loaded.map_err(|error| io::Error::other(format!("{}: {error}", path.display())))?;
    OPTIONS.get_or_init(|| Options::default().with_dictionary(&loaded));
    Ok(())
}

/// Whether a regular file is its own text, from where it stands. Nothing is taken from it.
pub fn is_plain(mut file: &File, name: &Path) -> io::Result<bool> {
    let mut head = [0; Format::HEAD];
    let len = file.stream_position().and_then(|start| file.read_at(&mut head, start))?;
    Ok(Format::of(&head[..len], name) == Format::Plain)
}

/// What went wrong, on one line, with the remedy if there is one.
pub fn cause(error: &io::Error) -> String {
    let remedy = match Error::from_io(error) {
        Some(error) if internal::calls_for_salvage(error) => "; wordpack --salvage rescues the intact blocks",
        Some(error) if error.kind() == ErrorKind::Reference => "; use wordpack -dc --patch-from",
        Some(error) if error.kind() == ErrorKind::Dictionary => "; name the right file with --dictionary",
        Some(error) if error.kind() == ErrorKind::MemoryLimit => "; use wordpack -dc --memory",
        _ => "",
    };
    shown(without_error_number(&error.to_string()) + remedy)
}

impl Text {
    pub fn open(mut file: File, name: &Path) -> io::Result<Text> {
        // A helper reads a regular file itself.
        let is_at_start = file.metadata()?.is_file() && file.stream_position()? == 0;
        let whole = is_at_start.then(|| file.try_clone()).transpose()?;
        let (stored, warnings) = (Box::new(BufReader::with_capacity(PIECE, Blocking(file))), Warnings::default());
        Ok(Text { reader: unwrap(stored, whole, name.into(), 0, &warnings)?, warnings })
    }

    /// All of it, if it is sound and shorter than `len`. Otherwise it is still all there to be read.
    pub fn take_if_short(&mut self, len: usize) -> Option<Vec<u8>> {
        let mut start = Vec::new();
        if self.reader.by_ref().take(len as u64).read_to_end(&mut start).is_ok_and(|count| count < len) {
            return Some(start);
        }
        self.reader = Box::new(Cursor::new(start).chain(std::mem::replace(&mut self.reader, Box::new(io::empty()))));
        None
    }

    pub fn copy_to(&mut self, out: &mut impl Write) -> Result<(), Fault> {
        copy(&mut self.reader, out)
    }

    /// What helpers have said, though they succeeded.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.lock().map(|all| all.iter().map(shown).collect()).unwrap_or_default()
    }
}

/// The plain text of `layer`, which lies `depth` layers deep, and may be the regular file `whole`.
fn unwrap(
    mut layer: Layer,
    whole: Option<File>,
    name: PathBuf,
    depth: usize,
    warnings: &Warnings,
) -> io::Result<Layer> {
    let head = Format::read_head(&mut layer, &name)?;
    let (format, layer) = (Format::of(&head, &name), Box::new(Cursor::new(head).chain(layer)));
    let inner: Layer = match format {
        Format::Plain => return Ok(layer),
        _ if depth == MOST_LAYERS => {
            return Err(io::Error::other(format!(
                "cannot be read: it has more than {MOST_LAYERS} layers of compression"
            )));
        }
        Format::Foreign(what, "unzip") => {
            let members = Members::open(what, layer, whole, depth + 1, warnings.clone())?;
            return Ok(Box::new(BufReader::with_capacity(PIECE, members)));
        }
        Format::Foreign(what, command) => {
            Box::new(BufReader::with_capacity(PIECE, Helper::filter(what, command, layer, whole, warnings.clone())?))
        }
        Format::Ours(stage) => Box::new(Reader::decompress(layer, &[stage], OPTIONS.get_or_init(Options::default))?),
    };
    unwrap(inner, None, name.with_extension(""), depth + 1, warnings)
}

fn copy(reader: &mut Layer, out: &mut impl Write) -> Result<(), Fault> {
    while let piece @ [_, ..] = reader.fill_buf().map_err(Fault::Reading)? {
        out.write_all(piece).map_err(Fault::Writing)?;
        let len = piece.len();
        reader.consume(len);
    }
    Ok(())
}
