//! A file or standard input, opened and counted.

use std::collections::HashSet;
use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use rustix::event::PollFlags;

use crate::arguments::Command;
use crate::changes::{self, Watch};
use crate::failure::Failure;
use crate::reference;
use crate::system::shown;
use crate::system::streams::{Blocking, as_file, wait};

/// A file under any name: its device and inode.
pub type Identity = (u64, u64);

pub fn identity(metadata: &Metadata) -> Identity {
    (metadata.dev(), metadata.ino())
}

/// What the file at `path` is like, or standard input for `-`.
pub fn metadata_of(path: &Path) -> Option<Metadata> {
    if path == "-" { as_file(io::stdin()).ok()?.metadata().ok() } else { fs::metadata(path).ok() }
}

/// The files that the command reads, none of which it may overwrite. `found` is what its inputs are like.
pub fn identities(command: &Command, found: impl Iterator<Item = Identity>) -> HashSet<Identity> {
    let codes = command.codes.as_deref().filter(|_| command.decodes()).and_then(metadata_of);
    found.chain(codes.as_ref().map(identity)).chain(reference::identity_of(command)).collect()
}

pub struct Input {
    /// As messages show it.
    pub name: String,
    pub metadata: Metadata,
    /// How many bytes have been read.
    pub position: Arc<AtomicU64>,
    /// For a regular file.
    watch: Option<Watch>,
    file: File,
}

impl Input {
    pub fn open(path: &Path) -> Result<Input, Failure> {
        let (name, file) =
            if path == "-" { ("(stdin)".into(), as_file(io::stdin())) } else { (shown(path), File::open(path)) };
        let (metadata, file) =
            file.and_then(|file| Ok((file.metadata()?, file))).map_err(|error| Failure::of(&name, error))?;
        if metadata.is_dir() {
            return Err(Failure::new(&name, "is a directory; pass -r for its files, or pack it with tar -I wordpack"));
        }
        let watch = metadata.is_file().then(|| Watch::new(&file, &metadata));
        Ok(Input { name, metadata, position: Arc::default(), watch, file })
    }

    /// Files that the system makes up as they are read have no length, and may differ each time.
    pub fn can_seek(&self) -> bool {
        self.metadata.is_file() && self.metadata.len() > 0 || self.metadata.file_type().is_block_device()
    }

    pub fn is_terminal(&self) -> bool {
        self.metadata.file_type().is_char_device() && self.file.is_terminal()
    }

    /// All of it, if that is within the memory limit.
    pub fn read_whole(&self, memory: u64) -> Result<Vec<u8>, Failure> {
        let mut contents = Vec::new();
        self.take(memory.saturating_add(1))
            .read_to_end(&mut contents)
            .map_err(|error| Failure::of(&self.name, error))?;
        if contents.len() as u64 > memory {
            return Err(Failure::new(
                &self.name,
                format_args!("is larger than the limit of {memory} bytes; raise --memory"),
            ));
        }
        Ok(contents)
    }

    /// Whether there is something to read within that time, or the end.
    pub fn is_ready(&self, patience: Duration) -> io::Result<bool> {
        Ok(self.metadata.is_file() || wait(self.file.as_fd(), PollFlags::IN, Some(patience))?)
    }

    /// Once the work is done: a failure if the file has shrunk or been overwritten, and a warning if it has grown.
    pub fn changes(&self) -> Result<Option<String>, Failure> {
        let verdict = self.watch.as_ref().map_or(Ok(None), |watch| watch.verdict(&self.file));
        verdict.map_err(|error| Failure::of(&self.name, error))
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn has_writer(&self) -> bool {
        changes::has_writer(&self.file)
    }
}

impl Read for &Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match &self.watch {
            Some(watch) => watch.read(&self.file, buffer)?,
            None => Blocking(&self.file).read(buffer)?,
        };
        self.position.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

impl Seek for &Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        // A second pass is counted afresh.
        if !matches!(to, SeekFrom::Current(0..)) {
            self.position.store(0, Ordering::Relaxed);
        }
        match &self.watch {
            Some(watch) => watch.seek(&self.file, to),
            None => (&self.file).seek(to),
        }
    }
}
