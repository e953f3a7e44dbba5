//! What came of turning an input into an output, and how it is told.

use std::sync::atomic::Ordering;
use std::time::Duration;

use crate::arguments::{Command, Verbosity};
use crate::failure::{Failure, say, say_plainly};
use crate::input::Input;

#[derive(Default)]
pub struct Outcome {
    pub written: u64,
    /// Whether the output stands for all of the input, beyond doubt.
    pub is_faithful: bool,
    pub warnings: Vec<String>,
    pub figures: Vec<(&'static str, String)>,
    /// A failure in spite of which the output is kept.
    pub loss: Option<Failure>,
}

pub fn percent(part: u64, whole: u64) -> String {
    if whole == 0 { "n/a".into() } else { format!("{:.2}%", 100.0 * part as f64 / whole as f64) }
}

pub fn warn(command: &Command, subject: &str, warning: &str) {
    if command.verbosity > Verbosity::Quiet {
        say(format_args!("{subject}: {warning}"));
    }
}

impl Outcome {
    pub fn tell(&self, command: &Command, input: &Input, destination: &str, time: Duration) {
        self.warnings.iter().for_each(|warning| warn(command, &input.name, warning));
        for (stage, lines) in &self.figures {
            // A lone set of figures has no heading, so that it can be compared with a hand-out's by diff.
            if self.figures.len() > 1 || command.files.len() > 1 {
                say_plainly(&format!("== {}: {stage}\n", input.name));
            }
            say_plainly(lines);
        }
        if command.verbosity == Verbosity::Verbose {
            let (read, written) = (input.position.load(Ordering::Relaxed), self.written);
            let (plain, coded) = if command.decodes() { (written, read) } else { (read, written) };
            let (ratio, speed) = (percent(coded, plain), plain as f64 / 1e6 / time.as_secs_f64());
            say_plainly(&format!(
                "{}: {read} -> {written} bytes ({ratio}), {speed:.1} MB/s, {destination}\n",
                input.name
            ));
        }
    }
}
