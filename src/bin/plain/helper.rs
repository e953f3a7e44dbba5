//! Another compressor's program, at work on one layer of a file.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::{self, JoinHandle};

use super::streams::Streams;
use super::{Fault, Layer, copy};

pub type Warnings = Arc<Mutex<Vec<String>>>;

pub struct Helper {
    program: &'static str,
    child: Child,
    output: ChildStdout,
    /// It collects standard error, which must not fill up. `None` once the program has ended.
    listener: Option<JoinHandle<Vec<u8>>>,
    /// The first thing that went wrong. A fault in the layer outside comes before what the program makes of it.
    failure: Arc<OnceLock<io::Error>>,
    warnings: Warnings,
}

impl Helper {
    /// Runs `command` as a filter on `layer`, or on the regular file that is that layer `whole`.
    pub fn filter(
        what: &str,
        command: &'static str,
        layer: Layer,
        whole: Option<File>,
        warnings: Warnings,
    ) -> io::Result<Helper> {
        let words: Vec<&str> = command.split_whitespace().chain(["-c"]).collect();
        match Streams::of(words[0]) {
            _ if command.is_empty() => Err(io::Error::other(format!("cannot be read: it is {what}"))),
            Some(streams) => {
                Helper::start(what, &words, Box::new(BufReader::new(streams.check(layer))), None, warnings)
            }
            None => Helper::start(what, &words, layer, whole, warnings),
        }
    }

    /// Runs the program that `words` name. Its input is `whole` if there is that, and else `layer`.
    pub fn start(
        what: &str,
        words: &[&'static str],
        mut layer: Layer,
        mut whole: Option<File>,
        warnings: Warnings,
    ) -> io::Result<Helper> {
        let (program, mut command) = (words[0], Command::new(words[0]));
        whole.as_mut().map(Seek::rewind).transpose()?;
        command.args(&words[1..]);
        command.stdin(whole.map_or_else(Stdio::piped, Stdio::from)).stdout(Stdio::piped()).stderr(Stdio::piped());
        let missing = |error| format!("cannot be read: it is {what}, and {program} cannot be run: {error}");
        let mut child = command.spawn().map_err(|error| io::Error::other(missing(error)))?;
        let (output, mut errors) = child.stdout.take().zip(child.stderr.take()).expect("both are piped");
        let mut helper = Helper { program, child, output, listener: None, failure: Arc::default(), warnings };
        helper.listener = Some(thread::Builder::new().spawn(move || {
            let mut said = Vec::new();
            let _ = errors.read_to_end(&mut said);
            said
        })?);
        if let Some(mut input) = helper.child.stdin.take() {
            let failure = helper.failure.clone();
            thread::Builder::new().spawn(move || {
                // If the program takes no more, its status tells why.
                if let Err(Fault::Reading(error)) = copy(&mut layer, &mut input) {
                    failure.get_or_init(|| error);
                }
            })?;
        }
        Ok(helper)
    }

    fn hear_the_end(&mut self) -> io::Result<()> {
        let Some(listener) = self.listener.take() else { return Ok(()) };
        let (said, status) = (listener.join().unwrap_or_default(), self.child.wait()?);
        // The remedy is often on a later line than the cause.
        let said = String::from_utf8_lossy(&said);
        let lines: Vec<&str> = said.lines().map(str::trim).filter(|line| !line.is_empty()).take(12).collect();
        match (status.success(), lines.join("; ")) {
            (true, said) if said.is_empty() => {}
            (true, said) => self.warnings.lock().into_iter().for_each(|mut all| all.push(said.clone())),
            (false, said) if said.is_empty() => Err(io::Error::other(format!("{} failed: {status}", self.program)))?,
            (false, said) => Err(io::Error::other(said))?,
        }
        Ok(())
    }
}

impl Read for Helper {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.output.read(buffer)?;
        if count > 0 || buffer.is_empty() {
            return Ok(count);
        } else if let Err(error) = self.hear_the_end() {
            self.failure.get_or_init(|| error);
        }
        self.failure.get().map_or(Ok(0), |error| Err(io::Error::other(super::cause(error))))
    }
}

impl Drop for Helper {
    fn drop(&mut self) {
        // It has ended, or the rest is not wanted.
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
