//! One module for each kind of block.

pub(crate) mod lz78;
pub(crate) mod text;
pub(crate) mod words;
