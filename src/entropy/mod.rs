//! From symbols to bits, and back.
//!
//! Frozen: released blocks are read by this arithmetic.

pub(crate) mod ans;
pub(crate) mod bins;
pub(crate) mod bits;
pub(crate) mod channel;
pub(crate) mod code_tree;
pub(crate) mod logistic;
pub(crate) mod prefix;
pub(crate) mod range;
pub(crate) mod varint;
