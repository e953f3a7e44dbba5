//! The encoder of each method: it has the finders look, and hands what they found to the method's writer.

pub(crate) mod columns;
pub(crate) mod copies;
pub(crate) mod gathered;
pub(crate) mod lz77;
pub(crate) mod mixing;
mod opening;
pub(crate) mod ranked;
pub(crate) mod records;
pub(crate) mod text;
