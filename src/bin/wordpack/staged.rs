//! A file that gets its name only once it is complete, and that no error or signal leaves behind.

use std::fs::{self, File, FileTimes, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::Signals;
use tempfile::NamedTempFile;

/// The temporary files that exist; `None` until signals are watched.
static UNFINISHED: Mutex<Option<Vec<PathBuf>>> = Mutex::new(None);

fn unfinished() -> MutexGuard<'static, Option<Vec<PathBuf>>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Staged {
    temporary: NamedTempFile,
    destination: PathBuf,
    model: Option<Metadata>,
    may_replace: bool,
    _registration: Registration,
}

/// A path's entry in [`UNFINISHED`].
struct Registration(PathBuf);

impl Drop for Registration {
    fn drop(&mut self) {
        unfinished().iter_mut().for_each(|paths| paths.retain(|path| *path != self.0));
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| *parent != "").unwrap_or(Path::new("."))
}

impl Staged {
    /// With a `model`, only the owner can read the file until it is complete. Without, the umask decides.
    pub fn create(destination: &Path, model: Option<&Metadata>, may_replace: bool) -> io::Result<Staged> {
        let mode = model.map_or(0o666, |model| model.mode() & 0o600);
        // The lock is held from before the file exists until it is listed, so a signal cannot come between.
        let mut unfinished = unfinished();
        if unfinished.is_none() {
            watch_signals()?;
        }
        let temporary = tempfile::Builder::new().prefix(".wordpack-").make_in(folder_of(destination), |path| {
            File::options().write(true).create_new(true).mode(mode).open(path)
        })?;
        unfinished.get_or_insert_default().push(temporary.path().into());
        let _registration = Registration(temporary.path().into());
        Ok(Staged { temporary, destination: destination.into(), model: model.cloned(), may_replace, _registration })
    }

    pub fn file(&self) -> &File {
        self.temporary.as_file()
    }

    pub fn commit(self, durably: bool) -> io::Result<()> {
        if let Some(model) = &self.model {
            imitate(self.file(), model);
        }
        // A crash must not leave a name that had good data with none.
        if durably || self.may_replace && self.destination.exists() {
            self.file().sync_all()?;
        }
        if self.may_replace {
            self.temporary.persist(&self.destination)?;
        } else {
            self.temporary.persist_noclobber(&self.destination)?;
        }
        if durably {
            File::open(folder_of(&self.destination))?.sync_all()?;
        }
        Ok(())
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

/// Starts a thread that removes the unfinished files before a signal ends the program.
fn watch_signals() -> io::Result<()> {
    let ignored = ignored_signals();
    let fatal =
        [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU].into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0);
    // Once SIGXFSZ is caught, a file that grows past its limit gives a write error like any other.
    let mut signals = Signals::new(fatal.chain([SIGXFSZ]))?;
    std::thread::Builder::new().spawn(move || {
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            let unfinished = unfinished();
            unfinished.iter().flatten().for_each(|path| drop(fs::remove_file(path)));
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    })?;
    Ok(())
}

/// The mask of signals that the caller has shielded the program from, as nohup does, where the system tells.
fn ignored_signals() -> u64 {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok()).unwrap_or(0)
}
