//! `--recursive`: from the folders named to the files that there is work on.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;
use wordpack::Stage;

use crate::arguments::{Action, Command};
use crate::failure::{Failure, Tally};
use crate::input::{identity, metadata_of};
use crate::outcome::warn;
use crate::system::shown;
use crate::{names, reference, staged};

/// The unfinished outputs of other runs that were met on the way.
#[derive(Default)]
pub struct Temporaries(BTreeSet<PathBuf>);

impl Temporaries {
    /// It is for the end of the run, by when another that had only just made its file has locked it.
    pub fn name_the_abandoned(self, command: &Command) {
        let mut named = HashSet::new();
        for path in self.0.iter().filter(|path| staged::is_abandoned(path)) {
            if named.insert(metadata_of(path).as_ref().map(identity)) {
                warn(command, &shown(path), "was left unfinished by a run that was killed, and can be removed");
            }
        }
    }
}

/// The regular files at and under the command's paths. All are listed first, so no output is taken for an input.
pub fn files(command: &Command, tally: &mut Tally) -> (Vec<PathBuf>, Temporaries) {
    let (mut files, mut temporaries) = (Vec::new(), Temporaries::default());
    for root in &command.files {
        // Samples are only read, so one may be named by a link, or be a pipe.
        let is_training = matches!(command.action, Action::Train(_));
        if root == "-" || is_training && !root.is_dir() {
            files.push(root.clone());
            continue;
        }
        for entry in WalkDir::new(root).follow_root_links(is_training).sort_by_file_name() {
            match entry {
                Ok(file) if file.file_type().is_file() && staged::is_temporary(file.path()) => {
                    temporaries.0.insert(file.into_path());
                }
                Ok(file) if file.file_type().is_file() => {
                    files.extend(Some(file.into_path()).filter(|path| has_work(command, path)));
                }
                Ok(named) if named.depth() == 0 && !named.file_type().is_dir() => {
                    warn(command, &shown(root), "skipped, as --recursive takes no link or special file");
                }
                Ok(_) => {}
                Err(error) => {
                    let name = shown(error.path().unwrap_or(root));
                    tally.record(Err(Failure::of(&name, error.into_io_error().expect("no link is followed"))));
                }
            }
        }
    }
    (files, temporaries)
}

fn has_work(command: &Command, path: &Path) -> bool {
    let has_suffix = |stages: &[Stage]| names::without_suffixes(path, stages).is_some();
    match command.action {
        Action::Compress => {
            let is_reference =
                command.reference.is_some() && metadata_of(path).is_some_and(|file| reference::is_same(command, &file));
            !has_suffix(&command.stages[command.stages.len() - 1..]) && !is_reference
        }
        Action::List => has_suffix(&[Stage::Text]),
        _ => !command.decodes() || has_suffix(&command.stages),
    }
}
