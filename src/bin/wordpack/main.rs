//! `wordpack`: the stages as a Unix filter, and on files as gzip and zstd work on them.

mod arguments;
mod failure;
mod help;
mod input;
mod job;
mod names;
mod output;
mod progress;
mod proof;
mod reports;
mod salvage;
mod staged;
#[path = "../system/mod.rs"]
mod system;
mod unfinished;
mod walk;

use std::process::ExitCode;

use arguments::{Action, Command, Request};
use failure::{Failure, say};

const USAGE_STATUS: u8 = 2;

#[global_allocator]
static ALLOCATOR: system::allocator::Allocator = system::allocator::Allocator {
    last_words: "wordpack: the system has no more memory to give; raise its limit, or lower --threads\n",
    clean_up: unfinished::remove_all,
};

fn main() -> ExitCode {
    let mut tally = Tally::default();
    match arguments::parse() {
        Ok(Request::Print(text)) => tally.record(output::print(&text)),
        Ok(Request::Run(command)) => run(command, &mut tally),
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

fn run(mut command: Command, tally: &mut Tally) {
    if command.recursive {
        command.files = walk::files(&command, tally);
    }
    let command = &command;
    match command.action {
        Action::List => reports::list(command, tally),
        Action::Compare(format) => reports::compare(command, format, tally),
        Action::Compress | Action::Decompress | Action::Test | Action::Explain { .. } => {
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
            Err(Failure::ClosedPipe) => system::end_by(libc::SIGPIPE),
            Err(Failure::Told { subject, cause }) => say(format_args!("{subject}: {cause}")),
        }
        self.failed = true;
    }
}
