//! An input as the stages get it. Its reads time out, so that work goes on while a pipe pauses.

use std::cell::Cell;
use std::io::{self, Read, Seek, SeekFrom};
use std::time::{Duration, Instant};

use crate::input::Input;

/// How long input must pause before finished blocks are looked for. They are less often as the pause goes on.
const SHORTEST_PAUSE: Duration = Duration::from_millis(5);

pub struct Feed<'a> {
    input: &'a Input,
    /// How long the next read waits. There is no limit until somebody is ready for a timeout.
    patience: Cell<Option<Duration>>,
    pub timer: Option<FlushTimer>,
}

/// `--flush-timeout`: knows when the oldest byte of the open block has waited long enough.
pub struct FlushTimer {
    timeout: Duration,
    block_size: usize,
    /// The bytes in the open block.
    waiting: Cell<usize>,
    deadline: Cell<Option<Instant>>,
}

impl FlushTimer {
    pub fn new(timeout: Duration, block_size: usize) -> Self {
        FlushTimer { timeout, block_size, waiting: Cell::new(0), deadline: Cell::new(None) }
    }

    fn count(&self, len: usize) {
        let (before, all) = (self.waiting.get(), self.waiting.get().saturating_add(len));
        self.waiting.set(all % self.block_size);
        if before == 0 || all >= self.block_size {
            self.deadline.set((self.waiting.get() > 0).then(|| Instant::now() + self.timeout));
        }
    }

    fn time_left(&self) -> Option<Duration> {
        Some(self.deadline.get()?.saturating_duration_since(Instant::now()))
    }

    /// Whether it is time to flush. If so, the caller does.
    pub fn rings(&self) -> bool {
        let rings = self.time_left() == Some(Duration::ZERO);
        if rings {
            self.waiting.set(0);
            self.deadline.set(None);
        }
        rings
    }
}

impl<'a> Feed<'a> {
    pub fn new(input: &'a Input, timer: Option<FlushTimer>) -> Self {
        Feed { input, patience: Cell::new(None), timer }
    }

    /// From now on a read may fail with what [`is_pause`] knows.
    pub fn allow_pauses(&self) {
        self.patience.set(Some(SHORTEST_PAUSE));
    }
}

pub fn is_pause(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::TimedOut && error.raw_os_error().is_none()
}

impl Read for &Feed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(patience) = self.patience.get() {
            // A steady trickle never pauses, so the timer is asked before every read.
            let time_left = self.timer.as_ref().and_then(FlushTimer::time_left).unwrap_or(Duration::MAX);
            if time_left.is_zero() || !self.input.is_ready(patience.min(time_left))? {
                self.patience.set(Some(patience + patience / 8));
                return Err(io::ErrorKind::TimedOut.into());
            }
            self.allow_pauses();
        }
        let count = (&mut &*self.input).read(buffer)?;
        self.timer.iter().for_each(|timer| timer.count(count));
        Ok(count)
    }
}

impl Seek for &Feed<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        (&mut &*self.input).seek(to)
    }
}
