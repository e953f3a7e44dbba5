//! Parts that stages share. Nothing here knows about streams, frames or any one stage.

pub(crate) mod adaptive;
pub(crate) mod bits;
pub(crate) mod buffer;
pub(crate) mod code_tree;
pub(crate) mod cpu;
pub(crate) mod interner;
pub(crate) mod lexicon;
pub(crate) mod phrase_index;
pub(crate) mod phrase_store;
pub(crate) mod prefix;
pub(crate) mod signature;
pub(crate) mod tokens;
pub(crate) mod varint;
pub(crate) mod vocabulary;
