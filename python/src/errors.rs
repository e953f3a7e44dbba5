//! The library's errors as Python's.

use std::io;

use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use wordpack::{Error, ErrorKind};

pyo3::import_exception!(wordpack._errors, WordpackError);
pyo3::import_exception!(wordpack._errors, TruncatedError);

/// Finds the classes now, since nothing can be imported at shutdown.
pub fn import(py: Python<'_>) {
    py.get_type::<WordpackError>();
    py.get_type::<TruncatedError>();
}

pub fn to_python(error: impl Into<io::Error>) -> PyErr {
    let error = error.into();
    let Some(ours) = Error::from_io(&error) else {
        // What a file object raised comes back as it was.
        return error
            .raw_os_error()
            .map(|number| PyOSError::new_err((number, error.to_string())))
            .unwrap_or_else(|| error.into());
    };
    let kind = match ours.kind() {
        ErrorKind::InvalidOptions => return PyValueError::new_err(ours.to_string()),
        ErrorKind::Truncated => return TruncatedError::new_err((ours.to_string(), "truncated", ours.offset())),
        ErrorKind::Damaged => "damaged",
        ErrorKind::Unsupported => "unsupported",
        ErrorKind::WrongFormat => "wrong format",
        ErrorKind::MemoryLimit => "memory limit",
        ErrorKind::OutputLimit => "output limit",
        ErrorKind::Reference => "reference",
        ErrorKind::Dictionary => "dictionary",
        _ => "other",
    };
    WordpackError::new_err((ours.to_string(), kind, ours.offset()))
}
