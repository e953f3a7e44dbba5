//! The native part of the Python package: the library's adaptors, with the GIL released while they work.

mod coder;
mod dictionary;
mod errors;
mod forks;
mod messages;
#[allow(unsafe_code, reason = "a call of the interpreter that PyO3 wraps only with a panic")]
mod output;
mod reader;
mod settings;
#[allow(unsafe_code, reason = "two calls of the interpreter that PyO3 does not wrap")]
mod shutdown;
mod source;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        coder::Coder, dictionary::Loaded, dictionary::train, messages::Messages, reader::Reader, settings::Settings,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        super::errors::import(module.py());
        Ok(())
    }
}
