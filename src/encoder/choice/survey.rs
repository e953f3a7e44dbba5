//! What the fit in `scripts/fit` needs to know of a block. No choice goes through here.

use std::cell::RefCell;
use std::time::Duration;

use super::candidates::{families, fitted};
use super::levels::Level;
use super::look::{self, Look};
use crate::Options;
use crate::encoder::methods::records::Cut;
use crate::format::methods::{Ledger, MAX_BLOCK, MODELLING, records};
use crate::machine::buffer::Buffer;
use crate::machine::workspace::Workspace;

/// What one candidate made of a block.
pub struct Coding {
    /// Its row of weights has the same.
    pub name: &'static str,
    /// The first level that has it.
    pub level: u32,
    /// `None` if it declined.
    pub size: Option<usize>,
    /// With that of its parts.
    pub encoding: Duration,
    /// Likewise.
    pub decoding: Duration,
    /// What it handed to other methods.
    pub parts: Vec<Vec<u8>>,
}

type Trial = (&'static str, i64);

/// The features of a block, and the name and the trial of the first candidate of each family. `None` for noise.
pub fn look(block: &[u8]) -> Option<(Vec<i64>, Vec<Trial>)> {
    let (look, sample) = (Look::at(block, Level::of(9).worthwhile())?, look::trial_sample(block));
    Some((look.features, families().map(|head| (head.name, head.approach.trial(&sample))).collect()))
}

/// Codes a block with each candidate that has weights, or with those that may code the strings of records.
pub fn code(block: &[u8], is_part: bool, clock: fn() -> Duration) -> Vec<Coding> {
    thread_local!(static WORKSPACE: Option<Workspace> = Some(Workspace::new(MODELLING.workspace * MAX_BLOCK)));
    let allowed = fitted().filter(|candidate| !is_part || records::METHOD.may_hand_to(candidate.approach.method()));
    let codings = allowed.map(|candidate| {
        let (parts, level) = (RefCell::new(Vec::new()), candidate.from_level);
        let encode_part = |part: &[u8], ledger: &mut Ledger| {
            parts.borrow_mut().push(part.to_vec());
            candidate.encode_part(part, level.max(Options::default().level), ledger)
        };
        let start = clock();
        let coded = candidate.approach.encode(block, Cut::new, &encode_part, &mut Ledger::default());
        let (encoding, mut plain) = (clock() - start, Buffer::default());
        let decoded = coded.as_ref().map(|coded| coded.method.decode(&coded.payload, block.len(), &mut plain));
        let (decoding, size) = (clock() - start - encoding, coded.map(|coded| coded.payload.len()));
        assert!(decoded.is_none() || *plain == *block, "{} has changed the block", candidate.name);
        Coding { name: candidate.name, level, size, encoding, decoding, parts: parts.take() }
    });
    WORKSPACE.with(|workspace| workspace.as_ref().expect("no memory").lend(|| codings.collect()))
}
