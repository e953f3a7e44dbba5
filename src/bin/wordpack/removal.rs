//! `--rm`: the last looks at an input before it goes.

use std::fs::{self, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use crate::disk::Folders;
use crate::failure::Failure;
use crate::input::{Input, identity};
use crate::outcome::warn;
use crate::reference;
use crate::route::Route;
use crate::system::without_error_number;

/// Refuses `path` unless it is still the file that was read, and unchanged. Returns what it is like now.
pub fn check_unchanged(input: &Input, path: &Path) -> Result<Metadata, Failure> {
    let state = |metadata: &Metadata| (identity(metadata), metadata.len(), metadata.modified().ok());
    let now = fs::metadata(path).map_err(|error| Failure::of(&input.name, error))?;
    if state(&now) != state(&input.metadata) || input.changes().is_err() {
        return Err(Failure::new(&input.name, "changed while it was being read, so it is kept"));
    }
    Ok(now)
}

pub fn unsynced(input: &Input, error: &io::Error) -> Failure {
    let cause = without_error_number(&error.to_string());
    Failure::new(&input.name, format_args!("is kept, as its output may not be on the disk: {cause}"))
}

/// Removes an input whose output is safely on disk.
pub fn remove(input: &Input, route: &Route<'_>, folders: &mut Folders) -> Result<(), Failure> {
    let warn = |warning: &str| warn(route.command, &input.name, warning);
    let mut attempt = || {
        reference::sync(route.command, input, folders)?;
        // A writer is looked for first: one that has gone by then has left its mark on the file.
        let (has_writer, is_link) = (input.has_writer(), route.path.is_symlink());
        let other_names = check_unchanged(input, route.path)?.nlink().saturating_sub(1);
        reference::check(route.command, input)?;
        if reference::is_same(route.command, &input.metadata) {
            let role =
                if route.command.dictionary.is_some() { "dictionary of -D" } else { "reference of --patch-from" };
            warn(&format!("kept in spite of --rm, as it is the {role}"));
            return Ok(());
        } else if has_writer && !is_link && other_names == 0 {
            warn("kept in spite of --rm, as a program has it open for writing, and what that adds would be lost");
            return Ok(());
        }
        fs::remove_file(route.path).map_err(|error| Failure::of(&input.name, error))?;
        match other_names {
            _ if is_link => warn("was a symbolic link, so --rm has freed nothing: the file that it points to stays"),
            0 => {}
            1 => warn("has another hard link, so --rm has freed nothing"),
            _ => warn(&format!("has {other_names} other hard links, so --rm has freed nothing")),
        }
        Ok(())
    };
    attempt().or_else(|failure| if route.is_replaced() { Ok(()) } else { Err(failure) })
}
