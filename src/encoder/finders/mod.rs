//! What encoders look for in a block. Each finder hands what it has found to one of the [`transforms`](crate::format::transforms),
//! which writes it down. Finding more, less or other things changes the size and the time, and no format.

pub(crate) mod alphabets;
pub(crate) mod base64;
pub(crate) mod calls;
pub(crate) mod classes;
pub(crate) mod code_units;
pub(crate) mod matches;
pub(crate) mod merging;
pub(crate) mod noise;
pub(crate) mod novelty;
pub(crate) mod repeats;
pub(crate) mod tokens;
pub(crate) mod wrapping;
