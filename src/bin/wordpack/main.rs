//! `wordpack`: the stages as a Unix filter, and on files as gzip and zstd work on them.

mod arguments;
mod failure;
mod help;
mod input;
mod job;
mod names;
mod output;
mod progress;
mod reports;
mod staged;

use std::process::ExitCode;

use arguments::{Action, Command, Request};
use failure::{Failure, say};

const USAGE_STATUS: u8 = 2;

fn main() -> ExitCode {
    let mut tally = Tally::default();
    match arguments::parse() {
        Ok(Request::Print(text)) => tally.record(output::print(&text)),
        Ok(Request::Run(command)) => run(&command, &mut tally),
        Ok(Request::Idle) => {
            failure::say_plainly(help::SHORT_USAGE);
            return ExitCode::from(USAGE_STATUS);
        }
        Err(error) => {
            say(format_args!("{error}; try wordpack --help"));
            return ExitCode::from(USAGE_STATUS);
        }
    }
    if tally.failed { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}

fn run(command: &Command, tally: &mut Tally) {
    match command.action {
        Action::List => reports::list(command, tally),
        Action::Compare(format) => reports::compare(command, format, tally),
        Action::Compress | Action::Decompress | Action::Test | Action::Explain(_) => {
            let inputs = input::identities(command);
            command.files.iter().for_each(|file| tally.record(job::run(command, file, &inputs)));
        }
    }
}

/// Reports each failure as it comes, so that one bad file does not stop the others.
#[derive(Default)]
struct Tally {
    failed: bool,
}

impl Tally {
    fn record(&mut self, outcome: Result<(), Failure>) {
        match outcome {
            Ok(()) => return,
            // The reader has seen all it wants. End as other filters do, by the signal and without a word.
            Err(Failure::ClosedPipe) => {
                drop(signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGPIPE))
            }
            Err(Failure::Told { subject, cause }) => say(format_args!("{subject}: {cause}")),
        }
        self.failed = true;
    }
}
