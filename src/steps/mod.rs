//! What methods are made of. A step takes a typed input and returns a typed output, and knows of no method.

pub(crate) mod classes;
pub(crate) mod code_units;
pub(crate) mod course_tokens;
pub(crate) mod edges;
pub(crate) mod fields;
pub(crate) mod lines;
pub(crate) mod lz77;
pub(crate) mod merging;
pub(crate) mod mixing;
pub(crate) mod noise;
pub(crate) mod numbering;
pub(crate) mod ranks;
pub(crate) mod repeats;
pub(crate) mod sort;
pub(crate) mod tokens;
