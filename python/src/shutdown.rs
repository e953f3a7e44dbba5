//! What threads may do while the interpreter shuts down.
//!
//! By then one thread is left to run destructors, and it alone can hold the GIL. Before Python 3.14, any other that asks
//! for it is ended by unwinding, which aborts the process if it meets Rust's frames. So such a thread hangs instead.

use pyo3::ffi;
use pyo3::marker::Ungil;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

/// Hangs the thread that unwinds past it.
struct Hang;

impl Drop for Hang {
    fn drop(&mut self) {
        hang()
    }
}

fn hang() -> ! {
    loop {
        std::thread::park();
    }
}

/// Does `work` without the GIL, unless this is the last thread, which could not attach again from within.
pub fn detach<T: Ungil>(py: Python<'_>, work: impl Ungil + FnOnce() -> T) -> T {
    // SAFETY: it reads a flag, and may be called at any time.
    if unsafe { ffi::Py_IsInitialized() } == 0 { work() } else { py.detach(work) }
}

/// Takes the GIL from within [`detach`].
pub fn attach<T>(work: impl FnOnce(Python<'_>) -> T) -> T {
    Python::try_attach(work).unwrap_or_else(|| hang())
}

/// Calls Python code, which may give up the GIL and ask for it again.
pub fn call<'py>(function: &Bound<'py, PyAny>, arguments: &Bound<'py, PyTuple>) -> PyResult<Bound<'py, PyAny>> {
    type Object = *mut ffi::PyObject;
    let declared: unsafe extern "C" fn(Object, Object) -> Object = ffi::PyObject_CallObject;
    // SAFETY: the two types differ only in allowing the unwinding that does happen, and the compiler is kept from seeing
    // the other. Both objects are alive, the GIL is held, and the result is a new reference or null.
    unsafe {
        let unwinding: unsafe extern "C-unwind" fn(Object, Object) -> Object = std::mem::transmute(declared);
        let guard = Hang;
        let result = std::hint::black_box(unwinding)(function.as_ptr(), arguments.as_ptr());
        std::mem::forget(guard);
        Bound::from_owned_ptr_or_err(function.py(), result)
    }
}
