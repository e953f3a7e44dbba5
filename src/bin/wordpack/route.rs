//! For one input: the stages that it goes through, and where it comes out.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use wordpack::Stage;

use crate::arguments::{Action, Command};
use crate::disk::folder_of;
use crate::failure::Failure;
use crate::input::{Identity, identity};
use crate::names;
use crate::system::shown;

pub struct Route<'a> {
    pub command: &'a Command,
    pub path: &'a Path,
    /// Empty if the first bytes decide.
    pub stages: Vec<Stage>,
    /// `-` is standard output. `None` for a file to decode whose name has no suffix to take off.
    pub destination: Option<PathBuf>,
}

impl<'a> Route<'a> {
    pub fn new(command: &'a Command, path: &'a Path) -> Self {
        let by_suffix = || names::stage_by_suffix(path).into_iter().collect();
        let stages: Vec<Stage> = if command.stages.is_empty() { by_suffix() } else { command.stages.clone() };
        let destination = match &command.output {
            Some(output) => Some(output.clone()),
            None if path == "-" => Some("-".into()),
            None if command.decodes() => names::without_suffixes(path, &stages),
            None => Some(names::with_suffixes(path, &stages)),
        };
        Route { command, path, stages, destination }
    }

    /// `-dcf` is `zcat -f`, unless a suffix or a stage says that the input is compressed.
    pub fn copies_plain_input(&self) -> bool {
        let Command { action, force, stages, .. } = self.command;
        let to_stdout = self.destination.as_ref().is_some_and(|destination| destination == "-");
        let is_named = !stages.is_empty() || names::without_suffixes(self.path, &[]).is_some();
        *action == Action::Decompress && *force && to_stdout && !is_named
    }

    /// The output, if it stands beside an input that was found in a folder, where other runs may be at work too.
    pub fn shared_destination(&self) -> Option<&Path> {
        let is_shared = self.command.recursive && self.command.output.is_none() && self.path != "-";
        self.destination.as_deref().filter(|_| is_shared)
    }

    /// Whether another run over the same folder has left this file's output, which then has its time.
    pub fn is_up_to_date(&self) -> bool {
        let time = |path: &Path| path.symlink_metadata().ok().filter(fs::Metadata::is_file)?.modified().ok();
        let output_time =
            self.shared_destination().filter(|_| !self.command.force && !self.command.remove).and_then(time);
        output_time.is_some() && output_time == time(self.path)
    }

    /// The output that `--rm` finds in place, and has to check. It is a regular file, and none of the `inputs`.
    pub fn output_left_behind(&self, inputs: &HashSet<Identity>) -> Option<&Path> {
        let is_apart = |file: fs::Metadata| file.is_file() && !inputs.contains(&identity(&file));
        let output = self.shared_destination().filter(|_| self.command.remove && !self.command.force)?;
        output.symlink_metadata().is_ok_and(is_apart).then_some(output)
    }

    /// Whether another run over the same folder has put the output in the place of the input.
    pub fn is_replaced(&self) -> bool {
        let is_gone = || self.path.symlink_metadata().is_err_and(|error| error.kind() == io::ErrorKind::NotFound);
        self.shared_destination().is_some_and(|destination| is_gone() && destination.is_file())
    }

    /// Whether another run has done this file meanwhile. It holds a lock on its output until it has removed the input.
    pub fn is_overtaken(&self) -> bool {
        let output =
            self.shared_destination().filter(|output| output.is_file()).and_then(|output| File::open(output).ok());
        let _ = output.as_ref().map(File::lock_shared);
        self.is_up_to_date() || self.is_replaced()
    }

    /// Refuses a codes file that is the output too.
    pub fn check_apart_from(&self, codes: &Path) -> Result<(), Failure> {
        // A file that exists is known by itself, and any other by its folder and its name.
        let place = |path: &Path| match fs::metadata(if path == "-" { Path::new("/dev/stdout") } else { path }) {
            Ok(file) => Some((identity(&file), None)),
            Err(_) => Some((identity(&fs::metadata(folder_of(path)).ok()?), path.file_name().map(PathBuf::from))),
        };
        let is_same = |data: &PathBuf| codes == data || place(codes).is_some_and(|codes| Some(codes) == place(data));
        match self.destination.iter().any(is_same) {
            true => Err(Failure::new(&shown(codes), "cannot hold both the codes and the data")),
            false => Ok(()),
        }
    }
}
