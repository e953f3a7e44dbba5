//! The progress line, for work that lasts.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::failure::say_plainly;
use crate::input::Input;

const DELAY: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(200);
/// With the figures, this much of a name fits 80 columns, so the line never wraps.
const NAME_CHARACTERS: usize = 20;
const ERASE_LINE: &str = "\r\x1B[K";

/// Shows how much of an input has been read, until it is dropped.
pub struct Progress {
    stop: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Progress {
    pub fn start(input: &Input) -> Progress {
        let skipped = input.name.chars().count().saturating_sub(NAME_CHARACTERS);
        let name: String =
            if skipped > 0 { "..." } else { "" }.chars().chain(input.name.chars().skip(skipped)).collect();
        let (position, total) = (Arc::clone(&input.position), input.metadata.is_file().then_some(input.metadata.len()));
        let (stop, stopped) = mpsc::channel();
        let show = move || {
            let (start, mut wait) = (Instant::now(), DELAY);
            while stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                let done = position.load(Ordering::Relaxed) as f64;
                let share =
                    total.map_or(String::new(), |total| format!(" ({:.0}%)", 100.0 * done / total.max(1) as f64));
                let speed = done / 1e6 / start.elapsed().as_secs_f64();
                say_plainly(&format!("{ERASE_LINE}{name}: {:.1} MB{share}, {speed:.1} MB/s", done / 1e6));
                wait = INTERVAL;
            }
            if wait != DELAY {
                say_plainly(ERASE_LINE);
            }
        };
        Progress { stop, thread: thread::Builder::new().spawn(show).ok() }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        // Neither can fail unless the thread is gone, and then there is no line to erase.
        let _ = self.stop.send(());
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
