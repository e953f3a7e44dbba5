//! `wordpack`: the stages as a Unix filter, and on files as gzip and zstd work on them.

mod access;
mod arguments;
mod batch;
mod changes;
mod conversion;
mod disk;
mod failure;
mod feed;
mod help;
mod input;
mod job;
mod many;
mod names;
mod outcome;
mod output;
mod progress;
mod proof;
mod reference;
mod removal;
mod reports;
mod resume;
mod route;
mod salvage;
mod staged;
#[path = "../system/mod.rs"]
mod system;
mod train;
mod unfinished;
mod walk;

use std::process::ExitCode;

use arguments::{Action, Command, Request};
use failure::{Tally, say};

const USAGE_STATUS: u8 = 2;

fn main() -> ExitCode {
    let mut tally = Tally::default();
    match arguments::parse() {
        Ok(Request::Print(text)) => tally.record(output::print(&text)),
        Ok(Request::Run(command)) => run(*command, &mut tally),
        Ok(Request::Idle) => {
            failure::say_plainly(help::SHORT_USAGE);
            return ExitCode::from(USAGE_STATUS);
        }
        Err(error) => {
            say(format_args!("{error}; try wordpack --help"));
            return ExitCode::from(USAGE_STATUS);
        }
    }
    if tally.has_failed { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}

fn run(mut command: Command, tally: &mut Tally) {
    if command.action != Action::List
        && let Err(failure) = reference::open(&mut command)
    {
        return tally.record(Err(failure));
    }
    let mut temporaries = walk::Temporaries::default();
    if command.recursive || matches!(command.action, Action::Train(_)) {
        (command.files, temporaries) = walk::files(&command, tally);
    }
    // Jobs on other threads refer to it.
    let command: &'static Command = Box::leak(Box::new(command));
    match command.action {
        Action::List => reports::list(command, tally),
        Action::Train(_) if tally.has_failed => {}
        Action::Train(max_len) => tally.record(train::run(command, max_len)),
        Action::Compare(format) => reports::compare(command, format, tally),
        Action::Compress | Action::Decompress | Action::Test | Action::Explain { .. } => many::run(command, tally),
    }
    temporaries.name_the_abandoned(command);
}
