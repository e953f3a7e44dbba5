//! A folder for each course and for `.Z`, with its coder, its views and its textbook hash table. None imports another.
//!
//! The hand-outs and Unix fix these formats.

pub(crate) mod huffman;
pub(crate) mod lz78;
pub(crate) mod lzw;
pub(crate) mod mtf;
pub(crate) mod words;
pub(crate) mod z;
