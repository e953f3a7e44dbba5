//! A payload as it is put together, and what each of its parts costs.

use std::fmt::{Arguments, Display};

use super::{Coded, Method};
use crate::entropy::range::RangeEncoder;
use crate::entropy::varint;
use crate::machine::buffer::Buffer;

/// What `--explain` says of a block. The default one keeps nothing.
#[derive(Default)]
pub(crate) struct Ledger(Option<Vec<Cost>>);

pub(crate) struct Cost {
    pub(crate) step: String,
    pub(crate) bytes: usize,
    pub(crate) subject: String,
}

impl Ledger {
    pub(crate) fn kept() -> Self {
        Ledger(Some(Vec::new()))
    }

    pub(crate) fn costs(&self) -> &[Cost] {
        self.0.as_deref().unwrap_or_default()
    }

    pub(super) fn note(&mut self, step: impl Display, bytes: usize, subject: impl Display) {
        if let Some(costs) = &mut self.0 {
            costs.push(Cost { step: step.to_string(), bytes, subject: subject.to_string() });
        }
    }
}

/// A range-coded section with each step's side information, and then a body.
pub(super) struct Payload<'a> {
    pub(super) side: RangeEncoder,
    pub(super) ledger: &'a mut Ledger,
}

impl<'a> Payload<'a> {
    pub(super) fn new(ledger: &'a mut Ledger) -> Self {
        Payload { side: RangeEncoder::new(), ledger }
    }

    pub(super) fn add(&mut self, step: &str, subject: Arguments<'_>, write: impl FnOnce(&mut RangeEncoder)) {
        let before = self.side.len();
        write(&mut self.side);
        self.ledger.note(step, self.side.len() - before, subject);
    }

    pub(super) fn finish(self, method: &'static Method, body: &[u8]) -> Coded {
        let side = self.side.finish();
        let mut payload = Buffer::with_capacity(side.len() + body.len() + 8);
        varint::put_section(&mut payload, &side);
        payload.extend(body);
        Coded { method, payload }
    }
}
