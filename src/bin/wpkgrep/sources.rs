//! Gets the files ready for grep, on other threads and ahead of their turn.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::sync::Arc;
use std::sync::mpsc::sync_channel;
use std::thread;

use crate::aliases::Alias;
use crate::plain::{self, Text};
use crate::system::streams::as_file;

/// Each may hold a decoded block.
const MOST_THREADS: usize = 4;
/// A longer text takes grep longer to search than to start.
const SHORT_TEXT: usize = 1 << 20;

/// A file's name, or `None` for standard input.
pub type Name = Option<OsString>;

pub enum Source {
    /// Grep opens it: it is plain, or grep should say what is wrong with it.
    AsItIs,
    /// A short text, and the warnings on it.
    Decoded(Alias, Vec<String>),
    Decoding(io::Result<Text>),
    /// A stream, which must not be touched before its turn.
    InTurn,
    /// Searching it would never end.
    TheOutput,
}

#[derive(Clone)]
pub struct Terms {
    pub skips_devices: bool,
    /// Standard output, if it is a file to which each match adds a line that matches.
    pub output: Option<Metadata>,
}

fn open(name: Option<&OsStr>) -> io::Result<File> {
    name.map_or_else(|| as_file(io::stdin()), File::open)
}

pub fn text_of(name: Option<&OsStr>) -> io::Result<Text> {
    Text::open(open(name)?, name.unwrap_or_default().as_ref())
}

fn source_of(name: Option<&OsStr>, terms: &Terms) -> Source {
    let Ok(metadata) = name.map_or_else(|| open(None)?.metadata(), fs::metadata) else { return Source::AsItIs };
    let is_same = |output: &Metadata| (output.dev(), output.ino()) == (metadata.dev(), metadata.ino());
    if !metadata.is_file() {
        let is_skipped = metadata.is_dir() || terms.skips_devices && name.is_some();
        return if is_skipped { Source::AsItIs } else { Source::InTurn };
    } else if terms.output.as_ref().is_some_and(is_same) {
        return Source::TheOutput;
    }
    let path = name.unwrap_or_default().as_ref();
    let file = match open(name).and_then(|file| Ok((plain::is_plain(&file, path)?, file))) {
        // Grep would take that name for standard input.
        Ok((true, _)) if path != "-" => return Source::AsItIs,
        Ok(_) if name.is_none() => return Source::InTurn,
        Ok((_, file)) => file,
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => return Source::AsItIs,
        // It is not left to grep, which might succeed, and take compressed bytes for text.
        Err(_) => return Source::InTurn,
    };
    let mut text = match Text::open(file, path) {
        Ok(text) => text,
        error => return Source::Decoding(error),
    };
    match text.take_if_short(SHORT_TEXT).map(|all| Alias::new(path.as_os_str(), &all)) {
        Some(Ok(alias)) => Source::Decoded(alias, text.warnings()),
        Some(Err(_)) => Source::InTurn,
        None => Source::Decoding(Ok(text)),
    }
}

/// The source of each of `names`, in order.
pub fn prepare(names: Arc<[Name]>, terms: Terms) -> impl Iterator<Item = Source> {
    let count = names.len();
    let threads = thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS).min(count);
    let start = |first: usize| {
        let (names, terms, (sender, receiver)) = (names.clone(), terms.clone(), sync_channel(0));
        let work = move || {
            let mut own = names[first..].iter().step_by(threads);
            own.try_for_each(|name| sender.send(source_of(name.as_deref(), &terms))).is_ok()
        };
        // Without the thread, its channel is closed, and its work is done in turn.
        drop(thread::Builder::new().spawn(work));
        receiver
    };
    let receivers: Vec<_> = (0..threads).map(start).collect();
    let next = move |index: usize| {
        receivers[index % threads].recv().unwrap_or_else(|_| source_of(names[index].as_deref(), &terms))
    };
    (0..count).map(next)
}
