//! What methods are made of. Each takes a typed input and returns a typed output, and knows of no method.

pub(crate) mod base64;
pub(crate) mod bwt;
pub(crate) mod calls;
pub(crate) mod classes;
pub(crate) mod code_units;
pub(crate) mod copies;
pub(crate) mod front_coding;
pub(crate) mod lines;
pub(crate) mod lz77;
pub(crate) mod mixing;
pub(crate) mod move_to_front;
pub(crate) mod numbering;
pub(crate) mod piles;
pub(crate) mod repeats;
mod short_list;
pub(crate) mod tokens;
