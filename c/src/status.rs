//! The statuses of the header, and the library's errors as those.

use std::any::Any;
use std::ffi::{CStr, c_int};
use std::io;

use wordpack::{Error, ErrorKind};

use crate::shield::shielded;

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Again = 1,
    Ok = 0,
    Usage = -1,
    Option = -2,
    Room = -3,
    Format = -4,
    Damaged = -5,
    Truncated = -6,
    Unsupported = -7,
    MemoryLimit = -8,
    OutputLimit = -9,
    Reference = -10,
    System = -11,
    Internal = -12,
    Dictionary = -13,
}

const WORDS: [(Status, &CStr); 15] = [
    (Status::Again, c"the output is full, and there is more"),
    (Status::Ok, c"success"),
    (Status::Usage, c"a null pointer, or a wrong call"),
    (Status::Option, c"an unknown option, or a value out of range"),
    (Status::Room, c"the output buffer is too small"),
    (Status::Format, c"the input is in no format of wordpack's"),
    (Status::Damaged, c"the input is damaged"),
    (Status::Truncated, c"the input ends too early"),
    (Status::Unsupported, c"the input needs a newer wordpack"),
    (Status::MemoryLimit, c"the memory limit is too low"),
    (Status::OutputLimit, c"the output is over its limit"),
    (Status::Reference, c"the reference is missing, wrong or changed"),
    (Status::System, c"the system refused memory"),
    (Status::Internal, c"a fault in wordpack"),
    (Status::Dictionary, c"the dictionary is missing, wrong or damaged"),
];

pub fn describe(status: c_int) -> &'static CStr {
    WORDS.iter().find(|row| row.0 as c_int == status).map_or(c"unknown status", |row| row.1)
}

/// The status of `work`, for a call that has no stream to keep the words of a failure.
pub fn status_of(work: impl FnOnce() -> Result<Status, Failure>) -> c_int {
    shielded(work).map_or(Status::Internal, |result| result.unwrap_or_else(|failure| failure.status)) as c_int
}

/// Refuses a null pointer.
pub fn given<T>(pointer: Option<T>) -> Result<T, Failure> {
    pointer.ok_or_else(|| Failure::usage("a null pointer"))
}

#[derive(Clone)]
pub struct Failure {
    pub status: Status,
    pub words: String,
}

impl Failure {
    pub fn usage(words: impl Into<String>) -> Failure {
        Failure { status: Status::Usage, words: words.into() }
    }

    pub fn of_panic(panic: &dyn Any) -> Failure {
        let cause = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
        Failure { status: Status::Internal, words: format!("a fault in wordpack: {}", cause.unwrap_or("a panic")) }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        let status = match error.kind() {
            ErrorKind::InvalidOptions => Status::Option,
            ErrorKind::WrongFormat => Status::Format,
            ErrorKind::Damaged => Status::Damaged,
            ErrorKind::Truncated => Status::Truncated,
            ErrorKind::Unsupported => Status::Unsupported,
            ErrorKind::MemoryLimit => Status::MemoryLimit,
            ErrorKind::OutputLimit => Status::OutputLimit,
            ErrorKind::Reference | ErrorKind::InputChanged => Status::Reference,
            ErrorKind::Dictionary => Status::Dictionary,
            ErrorKind::System => Status::System,
            _ => Status::Internal,
        };
        Failure { status, words: error.to_string() }
    }
}

/// The sink has no errors, so one that is not a stage's is the writer's refusal of input after the end.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Error::from_io(&error).cloned().map_or_else(|| Failure::usage(error.to_string()), Failure::from)
    }
}
