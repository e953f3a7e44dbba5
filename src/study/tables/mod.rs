//! The two textbook hash tables, which show their collisions and probes.
//!
//! They are for study; for speed, use [`std::collections::HashMap`]. Like it, they hash with a random seed
//! unless given a hasher.

mod chained;
mod probing;

pub use chained::{ChainedTable, DuplicateKey, MissingKey};
pub use probing::{ProbeStats, Probing, ProbingTable};
