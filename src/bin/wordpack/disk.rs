//! Getting outputs onto the disk. Only `fsync` is believed: on overlays, and before Linux 5.8, `syncfs` succeeds even
//! though writes have failed.

use std::collections::HashMap;
use std::fs::File;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::io::Errno;

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| *parent != "").unwrap_or(Path::new("."))
}

/// Writes out the file systems of `files` whole, which leaves little for each file's `fsync` to wait for.
pub fn hasten<'a>(files: impl Iterator<Item = &'a File>) {
    let systems: HashMap<u64, &File> = files.filter_map(|file| Some((file.metadata().ok()?.dev(), file))).collect();
    // Elsewhere it would be every file system there is.
    if cfg!(target_os = "linux") {
        systems.into_values().for_each(|file| drop(sync_file_system(file)));
    }
}

/// Syncs folders whose new names are all in place, each once. The system reports a failure only once too.
#[derive(Default)]
pub struct Folders(HashMap<PathBuf, Result<(), Errno>>);

impl Folders {
    /// Puts on the disk that `path` is the name of `file`.
    pub fn sync_name(&mut self, path: &Path, file: &File) -> io::Result<()> {
        let folder = folder_of(path);
        if let Some(&known) = self.0.get(folder) {
            return Ok(known?);
        }
        match File::open(folder) {
            Ok(opened) => Ok((*self.0.entry(folder.into()).or_insert(rustix::fs::fsync(opened)))?),
            // A folder that may not be read cannot be synced. The file's own sync then has the last word.
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                sync_file_system(file).and_then(|()| file.sync_all())
            }
            Err(error) => Err(error),
        }
    }
}

#[cfg(target_os = "linux")]
fn sync_file_system(file: &File) -> io::Result<()> {
    Ok(rustix::fs::syncfs(file)?)
}

#[cfg(not(target_os = "linux"))]
fn sync_file_system(_file: &File) -> io::Result<()> {
    rustix::fs::sync();
    Ok(())
}
