//! A file that gets its name only once it is complete, and that no error or signal leaves behind.

use std::fs::{self, File, TryLockError};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use crate::access::Model;
use crate::disk::{Folders, folder_of};
use crate::system::streams::close;
use crate::unfinished::Unfinished;

const PREFIX: &str = ".wordpack-";
/// Zeros that fill this much, from a multiple of it on, become a hole. Shorter holes would only scatter the file.
const HOLE: u64 = 32 << 10;

/// It holds a lock on the file, by which other runs know that it is not done.
pub struct Staged {
    file: File,
    len: u64,
    /// As relative as the destination, so that it needs no right on the folders above.
    temporary: PathBuf,
    destination: PathBuf,
    model: Option<Model>,
    may_replace: bool,
    naming: Naming,
    _unfinished: Unfinished,
}

/// When the file takes its name.
#[derive(PartialEq)]
enum Naming {
    OnceComplete,
    WithFirstBytes,
    Done,
}

/// Whether `path` has the name of some run's unfinished output.
pub fn is_temporary(path: &Path) -> bool {
    let number = path.file_name().and_then(|name| name.to_str()?.strip_prefix(PREFIX));
    number.is_some_and(|number| number.len() == 16 && number.bytes().all(|byte| byte.is_ascii_hexdigit()))
}

/// Whether it is one, and that run is still alive.
pub fn is_in_progress(path: &Path) -> bool {
    matches!(try_lock(path), Some(Err(TryLockError::WouldBlock)))
}

/// Whether it is one, and that run has been killed.
pub fn is_abandoned(path: &Path) -> bool {
    // A run that ends well gives up the name before the lock.
    matches!(try_lock(path), Some(Ok(()))) && path.exists()
}

fn try_lock(path: &Path) -> Option<Result<(), TryLockError>> {
    let path = Some(path).filter(|path| is_temporary(path) && path.is_file())?;
    Some(File::open(path).ok()?.try_lock_shared())
}

impl Staged {
    /// The file has `mode` less the umask, until it is complete and takes that of any `model`.
    pub fn create(destination: &Path, mode: u32, model: Option<Model>, may_replace: bool) -> io::Result<Staged> {
        let temporary = folder_of(destination).join(format!("{PREFIX}{:016x}", RandomState::new().hash_one(())));
        // Listed before it exists, so that a signal cannot come between.
        let _unfinished = Unfinished::new(&temporary)?;
        let file = File::options().read(true).write(true).create_new(true).mode(mode).open(&temporary)?;
        // Without locks, runs that overlap lose nothing either, but may report each other's work as a failure.
        let _ = file.lock();
        let (destination, naming) = (destination.into(), Naming::OnceComplete);
        Ok(Staged { file, len: 0, temporary, destination, model, may_replace, naming, _unfinished })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// The file is new, so zeros need not be written.
    pub fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        let (start, mut unwritten, mut done) = (self.len, 0, 0);
        while done < bytes.len() {
            let end = bytes.len().min(done + (HOLE - (start + done as u64) % HOLE) as usize);
            if bytes[done..end].chunks(64).all(|piece| piece.iter().fold(0, |all, byte| all | byte) == 0) {
                self.file.write_all_at(&bytes[unwritten..done], start + unwritten as u64)?;
                unwritten = end;
            }
            done = end;
        }
        self.len += bytes.len() as u64;
        match &bytes[unwritten..] {
            [] => self.file.set_len(self.len)?,
            rest => self.file.write_all_at(rest, start + unwritten as u64)?,
        }
        if self.naming == Naming::WithFirstBytes {
            self.take_name()?;
            let _ = self.file.unlock();
        }
        Ok(())
    }

    pub fn name_early(&mut self) {
        self.naming = Naming::WithFirstBytes;
    }

    /// Ends the writing. A second descriptor keeps the lock, and the means to sync.
    pub fn close(&mut self) -> io::Result<()> {
        if let Some(model) = &self.model {
            model.impose_on(&self.file);
        }
        let second = self.file.try_clone()?;
        close(std::mem::replace(&mut self.file, second))
    }

    /// With `durably` the bytes go to the disk first, so that no crash leaves the name on a file that lacks some.
    pub fn commit(&mut self, durably: bool) -> io::Result<()> {
        if durably {
            self.file.sync_all()?;
        }
        if self.naming == Naming::Done { Ok(()) } else { self.take_name() }
    }

    pub fn sync_name(&self, folders: &mut Folders) -> io::Result<()> {
        folders.sync_name(&self.destination, &self.file)
    }

    fn take_name(&mut self) -> io::Result<()> {
        // A crash must not leave a name that had good data with none.
        if self.may_replace && self.destination.exists() {
            self.file.sync_all()?;
        }
        if self.may_replace { fs::rename(&self.temporary, &self.destination) } else { self.take_free_name() }?;
        self.naming = Naming::Done;
        Ok(())
    }

    /// A link fails if the name has been taken meanwhile. File systems without links get a look and a rename.
    fn take_free_name(&self) -> io::Result<()> {
        match fs::hard_link(&self.temporary, &self.destination) {
            Ok(()) => fs::remove_file(&self.temporary),
            Err(_) if self.destination.symlink_metadata().is_ok() => Err(rustix::io::Errno::EXIST.into()),
            Err(_) => fs::rename(&self.temporary, &self.destination),
        }
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if self.naming != Naming::Done {
            let _ = fs::remove_file(&self.temporary);
        }
    }
}
