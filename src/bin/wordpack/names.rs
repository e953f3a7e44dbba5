//! The suffixes of file names.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use wordpack::{Stage, internal};

pub fn suffixes(stages: &[Stage]) -> String {
    stages.iter().map(|stage| stage.suffix()).collect()
}

pub fn with_suffixes(path: &Path, stages: &[Stage]) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffixes(stages));
    name.into()
}

/// `path` without the suffixes of `stages`, or with no stages without any one stage's. Case does not count.
pub fn without_suffixes(path: &Path, stages: &[Stage]) -> Option<PathBuf> {
    if stages.is_empty() {
        return Stage::all().find_map(|stage| without_suffixes(path, &[stage]));
    }
    let (name, suffixes) = (path.file_name()?.as_bytes(), suffixes(stages));
    let (stem, ending) = name.split_at(name.len().checked_sub(suffixes.len())?);
    (ending.eq_ignore_ascii_case(suffixes.as_bytes()) && !stem.is_empty())
        .then(|| path.with_file_name(OsStr::from_bytes(stem)))
}

/// The course format that the name's suffix stands for.
pub fn stage_by_suffix(path: &Path) -> Option<Stage> {
    Stage::all().find(|&stage| internal::is_known_by_suffix(stage) && without_suffixes(path, &[stage]).is_some())
}
