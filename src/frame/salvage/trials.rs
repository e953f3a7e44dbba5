//! Decodes what may be blocks, on an allowance: made-up headers can waste no more than the file's length has earned.

use std::collections::VecDeque;
use std::io::{self, Read, Seek};

use super::clues::{Candidate, Sight};
use super::window::Window;
use crate::format::methods::MAX_BLOCK;
use crate::frame::checking::decode_block;
use crate::frame::workers::{Job, Workers, reserve};
use crate::options::Options;

/// The allowance is counted in plain bytes. It starts at this. A long shot may use only a part of it.
const ENDOWMENT: u64 = 16 * MAX_BLOCK as u64;
/// What a byte of the file earns, and a plain byte that was proved.
const PER_BYTE_SEEN: u64 = 32;
const PER_BYTE_PROVED: u64 = 4;
/// What a trial costs beside its block's length.
const OVERHEAD: u64 = 16 << 10;

pub(super) struct Trials {
    pub(super) workers: Workers,
    /// What the workers have, in order.
    started: VecDeque<Candidate>,
    proved: u64,
    wasted: u64,
}

impl Trials {
    pub(super) fn new(options: &Options) -> Self {
        Trials { workers: Workers::new(options), started: VecDeque::new(), proved: 0, wasted: 0 }
    }

    pub(super) fn can_afford(&self, block: &Candidate, is_long_shot: bool) -> bool {
        let (endowment, per_byte) = if is_long_shot { (ENDOWMENT / 2, 1) } else { (ENDOWMENT, PER_BYTE_SEEN) };
        self.wasted < endowment + per_byte * block.offset + PER_BYTE_PROVED * self.proved
    }

    pub(super) fn account(&mut self, block: &Candidate, is_proved: bool) {
        let len = block.header.plain_len as u64;
        if is_proved { self.proved += len } else { self.wasted += len + OVERHEAD }
    }

    /// For blocks of a run that had to be decoded again.
    pub(super) fn charge(&mut self, plain_len: usize) {
        self.wasted += plain_len as u64;
    }

    /// `None` if the file ends within the block. With `runs_ahead`, threads start on the blocks that follow it.
    pub(super) fn decode(
        &mut self,
        window: &mut Window<impl Read + Seek>,
        block: &Candidate,
        runs_ahead: bool,
    ) -> io::Result<Option<Job>> {
        let is_wanted = |other: &Candidate| (other.offset, other.header) == (block.offset, block.header);
        while self.started.pop_front_if(|other| !is_wanted(other)).is_some() {
            self.workers.skip();
        }
        if self.started.is_empty() && !self.start(window, block, !runs_ahead)? {
            return Ok(None);
        }
        while let Some(last) = self.started.back().filter(|_| runs_ahead)
            && let Sight::Block(next) = window.look(last.end())?
            && next.header.plain_len <= block.header.plain_len
            // A fault is met again when its turn comes.
            && self.start(window, &next, false).unwrap_or(false)
        {}
        self.started.pop_front();
        Ok(self.workers.collect()?)
    }

    fn start(&mut self, window: &mut Window<impl Read + Seek>, block: &Candidate, is_alone: bool) -> io::Result<bool> {
        let Candidate { header, method, offset, .. } = *block;
        if !self.workers.admit(header.plain_len, method.needs)? {
            return Ok(false);
        }
        let payload = window.get(block.payload, header.coded_len)?;
        if payload.len() < header.coded_len {
            return Ok(false);
        }
        let mut job = Job { header, offset, ..self.workers.new_job() };
        reserve(&mut job.input, payload.len());
        job.input.extend(payload);
        self.workers.start(job, is_alone, move |job| decode_block(job, method));
        self.started.push_back(*block);
        Ok(true)
    }
}
