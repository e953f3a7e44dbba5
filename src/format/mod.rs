//! Frozen: what the bytes of a `.wpk` file mean, in the words of the format pages. Only its speed may change.
//!
//! Its writers make no choice. They are handed those of the encoder, and write any that the format can hold.

pub(crate) mod context_map;
pub(crate) mod header_parser;
pub(crate) mod headers;
pub(crate) mod history;
pub(crate) mod methods;
pub(crate) mod records;
pub(crate) mod short;
pub(crate) mod transforms;
