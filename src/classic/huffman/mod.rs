//! `huffman`: the `.hzip` format. The original length in 8 bytes and the symbol count in 4, big-endian; for
//! each symbol its value, its code's length and the code; then the coded bytes, most significant bit first.
//!
//! The encoder counts into several histograms in turn and writes six codes at a time. The decoder gets up
//! to three symbols from a table lookup, and works on four stretches of the payload at once.

mod decoder;
mod encoder;
pub(crate) mod explain;
mod header;
mod lanes;
pub(crate) mod stats;

pub(crate) use decoder::Decoder;
pub(crate) use encoder::Histogram;
