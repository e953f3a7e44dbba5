//! The encoder of each method. It runs the finders that the method needs, and hands their results to the method's
//! frozen writer.
//!
//! Methods call each other for their parts. They and their large steps are never inlined, so that the arrays of one are
//! off the stack before the next starts.

pub(crate) mod columns;
pub(crate) mod copies;
pub(crate) mod gathered;
mod input;
pub(crate) mod lz77;
pub(crate) mod mixing;
mod opening;
pub(crate) mod ranked;
pub(crate) mod records;
pub(crate) mod text;

pub(crate) use input::Input;
