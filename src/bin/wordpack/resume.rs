//! `-r --rm` on an input that a stopped run has left beside its output.

use std::fs::{File, TryLockError};
use std::path::Path;

use crate::disk::Folders;
use crate::failure::Failure;
use crate::input::Input;
use crate::route::Route;
use crate::system::shown;
use crate::{proof, removal};

/// Removes the input, once `output` is on the disk and stands for the very same text.
pub fn finish(route: &Route<'_>, output: &Path) -> Result<(), Failure> {
    let (command, input, existing) = (route.command, Input::open(route.path)?, Input::open(output)?);
    // A run in the other direction would find the same, and remove the other of the two.
    let is_taken = |file: &File| matches!(file.try_lock(), Err(TryLockError::WouldBlock));
    if is_taken(existing.file()) || is_taken(input.file()) {
        return Err(Failure::new(&input.name, "is kept, as another program has locked it or its output"));
    }
    existing.file().sync_all().map_err(|error| removal::unsynced(&input, &error))?;
    let (coded, plain) = if command.decodes() { (&input, &existing) } else { (&existing, &input) };
    if let Err(cause) = proof::restores(coded, plain, &route.stages, &command.options) {
        let remedy = "exists already; pass -f to overwrite it";
        return Err(Failure::new(&shown(output), format_args!("{remedy}, as it fails the check before --rm: {cause}")));
    }
    let mut folders = Folders::default();
    folders.sync_name(output, existing.file()).map_err(|error| removal::unsynced(&input, &error))?;
    removal::check_unchanged(&existing, output)?;
    removal::remove(&input, route, &mut folders)
}
