//! The file of `--patch-from` or of `-D`. An output is of no use without it, so it gets the care that an output gets.

use std::fs::{self, Metadata};
use std::io;
use std::sync::Arc;

use wordpack::Options;
use wordpack::internal::{self, ReferenceFile};

use crate::arguments::{Action, Command};
use crate::disk::Folders;
use crate::failure::Failure;
use crate::input::{Identity, Input, identity};
use crate::system::{dictionary, shown, without_error_number};

/// Opens whichever of the two the command names, once for all inputs.
pub fn open(command: &mut Command) -> Result<(), Failure> {
    command.reference = match &command.dictionary {
        None => internal::open_reference(&mut command.options).map_err(|error| Failure::of("--patch-from", error))?,
        Some(path) => {
            let file = ReferenceFile::open(path, "dictionary")
                .map_err(|error| Failure::new("-D", without_error_number(&error.to_string())))?;
            let loaded = dictionary::read(&*file.file());
            command.options.dictionary = Some(loaded.map_err(|error| Failure::new(&shown(path), error))?);
            Some(Arc::new(file))
        }
    };
    Ok(())
}

pub fn identity_of(command: &Command) -> Option<Identity> {
    command.reference.as_ref().map(|reference| identity(reference.metadata()))
}

/// Whether `file` is the reference, under any name.
pub fn is_same(command: &Command, file: &Metadata) -> bool {
    identity_of(command) == Some(identity(file))
}

/// The options for one input. The reference itself is packed to stand alone, or it could be restored only by
/// whoever has it already.
pub fn options_for(command: &Command, input: &Input) -> Options {
    let mut options = command.options.clone();
    if !command.decodes() && is_same(command, &input.metadata) {
        internal::forget_reference(&mut options);
    }
    options
}

/// The reference, if the output of `input` cannot be restored without it.
fn needed<'a>(command: &'a Command, input: &Input) -> Option<&'a ReferenceFile> {
    command.reference.as_deref().filter(|_| command.action == Action::Compress && !is_same(command, &input.metadata))
}

/// Fails if the output of `input` needs a reference that is no longer as it was read.
pub fn check(command: &Command, input: &Input) -> Result<(), Failure> {
    needed(command, input)
        .map_or(Ok(()), ReferenceFile::check_in_place)
        .map_err(|error| Failure::of(&input.name, error))
}

/// Before `input` goes: puts the reference that its output needs on the disk, with its name.
pub fn sync(command: &Command, input: &Input, folders: &mut Folders) -> Result<(), Failure> {
    let Some(reference) = needed(command, input) else { return Ok(()) };
    let (file, path) = (reference.file(), reference.name());
    let target = path.is_symlink().then(|| fs::canonicalize(path));
    let synced = file.sync_all().and_then(|()| folders.sync_name(path, &file));
    match synced.and_then(|()| target.map_or(Ok(()), |target| folders.sync_name(&target?, &file))) {
        // These come from file systems that cannot be written, where nothing waits.
        Err(error) if !matches!(error.kind(), io::ErrorKind::InvalidInput | io::ErrorKind::ReadOnlyFilesystem) => {
            let cause = without_error_number(&error.to_string());
            Err(Failure::new(
                &input.name,
                format_args!("is kept, as {} may not be on the disk: {cause}", reference.title()),
            ))
        }
        _ => Ok(()),
    }
}
