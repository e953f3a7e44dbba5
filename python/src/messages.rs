//! Coding of whole inputs, by coders that are kept from one short message to the next.

use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use wordpack::Writer;

use crate::errors::to_python;
use crate::output::to_bytes;
use crate::settings::Settings;

/// A coder that has met nothing longer has no threads, which a fork would lose, and holds little memory.
const SHORT: usize = 8 << 10;

/// It has as many coders as threads have used it at once.
#[pyclass(frozen)]
pub struct Messages {
    settings: Py<Settings>,
    compresses: bool,
    /// It is locked only with the GIL held, so no fork finds it locked.
    idle: Mutex<Vec<Writer<Vec<u8>>>>,
}

#[pymethods]
impl Messages {
    #[new]
    fn new(settings: Py<Settings>, compresses: bool) -> Self {
        Messages { settings, compresses, idle: Mutex::default() }
    }

    fn code<'py>(&self, py: Python<'py>, data: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        let (Settings { stages, options }, idle) =
            (self.settings.get(), || self.idle.lock().unwrap_or_else(PoisonError::into_inner));
        let kept = idle().pop();
        let start = if self.compresses { Writer::compress } else { Writer::decompress };
        let mut writer = kept.map_or_else(|| start(Vec::new(), stages, options), Ok).map_err(to_python)?;
        let coded = py.detach(|| writer.code_message(data)).map_err(to_python)?;
        let (is_short, coded) = (data.len().max(coded.len()) <= SHORT, to_bytes(py, coded));
        if is_short {
            idle().push(writer);
        } else {
            py.detach(|| drop(writer));
        }
        coded
    }
}
