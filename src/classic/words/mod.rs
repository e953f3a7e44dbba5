//! `words`: a Huffman code over tokens. A token is a maximal run of `0-9 A-Z a-z ' -`, or any other byte.

pub(crate) mod block;
pub(crate) mod codebook;
pub(crate) mod codes_file;
pub(crate) mod explain;
pub(crate) mod pair;
pub(crate) mod probing_table;
pub(crate) mod stats;
pub(crate) mod tokenizer;
