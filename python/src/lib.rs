//! The native part of the Python package: the library's adaptors, with the GIL released while they work.

mod coder;
mod errors;
mod forks;
mod reader;
mod settings;
mod source;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{coder::Coder, reader::Reader, settings::Settings};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
