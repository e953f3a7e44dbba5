//! Strings by number, and numbers by string.
//!
//! A [`vocabulary`] lists tokens by number, an [`interner`] builds one from a text, and [`front_coding`] writes one
//! into a block. [`phrase_index`] and [`phrase_store`] are the two sides of the dictionary of LZW and LZ78.
//!
//! `front_coding` is frozen, and so is which keys a `context_map` takes for the same. The rest is free.

pub(crate) mod context_map;
pub(crate) mod front_coding;
pub(crate) mod interner;
pub(crate) mod phrase_index;
pub(crate) mod phrase_store;
pub(crate) mod vocabulary;
