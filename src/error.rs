//! The one error type.

use std::{fmt, io};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input breaks the rules of its format, or fails its checksum.
    Damaged,
    /// The input ends too early.
    Truncated,
    /// The input needs a feature that this version of wordpack lacks.
    Unsupported,
    /// The input is not in the format asked for, or in none that can be recognised.
    WrongFormat,
    /// The input has several readings; [`Options::index_bits`](crate::Options::index_bits) picks one.
    Ambiguous,
    /// Going on would exceed [`Options::memory`](crate::Options::memory).
    MemoryLimit,
    /// Going on would exceed [`Options::max_output`](crate::Options::max_output).
    OutputLimit,
    /// The stages or the options make no sense.
    InvalidOptions,
    /// An input that is read twice was different the second time, or a reference has changed.
    InputChanged,
    /// The system refused something that a stage needs: a temporary file, or memory for even one block.
    System,
    /// The reference of [`Options::patch_from`](crate::Options::patch_from) is missing, cannot be read, or is not the
    /// one that the input was made from.
    Reference,
    /// The [`Dictionary`](crate::Dictionary) is missing, is damaged, or is not the one that the input was made with.
    Dictionary,
}

/// Why a stage stopped.
///
/// [`Reader`](crate::Reader) and [`Writer`](crate::Writer) wrap it in an [`io::Error`];
/// [`Error::from_io`] gets it back.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    cause: String,
    stage: Option<&'static str>,
    offset: Option<u64>,
    restored: Option<u64>,
}

impl Error {
    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Where the fault shows, in bytes from the start of the failing stage's input.
    pub fn offset(&self) -> Option<u64> {
        self.0.offset
    }

    /// How many bytes a decoder had restored when it met bad input.
    pub fn restored(&self) -> Option<u64> {
        self.0.restored
    }

    /// The wordpack error inside `error`, or `None` if it came from the inner reader or writer.
    pub fn from_io(error: &io::Error) -> Option<&Error> {
        error.get_ref()?.downcast_ref()
    }

    #[cold]
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Error(Box::new(Details { kind, cause: cause.into(), stage: None, offset: None, restored: None }))
    }

    pub(crate) fn damaged(offset: u64, cause: impl Into<String>) -> Self {
        Error::new(ErrorKind::Damaged, cause).at(offset)
    }

    pub(crate) fn truncated(offset: u64, lack: impl fmt::Display) -> Self {
        Error::new(ErrorKind::Truncated, format!("truncated: {lack}")).at(offset)
    }

    pub(crate) fn invalid_options(cause: impl Into<String>) -> Self {
        Error::new(ErrorKind::InvalidOptions, cause)
    }

    pub(crate) fn stage(&self) -> Option<&'static str> {
        self.0.stage
    }

    pub(crate) fn at(mut self, offset: u64) -> Self {
        self.0.offset = Some(offset);
        self
    }

    pub(crate) fn in_stage(mut self, stage: &'static str) -> Self {
        self.0.stage.get_or_insert(stage);
        self
    }

    pub(crate) fn after_restoring(mut self, bytes: u64) -> Self {
        if matches!(self.kind(), ErrorKind::Damaged | ErrorKind::Truncated | ErrorKind::Unsupported) {
            self.0.restored = Some(bytes);
        }
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(stage) = self.0.stage {
            write!(f, "{stage}: ")?;
        }
        f.write_str(&self.0.cause)?;
        match (self.0.offset, self.0.restored) {
            (Some(offset), Some(restored)) => write!(f, " (at byte {offset}; {restored} bytes restored)"),
            (Some(offset), None) => write!(f, " (at byte {offset})"),
            (None, _) => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error.kind() {
            ErrorKind::Truncated => io::ErrorKind::UnexpectedEof,
            ErrorKind::Damaged | ErrorKind::Unsupported | ErrorKind::WrongFormat | ErrorKind::Ambiguous => {
                io::ErrorKind::InvalidData
            }
            ErrorKind::InvalidOptions => io::ErrorKind::InvalidInput,
            ErrorKind::MemoryLimit => io::ErrorKind::OutOfMemory,
            ErrorKind::OutputLimit => io::ErrorKind::FileTooLarge,
            ErrorKind::InputChanged | ErrorKind::System | ErrorKind::Reference | ErrorKind::Dictionary => {
                io::ErrorKind::Other
            }
        };
        io::Error::new(kind, error)
    }
}

/// The error inside `error`, if that says that the input ends too early.
pub(crate) fn truncation(error: &io::Error) -> Option<&Error> {
    Error::from_io(error).filter(|error| error.kind() == ErrorKind::Truncated)
}
