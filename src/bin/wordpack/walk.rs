//! `--recursive`: from the folders named to the files that there is work on.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;
use wordpack::Stage;

use crate::arguments::{Action, Command, Verbosity};
use crate::failure::{Failure, Tally, say};
use crate::system::shown;
use crate::{names, staged};

/// The regular files at and under the command's paths. All are listed first, so no output is taken for an input.
pub fn files(command: &Command, tally: &mut Tally) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for root in &command.files {
        if root == "-" {
            files.push(root.clone());
            continue;
        }
        for entry in WalkDir::new(root).follow_root_links(false).sort_by_file_name() {
            match entry {
                Ok(file) if file.file_type().is_file() => {
                    files.extend(Some(file.into_path()).filter(|path| has_work(command, path)));
                }
                Ok(named) if named.depth() == 0 && !named.file_type().is_dir() => {
                    if command.verbosity > Verbosity::Quiet {
                        say(format_args!("{}: skipped, as --recursive takes no link or special file", shown(root)));
                    }
                }
                Ok(_) => {}
                Err(error) => {
                    let name = shown(error.path().unwrap_or(root));
                    tally.record(Err(Failure::of(&name, error.into_io_error().expect("no link is followed"))));
                }
            }
        }
    }
    files
}

fn has_work(command: &Command, path: &Path) -> bool {
    let has_suffix = |stages: &[Stage]| names::without_suffixes(path, stages).is_some();
    match command.action {
        _ if staged::is_temporary(path) => false,
        Action::Compress => !has_suffix(&command.stages[command.stages.len() - 1..]),
        Action::List => has_suffix(&[Stage::Text]),
        _ => !command.decodes() || has_suffix(&command.stages),
    }
}
