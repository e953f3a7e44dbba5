//! Dictionaries, and their training.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::errors::to_python;
use crate::output::to_bytes;

#[pyclass(frozen)]
pub struct Loaded(pub wordpack::Dictionary);

#[pymethods]
impl Loaded {
    #[new]
    fn new(py: Python<'_>, content: &[u8]) -> PyResult<Self> {
        py.detach(|| wordpack::Dictionary::new(content)).map(Loaded).map_err(to_python)
    }

    #[getter]
    fn id(&self) -> u32 {
        self.0.id()
    }
}

#[pyfunction]
pub fn train(py: Python<'_>, samples: Vec<PyBackedBytes>, max_len: usize) -> PyResult<Bound<'_, PyBytes>> {
    to_bytes(py, &py.detach(|| wordpack::Dictionary::train(&samples, max_len)).map_err(to_python)?)
}
