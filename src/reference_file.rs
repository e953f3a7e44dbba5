//! A file that an output cannot be restored without, such as that of [`Options::patch_from`](crate::Options::patch_from).
//! It is opened once, and watched while it is in use.

use std::fmt::Display;
use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::error::{Error, ErrorKind, Result};

/// A regular file that patches copy from, or that holds the programs' dictionary.
#[derive(Debug)]
pub struct ReferenceFile {
    /// What it is for and its name as it was given, for messages.
    title: String,
    name: PathBuf,
    /// It is absolute, since the host may change its folder.
    path: PathBuf,
    file: Mutex<File>,
    opened: Metadata,
}

impl ReferenceFile {
    /// `role` is what messages call it.
    pub fn open(name: &Path, role: &str) -> Result<ReferenceFile> {
        let title = format!("the {role} {}", name.display());
        let failed = |error| refusal(&title, format_args!("cannot be read: {error}"));
        // Opening a FIFO would wait for its writer.
        if !fs::metadata(name).map_err(failed)?.is_file() {
            return Err(refusal(&title, "is not a regular file, so it cannot be read in place"));
        }
        let (file, path) = (File::open(name).map_err(failed)?, std::path::absolute(name).map_err(failed)?);
        Ok(ReferenceFile {
            opened: file.metadata().map_err(failed)?,
            title,
            name: name.into(),
            path,
            file: Mutex::new(file),
        })
    }

    /// What messages call it.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The path that it was opened by.
    pub fn name(&self) -> &Path {
        &self.name
    }

    /// What it was like when it was opened.
    pub fn metadata(&self) -> &Metadata {
        &self.opened
    }

    /// The open file, which may stand anywhere.
    pub fn file(&self) -> MutexGuard<'_, File> {
        self.file.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads it from its start, whatever other readers do.
    pub(crate) fn reader(self: &Arc<Self>) -> impl Read + Seek + Send + Sync + use<> {
        Cursor { reference: self.clone(), position: 0 }
    }

    /// Fails if it has been written to. That is all that matters to a decoder.
    pub(crate) fn check_unchanged(&self) -> Result<()> {
        let state = |metadata: &Metadata| (metadata.len(), metadata.modified().ok());
        let now = self.file().metadata().map_err(|error| self.unreadable(&error))?;
        if state(&now) == state(&self.opened) { Ok(()) } else { Err(self.changed()) }
    }

    /// Fails unless its path still leads to it, untouched. Otherwise a patch that is made of it may never be restored.
    pub fn check_in_place(&self) -> Result<()> {
        self.check_unchanged()?;
        let now = match fs::metadata(&self.path) {
            // A folder above the working one may be closed to us. Removing or renaming the file still shows in it.
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => self.file().metadata(),
            found => found,
        };
        if now.is_ok_and(|now| version(&now) == version(&self.opened)) { Ok(()) } else { Err(self.changed()) }
    }

    pub(crate) fn refusal(&self, cause: impl Display) -> Error {
        refusal(&self.title, cause)
    }

    pub(crate) fn unreadable(&self, error: &io::Error) -> Error {
        match Error::from_io(error) {
            Some(own) if matches!(own.kind(), ErrorKind::MemoryLimit | ErrorKind::System) => own.clone(),
            _ => self.refusal(format_args!("cannot be read: {error}")),
        }
    }

    pub(crate) fn changed(&self) -> Error {
        let cause = format!("{} changed, or was moved or removed, while in use", self.title);
        Error::new(ErrorKind::InputChanged, cause)
    }
}

fn refusal(title: &str, cause: impl Display) -> Error {
    Error::new(ErrorKind::Reference, format!("{title} {cause}"))
}

/// Which file it is, and when anything was last done to it. Unlike the modification time, that cannot be put back.
#[cfg(unix)]
fn version(metadata: &Metadata) -> impl PartialEq + use<> {
    use std::os::unix::fs::MetadataExt;
    (metadata.dev(), metadata.ino(), metadata.ctime(), metadata.ctime_nsec())
}

#[cfg(not(unix))]
fn version(metadata: &Metadata) -> impl PartialEq + use<> {
    (metadata.len(), metadata.created().ok(), metadata.modified().ok())
}

struct Cursor {
    reference: Arc<ReferenceFile>,
    position: u64,
}

impl Read for Cursor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = self.reference.file();
        file.seek(SeekFrom::Start(self.position))?;
        file.read(buffer).inspect(|&count| self.position += count as u64)
    }
}

impl Seek for Cursor {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => self.reference.opened.len().checked_add_signed(distance),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
