//! What goes wrong, and how it is put on standard error.

use std::fmt::Display;
use std::io;

use wordpack::{Error, ErrorKind, internal};

pub use crate::system::streams::say as say_plainly;
use crate::system::{shown, without_error_number};

pub enum Failure {
    ClosedPipe,
    Told { subject: String, cause: String },
}

impl Failure {
    pub fn new(subject: &str, cause: impl Display) -> Self {
        Failure::Told { subject: subject.into(), cause: cause.to_string() }
    }

    /// An error of the system or of a stage, with the remedy if there is one.
    pub fn of(subject: &str, error: impl Into<io::Error>) -> Self {
        let error = error.into();
        let remedy = match Error::from_io(&error).map(Error::kind) {
            Some(ErrorKind::MemoryLimit) => "; raise --memory",
            Some(ErrorKind::OutputLimit) => "; raise --max-output",
            Some(ErrorKind::Ambiguous) => "; choose one with --index-bits",
            _ if Error::from_io(&error).is_some_and(internal::calls_for_salvage) => {
                "; --salvage rescues the intact blocks"
            }
            _ => "",
        };
        Failure::new(subject, without_error_number(&error.to_string()) + remedy)
    }

    pub fn writing(subject: &str, error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe { Failure::ClosedPipe } else { Failure::of(subject, error) }
    }
}

/// One line on standard error, after the program's name.
pub fn say(message: impl Display) {
    say_plainly(&format!("wordpack: {}\n", shown(message.to_string())));
}
