//! The progress line, for a run that lasts.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::arguments::{Command, Verbosity};
use crate::input::{Input, metadata_of};
use crate::system::streams::say;

const DELAY: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(200);
/// With the figures, this much of a name fits 80 columns, so the line never wraps.
const NAME_CHARACTERS: usize = 20;
const ERASE_LINE: &str = "\r\x1B[K";

/// There is one terminal, and messages from anywhere must get the line out of their way.
static STATE: Mutex<State> = Mutex::new(State { name: None, passed: 0, position: None, is_shown: false });

struct State {
    /// Of the file in hand. With none, no line is shown.
    name: Option<String>,
    /// The bytes of the files that are done, and of the one in hand.
    passed: u64,
    position: Option<Arc<AtomicU64>>,
    is_shown: bool,
}

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Puts `text` on standard error, in place of the line.
pub fn say_plainly(text: &str) {
    let mut state = state();
    if std::mem::take(&mut state.is_shown) {
        say(ERASE_LINE);
    }
    say(text);
}

/// Shows how much of all inputs has been read, until it is dropped.
pub struct Progress {
    /// `None` if there is nobody to see it.
    painter: Option<(Sender<()>, JoinHandle<()>)>,
    /// Whether output may come between on the terminal.
    shares_terminal: bool,
}

/// Counts an input as it is read, until it is dropped.
pub struct Following;

impl Progress {
    pub fn of_run(command: &Command) -> Progress {
        if command.verbosity == Verbosity::Quiet || !io::stderr().is_terminal() {
            return Progress { painter: None, shares_terminal: true };
        }
        let len_of = |path| metadata_of(path).map_or(Some(0), |file| file.is_file().then_some(file.len()));
        let total: Option<u64> = command.files.iter().map(|path| len_of(path.as_path())).sum();
        let (stop, stopped) = mpsc::channel();
        let paint = move || {
            let (start, mut wait) = (Instant::now(), DELAY);
            while stopped.recv_timeout(std::mem::replace(&mut wait, INTERVAL)) == Err(RecvTimeoutError::Timeout) {
                state().paint(total, start.elapsed());
            }
            say_plainly("");
        };
        let shares_terminal = command.output.as_ref().is_some_and(|output| output == "-") && io::stdout().is_terminal();
        Progress { painter: thread::Builder::new().spawn(paint).ok().map(|thread| (stop, thread)), shares_terminal }
    }

    pub fn follow(&self, input: &Input, uses_terminal: bool) -> Following {
        if uses_terminal {
            say_plainly("");
        }
        let mut state = state();
        state.name = (self.painter.is_some() && !uses_terminal).then(|| input.name.clone());
        state.position = Some(Arc::clone(&input.position));
        Following
    }

    /// Counts an input that has been read.
    pub fn pass(&self, input: &Input) {
        drop(self.follow(input, self.shares_terminal));
    }
}

impl State {
    fn paint(&mut self, total: Option<u64>, time: Duration) {
        let Some(name) = &self.name else { return };
        let skipped = name.chars().count().saturating_sub(NAME_CHARACTERS);
        let name: String = if skipped > 0 { "..." } else { "" }.chars().chain(name.chars().skip(skipped)).collect();
        let done = (self.passed + self.position.as_ref().map_or(0, |read| read.load(Ordering::Relaxed))) as f64;
        let share = total.map_or(String::new(), |total| format!(" ({:.0}%)", 100.0 * done / total.max(1) as f64));
        let speed = done / 1e6 / time.as_secs_f64();
        say(&format!("{ERASE_LINE}{name}: {:.1} MB{share}, {speed:.1} MB/s", done / 1e6));
        self.is_shown = true;
    }
}

impl Drop for Following {
    fn drop(&mut self) {
        let mut state = state();
        state.passed += state.position.take().map_or(0, |read| read.load(Ordering::Relaxed));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.painter.take() {
            // Neither can fail unless the thread is gone, and then there is no line to erase.
            let _ = stop.send(());
            let _ = thread.join();
        }
    }
}
