//! What the processor and the memory are asked for.

pub(crate) mod allocation;
pub(crate) mod buckets;
pub(crate) mod buffer;
pub(crate) mod cpu;
pub(crate) mod interner;
pub(crate) mod limits;
pub(crate) mod memory_limit;
pub(crate) mod pages;
pub(crate) mod phrase_index;
pub(crate) mod phrase_store;
pub(crate) mod pool;
pub(crate) mod scanning;
pub(crate) mod vocabulary;
pub(crate) mod workspace;
