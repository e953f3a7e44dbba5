//! A file that gets its name only once it is complete, and that no error or signal leaves behind.

use std::fs::{self, File, FileTimes, Metadata, Permissions};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use crate::unfinished::Unfinished;

pub struct Staged {
    file: File,
    /// As relative as the destination, so that it needs no right on the folders above.
    temporary: PathBuf,
    destination: PathBuf,
    model: Option<Metadata>,
    may_replace: bool,
    _unfinished: Unfinished,
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| *parent != "").unwrap_or(Path::new("."))
}

impl Staged {
    /// With a `model`, only the owner can read the file until it is complete. Without, the umask decides.
    pub fn create(destination: &Path, model: Option<&Metadata>, may_replace: bool) -> io::Result<Staged> {
        let mode = model.map_or(0o666, |model| model.mode() & 0o600);
        let temporary = folder_of(destination).join(format!(".wordpack-{:016x}", RandomState::new().hash_one(())));
        // Listed before it exists, so that a signal cannot come between.
        let _unfinished = Unfinished::new(&temporary)?;
        let file = File::options().read(true).write(true).create_new(true).mode(mode).open(&temporary)?;
        Ok(Staged { file, temporary, destination: destination.into(), model: model.cloned(), may_replace, _unfinished })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn commit(self, durably: bool) -> io::Result<()> {
        if let Some(model) = &self.model {
            imitate(&self.file, model);
        }
        // A crash must not leave a name that had good data with none.
        if durably || self.may_replace && self.destination.exists() {
            self.file.sync_all()?;
        }
        if self.may_replace { fs::rename(&self.temporary, &self.destination) } else { self.take_free_name() }?;
        if durably { self.sync_name() } else { Ok(()) }
    }

    /// A link fails if the name has been taken meanwhile. File systems without links get a look and a rename.
    fn take_free_name(&self) -> io::Result<()> {
        fs::hard_link(&self.temporary, &self.destination).or_else(|_| match self.destination.symlink_metadata() {
            Ok(_) => Err(rustix::io::Errno::EXIST.into()),
            Err(_) => fs::rename(&self.temporary, &self.destination),
        })
    }

    /// A folder that may not be read cannot be opened, and then its whole file system is synced.
    fn sync_name(&self) -> io::Result<()> {
        match File::open(folder_of(&self.destination)) {
            #[cfg(target_os = "linux")]
            Err(_) => Ok(rustix::fs::syncfs(&self.file)?),
            #[cfg(not(target_os = "linux"))]
            Err(_) => Ok(rustix::fs::sync()),
            Ok(folder) => folder.sync_all(),
        }
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        // After a rename there is nothing to remove.
        let _ = fs::remove_file(&self.temporary);
    }
}

/// Carries over what the user and the file system allow. What fails leaves the file more private, not less.
fn imitate(file: &File, model: &Metadata) {
    let has_group = fchown(file, None, Some(model.gid())).is_ok();
    let mode = model.mode() & 0o777;
    // Under another group, members of either group may do only what both the group and all others could.
    let shared = mode >> 3 & mode & 0o7;
    let _ = file.set_permissions(Permissions::from_mode(if has_group {
        mode
    } else {
        mode & 0o700 | shared << 3 | shared
    }));
    if let (Ok(accessed), Ok(modified)) = (model.accessed(), model.modified()) {
        let _ = file.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified));
    }
    let _ = fchown(file, Some(model.uid()), None);
}
