//! One input, from opening it to removing it.

use std::collections::HashSet;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::time::Instant;

use wordpack::internal;

use crate::arguments::{Action, Command, Verbosity};
use crate::conversion::Conversion;
use crate::failure::Failure;
use crate::input::{Identity, Input};
use crate::outcome::{Outcome, warn};
use crate::output::{Output, Terms};
use crate::progress::Progress;
use crate::route::Route;
use crate::system::shown;
use crate::{proof, removal, staged};

/// An input whose output is complete and has its name.
struct Done {
    input: Input,
    outcome: Outcome,
    /// It keeps its lock until the input is gone.
    output: Option<Output>,
    fate: Fate,
}

/// What is to become of the input.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Kept,
    KeptInSpiteOfRm,
    Removed,
}

pub fn run(command: &Command, path: &Path, inputs: &HashSet<Identity>) -> Result<(), Failure> {
    let (route, start) = (Route::new(command, path), Instant::now());
    if command.remove && staged::is_in_progress(path) {
        warn(command, &shown(path), "skipped, as another run is still writing it");
        return Ok(());
    } else if route.is_up_to_date() {
        return Ok(());
    }
    let Done { input, outcome, output, fate } = match produce(&route, inputs) {
        Err(_) if route.is_overtaken() => return Ok(()),
        done => done?,
    };
    outcome.tell(command, &input, output.as_ref().map_or("ok", |output| &output.name), start.elapsed());
    match fate {
        Fate::Kept => {}
        Fate::KeptInSpiteOfRm => warn(command, &input.name, "kept in spite of --rm, as no file is sure to restore it"),
        Fate::Removed => removal::remove(&input, &route)?,
    }
    outcome.loss.map_or(Ok(()), Err)
}

fn produce(route: &Route<'_>, inputs: &HashSet<Identity>) -> Result<Done, Failure> {
    let (command, input, mut options) = (route.command, Input::open(route.path)?, route.command.options.clone());
    let terms = Terms { inputs, model: Some(&input.metadata).filter(|file| file.is_file()), force: command.force };
    let mut output = match &route.destination {
        _ if command.action == Action::Test => None,
        Some(destination) => Some(Output::open(destination, terms)?),
        None => return Err(Conversion { route, input: &input, options: &options }.nameless()),
    };
    check_terminals(route, &input, output.as_ref())?;

    if route.copies_plain_input() {
        internal::copy_plain_input(&mut options);
    }
    let codes = command.codes.as_deref().map(|path| (path, internal::use_codes_file(&mut options)));
    let codes_output = match &codes {
        Some((path, codes)) if command.decodes() => {
            codes.set(Input::open(path)?.read_whole(options.memory)?);
            None
        }
        Some((path, _)) if command.action == Action::Compress => {
            Some(route.check_apart_from(path).and_then(|()| Output::open(path, terms))?)
        }
        _ => None,
    };

    let uses_terminal = || input.is_terminal() || output.as_ref().is_some_and(Output::is_terminal);
    let shows_progress = command.verbosity > Verbosity::Quiet && io::stderr().is_terminal() && !uses_terminal();
    let progress = shows_progress.then(|| Progress::start(&input));
    let mut outcome = Conversion { route, input: &input, options: &options }.run(output.as_mut())?;
    drop(progress);

    let fate = match command.remove && route.path != "-" && input.metadata.is_file() {
        false => Fate::Kept,
        true if outcome.is_faithful && output.iter().chain(&codes_output).all(Output::is_file) => Fate::Removed,
        true => Fate::KeptInSpiteOfRm,
    };
    // A part says nothing of the rest, and a removal has its own last look.
    let changes = if command.range().is_some() { None } else { input.changes()? };
    outcome.warnings.extend(changes.filter(|_| fate != Fate::Removed));
    if let Some(output) = output.as_ref().filter(|_| fate == Fate::Removed && command.action == Action::Compress) {
        // An input that has changed cannot be compared, and will not be removed.
        proof::check(&input, output, command)
            .or_else(|failure| removal::check_unchanged(&input, route.path).map_or(Ok(()), |_| Err(failure)))?;
    }
    if command.force && route.is_replaced() {
        // The other run may have seen more of it.
        return Err(Failure::new(&input.name, "is gone"));
    }
    if let (Some(mut codes_output), Some((_, codes))) = (codes_output, codes) {
        codes_output.write(&codes.get())?;
        codes_output.commit(fate != Fate::Kept)?;
    }
    output.as_mut().map_or(Ok(()), |output| output.commit(fate != Fate::Kept))?;
    Ok(Done { input, outcome, output, fate })
}

fn check_terminals(route: &Route<'_>, input: &Input, output: Option<&Output>) -> Result<(), Failure> {
    let is_binary = !route.stages.last().is_some_and(|&stage| internal::writes_text(stage));
    if is_binary && route.command.decodes() && input.is_terminal() && !route.command.force {
        return Err(Failure::new(&input.name, "is a terminal, and compressed data is binary; redirect it, or pass -f"));
    }
    output.filter(|_| is_binary && route.command.action == Action::Compress).map_or(Ok(()), Output::expect_binary)
}
