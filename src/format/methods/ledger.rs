//! A payload as it is put together, and what each of its parts costs.

use std::fmt::{Arguments, Display};

use super::{Coded, Method};
use crate::entropy::range::RangeEncoder;
use crate::entropy::varint;
use crate::format::transforms::repeats::Repeats;
use crate::machine::buffer::Buffer;

/// What `--explain` says of a block. The default one keeps nothing.
#[derive(Default)]
pub(crate) struct Ledger {
    is_kept: bool,
    costs: Vec<Cost>,
    /// Lines on what the method has found in the block.
    findings: String,
    reasons: String,
    /// Those of the parts that are told in full, each with its name.
    parts: Vec<(String, Ledger)>,
}

pub(crate) struct Cost {
    pub(crate) section: String,
    pub(crate) bytes: usize,
    pub(crate) subject: String,
}

impl Ledger {
    pub(crate) fn kept() -> Self {
        Ledger { is_kept: true, ..Ledger::default() }
    }

    /// An empty one, which keeps as much as this one does.
    pub(crate) fn blank(&self) -> Self {
        Ledger { is_kept: self.is_kept, ..Ledger::default() }
    }

    pub(crate) fn parts(&self) -> &[(String, Ledger)] {
        &self.parts
    }

    pub(crate) fn add_part(&mut self, name: impl Display, part: Ledger) {
        if self.is_kept {
            self.parts.push((name.to_string(), part));
        }
    }

    pub(crate) fn is_kept(&self) -> bool {
        self.is_kept
    }

    pub(crate) fn costs(&self) -> &[Cost] {
        &self.costs
    }

    pub(crate) fn findings(&self) -> &str {
        &self.findings
    }

    pub(crate) fn note(&mut self, section: impl Display, bytes: usize, subject: impl Display) {
        if self.is_kept {
            self.costs.push(Cost { section: section.to_string(), bytes, subject: subject.to_string() });
        }
    }

    /// Adds a line on why the method was chosen.
    pub(crate) fn say(&mut self, reason: impl Display) {
        if self.is_kept {
            self.reasons += &format!("{reason}\n");
        }
    }

    pub(crate) fn reasons(&self) -> &str {
        &self.reasons
    }

    pub(crate) fn add_findings(&mut self, lines: &str) {
        self.findings += lines;
    }

    /// Runs `encode` on a ledger of its own, which is taken in if its result is the one chosen.
    pub(crate) fn trial(&self, encode: impl FnOnce(&mut Ledger) -> Option<Coded>) -> Trial {
        let mut ledger = self.blank();
        encode(&mut ledger).map(|coded| (coded, ledger))
    }

    pub(crate) fn adopt(&mut self, trial: Trial) -> Option<Coded> {
        let (coded, ledger) = trial?;
        self.costs.extend(ledger.costs);
        self.parts.extend(ledger.parts);
        self.findings += &ledger.findings;
        self.reasons += &ledger.reasons;
        Some(coded)
    }
}

pub(crate) type Trial = Option<(Coded, Ledger)>;

/// A range-coded section with each transform's side information, and then a body.
pub(crate) struct Payload<'a> {
    pub(super) side: RangeEncoder,
    pub(crate) ledger: &'a mut Ledger,
}

impl<'a> Payload<'a> {
    /// The repeats come first in every side.
    pub(super) fn new(repeats: &Repeats, ledger: &'a mut Ledger) -> Self {
        let mut payload = Payload { side: RangeEncoder::new(), ledger };
        payload.add("long repeats", format_args!("{} bytes taken out", repeats.len()), |side| repeats.write(side));
        payload
    }

    pub(super) fn add(&mut self, section: &str, subject: Arguments<'_>, write: impl FnOnce(&mut RangeEncoder)) {
        let before = self.side.len();
        write(&mut self.side);
        self.ledger.note(section, self.side.len() - before, subject);
    }

    pub(super) fn finish(self, method: &'static Method, body: &[u8]) -> Coded {
        let side = self.side.finish();
        let mut payload = Buffer::with_capacity(side.len() + body.len() + 8);
        varint::put_section(&mut payload, &side);
        payload.extend(body);
        Coded::new(method, payload)
    }
}
