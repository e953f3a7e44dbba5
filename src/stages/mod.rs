//! One module for each stage. None imports another.
//!
//! Frozen by others: these formats are the courses' and Unix's.

pub(crate) mod huffman;
pub(crate) mod lz78;
pub(crate) mod lzw;
pub(crate) mod mtf;
pub(crate) mod words;
pub(crate) mod z;
