//! Keeps a panic from reaching the host, and the host's `pthread_cancel` from reaching the library.

use std::ffi::c_int;
use std::panic::{AssertUnwindSafe, catch_unwind};

const PTHREAD_CANCEL_DISABLE: c_int = if cfg!(target_vendor = "apple") { 0 } else { 1 };

unsafe extern "C" {
    safe fn pthread_setcancelstate(state: c_int, before: &mut c_int) -> c_int;
}

/// The result of `work`, or its panic. Cancelling a thread unwinds its stack in a way that Rust's frames do not allow,
/// so a request that comes meanwhile waits for the host's next cancellation point.
pub fn shielded<R>(work: impl FnOnce() -> R) -> std::thread::Result<R> {
    let mut before = 0;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &mut before);
    let result = catch_unwind(AssertUnwindSafe(work));
    pthread_setcancelstate(before, &mut 0);
    result
}
