//! Coding by pushing bytes in.

use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use wordpack::{Stage, Writer};

use crate::errors::to_python;
use crate::forks::Homed;
use crate::settings::Settings;

/// No stage's own block is shorter, and an encoder starts no thread before it has a whole one.
const SHORTEST_BLOCK: u64 = 2 << 20;

#[pyclass(frozen)]
pub struct Coder(Mutex<State>);

struct State {
    writer: Homed<Writer<Vec<u8>>>,
    /// How many more bytes it can take without starting a thread; `None` once it may have.
    threadless: Option<u64>,
}

#[pymethods]
impl Coder {
    #[new]
    fn new(settings: &Settings, compresses: bool) -> PyResult<Self> {
        let Settings { stages, options } = settings;
        let writer = match compresses {
            true => Writer::compress(Vec::new(), if stages.is_empty() { &[Stage::Text] } else { stages }, options),
            false => Writer::decompress(Vec::new(), stages, options),
        };
        let threadless = match options.threads {
            1 => u64::MAX,
            _ if compresses && stages.len() <= 1 => {
                options.block_size.unwrap_or(SHORTEST_BLOCK).min(SHORTEST_BLOCK) - 1
            }
            _ => 0,
        };
        Ok(Coder(Mutex::new(State { writer: Homed::new(writer.map_err(to_python)?), threadless: Some(threadless) })))
    }

    /// Returns the output that is ready.
    fn write<'py>(&self, py: Python<'py>, data: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        self.step(py, data, |_| Ok(()))
    }

    /// Returns all that can be made of the input so far.
    fn drain<'py>(&self, py: Python<'py>, data: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        self.step(py, data, Writer::flush)
    }

    /// Ends the stream.
    fn finish<'py>(&self, py: Python<'py>, data: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        self.step(py, data, Writer::finish)
    }
}

impl Coder {
    fn step<'py>(
        &self,
        py: Python<'py>,
        data: &[u8],
        then: fn(&mut Writer<Vec<u8>>) -> io::Result<()>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        // The lock is only waited for without the GIL, or two threads could each hold what the other needs.
        let output = py.detach(|| {
            let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            if state.threadless.is_some() {
                state.writer.adopt();
            } else if !state.writer.is_home() {
                return Err(PyRuntimeError::new_err(
                    "this stream was begun before a fork, and its threads stayed behind",
                ));
            }
            state.threadless = state.threadless.and_then(|left| left.checked_sub(data.len() as u64));
            let writer = state.writer.get();
            writer.write_all(data).and_then(|()| then(writer)).map_err(to_python)?;
            Ok(std::mem::take(writer.get_mut()))
        })?;
        Ok(PyBytes::new(py, &output))
    }
}
