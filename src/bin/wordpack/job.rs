//! One input, from opening it to removing it. Only [`Job::convert`] may run on another thread, or out of turn.

use std::collections::HashSet;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::time::{Duration, Instant};

use wordpack::Options;
use wordpack::internal::{self, CodesFile};

use crate::arguments::{Action, Command};
use crate::conversion::Conversion;
use crate::disk::Folders;
use crate::failure::Failure;
use crate::input::{Identity, Input};
use crate::outcome::{Outcome, warn};
use crate::output::{Output, Terms};
use crate::progress::Progress;
use crate::route::Route;
use crate::system::shown;
use crate::{proof, reference, removal, resume, staged};

pub struct Job<'a> {
    route: Route<'a>,
    pub input: Input,
    pub options: Options,
    /// It keeps its lock until the input is gone.
    pub output: Option<Output>,
    codes: Option<(Output, CodesFile)>,
    outcome: Outcome,
    fate: Fate,
    time: Duration,
}

/// What is to become of the input.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Kept,
    KeptInSpiteOfRm,
    Removed,
}

/// Does it all, here and now.
pub fn run(command: &Command, path: &Path, inputs: &HashSet<Identity>, progress: &Progress) -> Result<(), Failure> {
    let route = Route::new(command, path);
    if command.remove && staged::is_in_progress(path) {
        warn(command, &shown(path), "skipped, as another run is still writing it");
        return Ok(());
    } else if route.is_up_to_date() {
        return Ok(());
    } else if let Some(output) = route.output_left_behind(inputs) {
        return resume::finish(&route, output).or_else(|failure| route.is_overtaken().then_some(()).ok_or(failure));
    }
    let produce = || {
        let mut job = Job::open(Route::new(command, path), inputs)?;
        let _shown = progress.follow(&job.input, job.uses_terminal());
        job.convert()?;
        job.commit().map(|()| job)
    };
    match produce() {
        Err(_) if route.is_overtaken() => Ok(()),
        job => job?.conclude(&mut Folders::default()),
    }
}

impl<'a> Job<'a> {
    pub fn open(route: Route<'a>, inputs: &HashSet<Identity>) -> Result<Self, Failure> {
        let (command, input) = (route.command, Input::open(route.path)?);
        let mut options = reference::options_for(command, &input);
        let terms = Terms {
            inputs,
            model: Some(&input).filter(|input| input.metadata.is_file()),
            is_private: false,
            force: command.force,
        };
        let output = match &route.destination {
            _ if command.action == Action::Test => None,
            Some(destination) => Some(Output::open(destination, terms)?),
            None => return Err(Conversion { route: &route, input: &input, options: &options }.nameless()),
        };
        check_terminals(&route, &input, output.as_ref())?;

        if route.copies_plain_input() {
            internal::copy_plain_input(&mut options);
        }
        let codes = match command.codes.as_deref().map(|path| (path, internal::use_codes_file(&mut options))) {
            Some((path, codes)) if command.decodes() => {
                codes.set(Input::open(path)?.read_whole(options.memory)?);
                None
            }
            Some((path, codes)) if command.action == Action::Compress => {
                Some((route.check_apart_from(path).and_then(|()| Output::open(path, terms))?, codes))
            }
            _ => None,
        };
        Ok(Job {
            route,
            input,
            options,
            output,
            codes,
            outcome: Outcome::default(),
            fate: Fate::Kept,
            time: Duration::ZERO,
        })
    }

    fn uses_terminal(&self) -> bool {
        io::stderr().is_terminal()
            && (self.input.is_terminal() || self.output.as_ref().is_some_and(Output::is_terminal))
    }

    /// Writes the output, which has no name yet.
    pub fn convert(&mut self) -> Result<(), Failure> {
        let (Job { route, input, options, output, codes, .. }, start) = (&mut *self, Instant::now());
        let command = route.command;
        let mut outcome = Conversion { route, input, options }.run(output.as_mut())?;
        let mut outputs = output.iter().chain(codes.iter().map(|(output, _)| output));
        let fate = match command.remove && route.path != "-" && input.metadata.is_file() {
            false => Fate::Kept,
            true if outcome.is_faithful && outputs.all(Output::is_file) => Fate::Removed,
            true => Fate::KeptInSpiteOfRm,
        };
        // A part says nothing of the rest, and a removal has its own last look.
        let changes = if command.range().is_some() { None } else { input.changes()? };
        outcome.warnings.extend(changes.filter(|_| fate != Fate::Removed));
        if let Some(output) = output.as_ref().filter(|_| fate == Fate::Removed && command.action == Action::Compress) {
            // An input that has changed cannot be compared, and will not be removed.
            proof::check(input, output, command, options)
                .or_else(|failure| removal::check_unchanged(input, route.path).map_or(Ok(()), |_| Err(failure)))?;
        }
        output.as_mut().map_or(Ok(()), Output::close)?;
        (self.outcome, self.fate, self.time) = (outcome, fate, start.elapsed());
        Ok(())
    }

    pub fn removes_input(&self) -> bool {
        self.fate != Fate::Kept
    }

    /// Gives the output its name. If the input is to go, the bytes are on the disk first.
    pub fn commit(&mut self) -> Result<(), Failure> {
        let durably = self.removes_input();
        if self.route.command.force && self.route.is_replaced() {
            // The other run may have seen more of it.
            return Err(Failure::new(&self.input.name, "is gone"));
        }
        reference::check(self.route.command, &self.input)?;
        if let Some((output, codes)) = &mut self.codes {
            output.complete(&codes.get(), durably)?;
        }
        self.output.as_mut().map_or(Ok(()), |output| output.commit(durably))
    }

    pub fn may_be_overtaken(&self) -> bool {
        self.route.shared_destination().is_some_and(|destination| destination.is_file())
    }

    /// After a failure: whether it is only that another run has done this file.
    pub fn yields_to_another_run(self) -> bool {
        drop(self.output);
        self.route.is_overtaken()
    }

    /// Tells how it went, and removes the input if that was asked for.
    pub fn conclude(self, folders: &mut Folders) -> Result<(), Failure> {
        let (command, input) = (self.route.command, &self.input);
        self.outcome.tell(command, input, self.output.as_ref().map_or("ok", |output| &output.name), self.time);
        match self.fate {
            Fate::Kept => {}
            Fate::KeptInSpiteOfRm => {
                warn(command, &input.name, "kept in spite of --rm, as no file is sure to restore it")
            }
            Fate::Removed => {
                let mut outputs = self.output.iter().chain(self.codes.iter().map(|(output, _)| output));
                let synced = outputs.try_for_each(|output| output.sync_name(folders));
                synced.map_err(|error| removal::unsynced(input, &error))?;
                removal::remove(input, &self.route, folders)?
            }
        }
        self.outcome.loss.map_or(Ok(()), Err)
    }
}

fn check_terminals(route: &Route<'_>, input: &Input, output: Option<&Output>) -> Result<(), Failure> {
    let is_binary = !route.stages.last().is_some_and(|&stage| internal::writes_text(stage));
    if is_binary && route.command.decodes() && input.is_terminal() && !route.command.force {
        return Err(Failure::new(&input.name, "is a terminal, and compressed data is binary; redirect it, or pass -f"));
    }
    output.filter(|_| is_binary && route.command.action == Action::Compress).map_or(Ok(()), Output::expect_binary)
}
