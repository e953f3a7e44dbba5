//! What goes wrong, and how it is put on standard error.

use std::fmt::Display;
use std::io::{self, Write};

use wordpack::{Error, ErrorKind};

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
            _ => "",
        };
        Failure::new(subject, without_error_number(&error.to_string()) + remedy)
    }

    pub fn writing(subject: &str, error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe { Failure::ClosedPipe } else { Failure::of(subject, error) }
    }
}

/// The system's words say all that its number does.
fn without_error_number(message: &str) -> String {
    let cut = message.split_once(" (os error ").and_then(|(before, rest)| Some([before, rest.split_once(')')?.1]));
    cut.map_or(message.into(), |parts| parts.concat())
}

/// One line on standard error, after the program's name.
pub fn say(message: impl Display) {
    say_plainly(&format!("wordpack: {}\n", crate::names::shown(message.to_string())));
}

pub fn say_plainly(text: &str) {
    // If standard error is gone, there is nowhere left to say so.
    let _ = io::stderr().write_all(text.as_bytes());
}
