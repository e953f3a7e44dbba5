//! The keywords that every function takes.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use wordpack::{Options, Stage};

use crate::dictionary::Loaded;
use crate::errors::to_python;

#[pyclass(frozen)]
pub struct Settings {
    /// Empty if the first bytes decide, or for the default stage.
    pub stages: Vec<Stage>,
    pub options: Options,
}

#[pymethods]
impl Settings {
    #[new]
    fn new(
        stages: Vec<String>,
        level: Option<i64>,
        threads: usize,
        block_size: Option<u64>,
        memory: Option<u64>,
        max_output: Option<u64>,
        known: (Option<u64>, Option<PathBuf>, bool, Option<Py<Loaded>>),
    ) -> PyResult<Self> {
        let stage = |name: &String| name.parse::<Stage>().map_err(|error| PyValueError::new_err(error.to_string()));
        let mut options = Options::default();
        options.level = level.map_or(options.level, |level| level.try_into().unwrap_or(0));
        options.memory = memory.unwrap_or(options.memory);
        (options.threads, options.block_size, options.max_output) = (threads, block_size, max_output);
        let dictionary;
        (options.long, options.patch_from, options.rsyncable, dictionary) = known;
        options.dictionary = dictionary.map(|loaded| loaded.get().0.clone());
        let stages: Vec<Stage> = stages.iter().map(stage).collect::<PyResult<_>>()?;
        // Before any file is made or emptied.
        wordpack::Reader::decompress(std::io::empty(), &stages, &options).map_err(to_python)?;
        Ok(Settings { stages, options })
    }

    /// Whether what these decode is one layer of `.wpk`, if it starts as that.
    fn may_be_one_frame(&self) -> bool {
        matches!(self.stages[..], [] | [Stage::Text | Stage::Words | Stage::Lz78])
    }
}
