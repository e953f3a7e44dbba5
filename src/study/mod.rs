//! `--compare`, `--explain` and `--stats`: each puts the view of a stage in the place of its coder, or beside it.

pub mod compare;
pub mod explain;
pub mod stats;
