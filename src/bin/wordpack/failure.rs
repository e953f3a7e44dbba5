//! What goes wrong, and how it is put on standard error.

use std::fmt::Display;
use std::io;

use wordpack::{Error, ErrorKind, internal};

pub use crate::progress::say_plainly;
use crate::system::streams::end_by_closed_pipe;
use crate::system::{shown, without_error_number};

pub struct Failure {
    message: String,
    is_closed_pipe: bool,
}

impl Failure {
    pub fn new(subject: &str, cause: impl Display) -> Self {
        Failure { message: format!("{subject}: {cause}"), is_closed_pipe: false }
    }

    /// An error of the system or of a stage, with the remedy if there is one.
    pub fn of(subject: &str, error: impl Into<io::Error>) -> Self {
        let error = error.into();
        let is_in_frame = Error::from_io(&error).is_some_and(internal::calls_for_salvage);
        let remedy = match Error::from_io(&error).map(Error::kind) {
            Some(ErrorKind::MemoryLimit) => "; raise --memory",
            Some(ErrorKind::OutputLimit) => "; raise --max-output",
            Some(ErrorKind::Reference) => "; name the right file with --patch-from",
            Some(ErrorKind::Dictionary) => "; name the right file with -D",
            Some(ErrorKind::Ambiguous) => "; choose one with --index-bits",
            _ if is_in_frame => "; --salvage rescues the intact blocks",
            _ => "",
        };
        Failure::new(subject, without_error_number(&error.to_string()) + remedy)
    }

    pub fn writing(subject: &str, error: io::Error) -> Self {
        Failure { is_closed_pipe: error.kind() == io::ErrorKind::BrokenPipe, ..Failure::of(subject, error) }
    }
}

/// Reports each failure as it comes, so that one bad file does not stop the others.
#[derive(Default)]
pub struct Tally {
    pub has_failed: bool,
}

impl Tally {
    pub fn record(&mut self, outcome: Result<(), Failure>) {
        let Err(failure) = outcome else { return };
        if failure.is_closed_pipe {
            end_by_closed_pipe();
            say(failure.message);
            // Nobody reads what the other files would give.
            std::process::exit(1);
        }
        say(failure.message);
        self.has_failed = true;
    }
}

/// One line on standard error, after the program's name.
pub fn say(message: impl Display) {
    say_plainly(&format!("wordpack: {}\n", shown(message.to_string())));
}
