//! What happens when the system refuses memory.
//!
//! Rust aborts when an allocation fails, and a library must not end its host. So whatever grows with the input is a
//! [`Buffer`](super::buffer::Buffer), or a collection whose `try_reserve` goes through [`granted`]. A refusal unwinds the
//! stack as a panic does, but prints nothing, and each way into the library turns it into an error with [`catch`].
//!
//! The coders therefore have no error to pass on. Nor can an encoder mistake a refusal for a reason to try another
//! method, which would make its output depend on the machine.

use std::panic::{self, AssertUnwindSafe};

use crate::error::{Error, ErrorKind, Result};

/// It has no size, so it needs no memory of its own.
struct Refusal;

/// The result of asking for memory. If that has failed, this unwinds to the nearest [`catch`].
pub(crate) fn granted<T, E>(attempt: std::result::Result<T, E>) -> T {
    attempt.unwrap_or_else(|_| panic::resume_unwind(Box::new(Refusal)))
}

/// The result of `work`, or an error if it was refused memory. What it was changing may then be half done.
pub(crate) fn catch<R>(work: impl FnOnce() -> R) -> Result<R> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|cause| match cause.is::<Refusal>() {
        true => Error::new(ErrorKind::System, "the system has no more memory to give; raise its limit"),
        false => panic::resume_unwind(cause),
    })
}

/// As `Vec::push`, for items that a `Buffer` cannot hold.
pub(crate) fn push<T>(items: &mut Vec<T>, item: T) {
    granted(items.try_reserve(1));
    items.push(item);
}

/// As `Iterator::collect`, for the same.
pub(crate) fn collect<T>(source: impl Iterator<Item = T>) -> Vec<T> {
    let mut items = Vec::new();
    granted(items.try_reserve_exact(source.size_hint().0));
    source.for_each(|item| push(&mut items, item));
    items
}
