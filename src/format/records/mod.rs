//! What the bytes of the methods for records mean. Both directions go through this code.
//!
//! Every number and every rule here is part of a released format. The modules are the sections of
//! `docs/records-format.md`, and use its words. [`columns`] has a page of its own.

pub(crate) mod coder;
pub(crate) mod columns;
pub(crate) mod decoder;
pub(crate) mod digits;
pub(crate) mod guesses;
pub(crate) mod identifiers;
pub(crate) mod keys;
pub(crate) mod learning;
mod list;
pub(crate) mod mixed;
pub(crate) mod output;
pub(crate) mod plan;
pub(crate) mod state;
pub(crate) mod templates;
mod value;
pub(crate) mod ways;

pub(crate) use list::{MARK, Records};
pub(crate) use value::Value;
