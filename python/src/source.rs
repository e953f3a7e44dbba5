//! A Python file object as the library reads it.

use std::io::{self, Read, Seek, SeekFrom};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::shutdown::{attach, call};

/// It takes the GIL for each call, which is seldom: the library asks for whole blocks.
pub struct Source(pub Py<PyAny>);

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        attach(|py| {
            let piece = call(&self.0.bind(py).getattr("read")?, &(buffer.len(),).into_pyobject(py)?)?;
            let piece: PyBackedBytes = piece.extract().map_err(PyErr::from)?;
            let room = buffer
                .get_mut(..piece.len())
                .ok_or_else(|| io::Error::other("read() returned more than was asked for"))?;
            room.copy_from_slice(&piece);
            Ok(piece.len())
        })
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let arguments = match to {
            SeekFrom::Start(offset) => (i128::from(offset), 0),
            SeekFrom::Current(distance) => (distance.into(), 1),
            SeekFrom::End(distance) => (distance.into(), 2),
        };
        attach(|py| Ok(call(&self.0.bind(py).getattr("seek")?, &arguments.into_pyobject(py)?)?.extract()?))
    }
}
