//! Decoding by pulling bytes out.

use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::sync::MutexExt;
use pyo3::types::PyBytes;
use wordpack::SeekableReader;

use crate::errors::to_python;
use crate::forks::Homed;
use crate::output::to_bytes;
use crate::settings::Settings;
use crate::shutdown::detach;
use crate::source::Source;

/// Flushed lines are gathered up to this length, since a call from Python takes longer than decoding one.
const WORTH_A_CALL: usize = 16 << 10;

#[pyclass(frozen)]
pub struct Reader(Mutex<Homed<Plain>>);

enum Plain {
    Stream(Box<wordpack::Reader<Source>>),
    Blocks(Box<SeekableReader<Source>>),
}

impl Plain {
    fn reader(&mut self) -> &mut (dyn BufRead + Send) {
        match self {
            Plain::Stream(reader) => reader,
            Plain::Blocks(reader) => reader,
        }
    }
}

#[pymethods]
impl Reader {
    /// With `by_blocks`, the file must be `.wpk` and able to seek.
    #[new]
    fn new(file: Py<PyAny>, settings: &Settings, by_blocks: bool) -> PyResult<Self> {
        let plain = match by_blocks {
            true => SeekableReader::new(Source(file), &settings.options).map(Box::new).map(Plain::Blocks),
            false => wordpack::Reader::decompress(Source(file), &settings.stages, &settings.options)
                .map(Box::new)
                .map(Plain::Stream),
        };
        Ok(Reader(Mutex::new(Homed::new(plain.map_err(to_python)?))))
    }

    /// At most `limit` bytes, and no more than are left of one block, unless that is a short one in a file.
    fn read<'py>(&self, py: Python<'py>, limit: usize) -> PyResult<Bound<'py, PyBytes>> {
        let mut plain = self.lock(py)?;
        let is_file = matches!(plain.get(), Plain::Blocks(_));
        let reader = plain.get().reader();
        let ready = if limit == 0 { &[] } else { detach(py, || reader.fill_buf()).map_err(to_python)? };
        if is_file && (1..limit.min(WORTH_A_CALL)).contains(&ready.len()) {
            let mut lines = Vec::with_capacity(limit.min(WORTH_A_CALL));
            return match detach(py, || reader.take(lines.capacity() as u64).read_to_end(&mut lines)) {
                // A fault in the data comes again with the next call, after these lines. What the file has raised may not.
                Err(error) if wordpack::Error::from_io(&error).is_none() => {
                    if let Plain::Blocks(reader) = plain.get() {
                        reader.seek_relative(-(lines.len() as i64)).map_err(to_python)?;
                    }
                    Err(to_python(error))
                }
                _ => to_bytes(py, &lines),
            };
        }
        let piece = to_bytes(py, &ready[..ready.len().min(limit)])?;
        reader.consume(piece.as_bytes().len());
        Ok(piece)
    }

    /// Goes to `position`, or with none to the end, and returns where that is.
    fn seek(&self, py: Python<'_>, position: Option<u64>) -> PyResult<u64> {
        let mut plain = self.lock(py)?;
        let Plain::Blocks(reader) = plain.get() else { return Err(to_python(io::ErrorKind::Unsupported)) };
        detach(py, || reader.seek(position.map_or(SeekFrom::End(0), SeekFrom::Start))).map_err(to_python)
    }
}

impl Reader {
    fn lock(&self, py: Python<'_>) -> PyResult<MutexGuard<'_, Homed<Plain>>> {
        let plain = self.0.lock_py_attached(py).unwrap_or_else(PoisonError::into_inner);
        Some(plain)
            .filter(|plain| plain.is_home())
            .ok_or_else(|| PyRuntimeError::new_err("this stream was opened before a fork"))
    }
}
