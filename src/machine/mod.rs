//! What the processor and the memory are asked for.

pub(crate) mod buffer;
pub(crate) mod container;
pub(crate) mod cpu;
pub(crate) mod pages;
pub(crate) mod refusal;
pub(crate) mod workspace;
