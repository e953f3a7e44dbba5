//! Seeded text of many kinds, for the library's tests and for the fuzzer.

pub mod archives;
pub mod kinds;
pub mod layouts;
pub mod mutations;
