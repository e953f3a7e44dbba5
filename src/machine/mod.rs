//! What the processor and the memory are asked for.

pub(crate) mod buffer;
pub(crate) mod cpu;
pub(crate) mod pages;
pub(crate) mod workspace;
