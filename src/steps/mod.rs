//! Frozen: what methods are made of. A step takes a typed input and returns a typed output, and knows of no method.
//!
//! The code may get faster, but what it reads from given bytes is part of a released format.

pub(crate) mod base64;
pub(crate) mod classes;
pub(crate) mod code_units;
pub(crate) mod course_tokens;
pub(crate) mod edges;
pub(crate) mod lines;
pub(crate) mod lz77;
pub(crate) mod mixing;
pub(crate) mod numbering;
pub(crate) mod ranks;
pub(crate) mod repeats;
pub(crate) mod sort;
pub(crate) mod tokens;
