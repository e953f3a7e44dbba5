//! Coding by pushing bytes in.

use std::io::Write;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use wordpack::Writer;

use crate::errors::to_python;
use crate::forks::Homed;
use crate::output::{Output, to_bytes};
use crate::settings::Settings;

/// No stage's own block is shorter, and an encoder starts no thread before it has a whole one.
const SHORTEST_BLOCK: u64 = 2 << 20;
/// Less than this is put by, which is quicker than giving up the GIL.
const WORTH_A_STEP: usize = 16 << 10;

#[pyclass(frozen)]
pub struct Coder {
    state: Mutex<State>,
    position: AtomicU64,
}

#[derive(PartialEq)]
enum Then {
    Wait,
    Flush,
    Finish,
}

struct State {
    writer: Homed<Writer<Output>>,
    /// `None` once the stream has ended.
    put_by: Option<Vec<u8>>,
    /// How many more bytes it can take without starting a thread; `None` once it may have.
    threadless: Option<u64>,
}

#[pymethods]
impl Coder {
    #[new]
    fn new(settings: &Settings, compresses: bool) -> PyResult<Self> {
        let Settings { stages, options } = settings;
        let writer = match compresses {
            true => Writer::compress(Output::default(), stages, options),
            false => Writer::decompress(Output::default(), stages, options),
        };
        let threadless = match options.threads {
            1 => u64::MAX,
            _ if compresses && stages.len() <= 1 => {
                options.block_size.unwrap_or(SHORTEST_BLOCK).min(SHORTEST_BLOCK) - 1
            }
            _ => 0,
        };
        let writer = Homed::new(writer.map_err(to_python)?);
        let state = State { writer, put_by: Some(Vec::new()), threadless: Some(threadless) };
        Ok(Coder { state: Mutex::new(state), position: AtomicU64::new(0) })
    }

    /// How many bytes it has taken.
    #[getter]
    fn position(&self) -> u64 {
        self.position.load(Ordering::Relaxed)
    }

    /// Takes `data` for a later step, if it is short and no other thread is in one.
    fn put_by(&self, data: &[u8]) -> bool {
        let Ok(mut state) = self.state.try_lock() else { return false };
        let Some(put_by) = state.put_by.as_mut().filter(|all| all.len() + data.len() < WORTH_A_STEP) else {
            return false;
        };
        put_by.extend(data);
        self.position.fetch_add(data.len() as u64, Ordering::Relaxed);
        true
    }

    /// Returns the output that is ready.
    fn write<'py>(&self, py: Python<'py>, data: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        self.step(py, data, Then::Wait)
    }

    /// Returns all that can be made of the input so far.
    fn drain<'py>(&self, py: Python<'py>, data: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        self.step(py, data, Then::Flush)
    }

    /// Ends the stream.
    fn finish<'py>(&self, py: Python<'py>, data: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        self.step(py, data, Then::Finish)
    }
}

impl Coder {
    fn step<'py>(&self, py: Python<'py>, data: &[u8], then: Then) -> PyResult<Bound<'py, PyBytes>> {
        // The lock is only waited for without the GIL, or two threads could each hold what the other needs.
        let output = py.detach(|| {
            let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
            if state.threadless.is_some() {
                state.writer.adopt();
            } else if !state.writer.is_home() {
                return Err(PyRuntimeError::new_err(
                    "this stream was begun before a fork, and its threads stayed behind",
                ));
            }
            let earlier =
                std::mem::replace(&mut state.put_by, (then != Then::Finish).then(Vec::new)).unwrap_or_default();
            state.threadless = state.threadless.and_then(|left| left.checked_sub((earlier.len() + data.len()) as u64));
            let writer = state.writer.get();
            writer.write_all(&earlier).and_then(|()| writer.write_all(data)).map_err(to_python)?;
            self.position.fetch_add(data.len() as u64, Ordering::Relaxed);
            match then {
                Then::Wait => {}
                Then::Flush => writer.flush().map_err(to_python)?,
                Then::Finish => writer.finish().map_err(to_python)?,
            }
            Ok(std::mem::take(&mut writer.get_mut().0))
        })?;
        to_bytes(py, &output)
    }
}
