//! Where output goes, and the checks that keep it from destroying anything.

use std::collections::HashSet;
use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Write};
use std::os::unix::fs::FileTypeExt;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use crate::access::Model;
use crate::disk::Folders;
use crate::failure::Failure;
use crate::input::{Identity, Input, identity};
use crate::staged::Staged;
use crate::system::shown;
use crate::system::streams::{Blocking, as_file, check_written};

const BINARY: &str = "is a terminal, and the output is binary; redirect it, or pass -f";

/// What an output must respect.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub inputs: &'a HashSet<Identity>,
    /// The file whose owner, mode and time it takes.
    pub model: Option<&'a Input>,
    /// Whether only its owner may use it, if it has no model.
    pub is_private: bool,
    pub force: bool,
}

pub struct Output {
    /// As messages show it.
    pub name: String,
    sink: Sink,
    /// Whether this is a terminal that must be spared binary data.
    text_only: bool,
    /// What waits for its turn on a direct sink, and how much may.
    held: Option<(Vec<u8>, u64)>,
}

enum Sink {
    /// Standard output, a device or a FIFO.
    Direct(Arc<Stream>),
    Staged(Box<Staged>),
}

/// An open file, and what it was like then.
struct Stream {
    file: File,
    metadata: Option<Metadata>,
    is_terminal: bool,
}

impl Stream {
    fn new(file: File) -> Arc<Stream> {
        Arc::new(Stream { metadata: file.metadata().ok(), is_terminal: file.is_terminal(), file })
    }

    /// It is looked at once. With many small inputs, asking again would be a quarter of all system calls.
    fn standard_output() -> io::Result<Arc<Stream>> {
        static KNOWN: OnceLock<Arc<Stream>> = OnceLock::new();
        let open = || as_file(io::stdout()).map(|file| KNOWN.get_or_init(|| Stream::new(file)));
        KNOWN.get().map_or_else(open, Ok).cloned()
    }
}

pub fn print(text: &str) -> Result<(), Failure> {
    let terms = Terms { inputs: &HashSet::new(), model: None, is_private: false, force: true };
    Output::open(Path::new("-"), terms)?.complete(text.as_bytes(), false)
}

fn holds_data(metadata: &Metadata) -> bool {
    metadata.is_file() || metadata.file_type().is_block_device()
}

/// Standard output or error, if `path` is a link to it such as `/dev/stdout`, which must not be replaced.
fn standard_stream(path: &Path, target: &Metadata) -> Option<Arc<Stream>> {
    let mut streams = [Stream::standard_output(), as_file(io::stderr()).map(Stream::new)].into_iter().flatten();
    streams.find(|stream| path.is_symlink() && stream.metadata.as_ref().map(identity) == Some(identity(target)))
}

impl Output {
    /// Opens `path`, or standard output for `-`.
    pub fn open(path: &Path, terms: Terms<'_>) -> Result<Output, Failure> {
        let name = if path == "-" { "(stdout)".into() } else { shown(path) };
        let failed = |error| Failure::of(&name, error);
        let stdout = (path == "-").then(Stream::standard_output).transpose().map_err(failed)?;
        let existing = stdout.as_ref().map_or_else(|| fs::metadata(path).ok(), |stdout| stdout.metadata.clone());

        if existing.as_ref().is_some_and(|file| holds_data(file) && terms.inputs.contains(&identity(file))) {
            return Err(Failure::new(&name, "is also an input, and is never overwritten"));
        }
        let sink = match (stdout.or_else(|| standard_stream(path, existing.as_ref()?)), existing) {
            (Some(stream), _) => Sink::Direct(stream),
            (_, Some(special)) if !special.is_file() => {
                Sink::Direct(Stream::new(File::options().write(true).open(path).map_err(failed)?))
            }
            _ if !terms.force && path.symlink_metadata().is_ok() => {
                return Err(Failure::new(&name, "exists already; pass -f to overwrite it"));
            }
            _ => {
                let model = terms.model.map(|input| Model::of(input.file(), &input.metadata));
                let mode = model.as_ref().map_or(if terms.is_private { 0o600 } else { 0o666 }, Model::private_mode);
                Sink::Staged(Staged::create(path, mode, model, terms.force).map_err(failed)?.into())
            }
        };
        let text_only = !terms.force && matches!(&sink, Sink::Direct(stream) if stream.is_terminal);
        Ok(Output { name, sink, text_only, held: None })
    }

    pub fn is_terminal(&self) -> bool {
        matches!(&self.sink, Sink::Direct(stream) if stream.is_terminal)
    }

    /// Whether the bytes end up in a file of their own.
    pub fn is_file(&self) -> bool {
        self.file().is_some()
    }

    /// That file, which can be read back.
    pub fn file(&self) -> Option<&File> {
        match &self.sink {
            Sink::Direct(_) => None,
            Sink::Staged(staged) => Some(staged.file()),
        }
    }

    /// Refuses ahead of time output that is known to be binary.
    pub fn expect_binary(&self) -> Result<(), Failure> {
        if self.text_only { Err(Failure::new(&self.name, BINARY)) } else { Ok(()) }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        if self.text_only && bytes.contains(&0) {
            return self.expect_binary();
        }
        match (&mut self.sink, &mut self.held) {
            (Sink::Staged(staged), _) => staged.append(bytes),
            (Sink::Direct(stream), None) => Blocking(&stream.file).write_all(bytes),
            (_, Some((held, most))) if (held.len() + bytes.len()) as u64 > *most => {
                Err(io::ErrorKind::OutOfMemory.into())
            }
            (_, Some((held, _))) => {
                held.try_reserve(bytes.len()).map_err(io::Error::from).and_then(|()| held.write_all(bytes))
            }
        }
        .map_err(|error| Failure::writing(&self.name, error))
    }

    /// Keeps what would be written directly until it is committed, and fails past `most` bytes.
    pub fn hold(&mut self, most: u64) {
        self.held = Some((Vec::new(), most));
    }

    /// Makes a file take its name with its first bytes, and stay whatever happens then.
    pub fn name_early(&mut self) {
        if let Sink::Staged(staged) = &mut self.sink {
            staged.name_early();
        }
    }

    /// Ends the writing of a file, and hears what its file system has left to say.
    pub fn close(&mut self) -> Result<(), Failure> {
        match &mut self.sink {
            Sink::Direct(_) => Ok(()),
            Sink::Staged(staged) => staged.close().map_err(|error| Failure::of(&self.name, error)),
        }
    }

    /// Gives a closed file its name, and a stream what was held back. With `durably`, a file's bytes are on the disk.
    pub fn commit(&mut self, durably: bool) -> Result<(), Failure> {
        if let Some((held, _)) = self.held.take().filter(|_| !self.is_file()) {
            self.write(&held)?;
        }
        match &mut self.sink {
            Sink::Direct(stream) if stream.metadata.as_ref().is_some_and(holds_data) => check_written(&stream.file),
            Sink::Direct(_) => Ok(()),
            Sink::Staged(staged) => staged.commit(durably),
        }
        .map_err(|error| Failure::of(&self.name, error))
    }

    /// Writes all that there is to write, and commits it.
    pub fn complete(&mut self, bytes: &[u8], durably: bool) -> Result<(), Failure> {
        self.write(bytes)?;
        self.close()?;
        self.commit(durably)
    }

    /// Puts the name of a committed file on the disk.
    pub fn sync_name(&self, folders: &mut Folders) -> io::Result<()> {
        match &self.sink {
            Sink::Direct(_) => Ok(()),
            Sink::Staged(staged) => staged.sync_name(folders),
        }
    }
}
