//! Memory that the system refused deep inside an encoder.
//!
//! An encoder that gives up says that another method should be tried. If it gave up for want of memory, the output
//! would depend on the machine. So that is noted here, and fails the whole block.

use std::cell::Cell;

use crate::error::{Error, ErrorKind, Result};

thread_local! {
    static IS_NOTED: Cell<bool> = const { Cell::new(false) };
}

pub(crate) fn error() -> Error {
    Error::new(ErrorKind::System, "the system has too little memory for a block; raise its limit")
}

pub(crate) fn note() {
    IS_NOTED.set(true);
}

/// The result of `work`, unless that notes a refusal.
pub(crate) fn watch<R>(work: impl FnOnce() -> R) -> Result<R> {
    IS_NOTED.set(false);
    let result = work();
    if IS_NOTED.get() { Err(error()) } else { Ok(result) }
}
