//! What the views of all stages share. No coder knows of a view, so they cost nothing unless asked for.

pub(crate) mod blocks;
pub(crate) mod hashes;
pub(crate) mod narrator;
pub(crate) mod tally;
pub(crate) mod trace;
pub(crate) mod tree;
