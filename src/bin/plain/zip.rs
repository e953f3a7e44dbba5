//! The members of a zip archive in a row, each as its own plain text.
//!
//! `unzip` prints them with nothing between, so its list of their lengths tells where each ends.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::helper::{Helper, Warnings};
use super::{Layer, PIECE, unwrap};

pub struct Members {
    /// The name and the length of each that is still to come.
    listed: std::vec::IntoIter<(PathBuf, u64)>,
    /// What `unzip` prints of the current one and those after it.
    printed: Printed,
    /// The plain text of the current one.
    text: Layer,
    depth: usize,
    warnings: Warnings,
    /// It is given by every later read, so that no member is passed over.
    failure: Option<String>,
}

/// It is read up to `end`, and is shared with whatever decodes a member.
#[derive(Clone)]
struct Printed {
    output: Arc<Mutex<(Helper, u64)>>,
    end: u64,
}

impl Members {
    /// The archive is `layer`, or the regular file that is that layer `whole`. Its members lie `depth` layers deep.
    pub fn open(
        what: &str,
        mut layer: Layer,
        whole: Option<File>,
        depth: usize,
        warnings: Warnings,
    ) -> io::Result<Members> {
        // The program has to seek.
        let spool = || tempfile::tempfile().and_then(|mut file| io::copy(&mut layer, &mut file).map(|_| file));
        let archive = whole.map_or_else(spool, Ok)?;
        let run =
            |words| Helper::start(what, words, Box::new(io::empty()), Some(archive.try_clone()?), warnings.clone());
        let lines = BufReader::new(run(&["unzip", "-qql", "/dev/stdin"])?).split(b'\n');
        // What is wrong with the archive is said again when it is printed, after the members that are sound.
        let listed: Vec<_> =
            lines.map_while(Result::ok).filter_map(|line| member(&String::from_utf8_lossy(&line))).collect();
        // With a password, it asks for none.
        let output = Arc::new(Mutex::new((run(&["unzip", "-p", "-P", "", "/dev/stdin"])?, 0)));
        let (listed, printed) = (listed.into_iter(), Printed { output, end: 0 });
        Ok(Members { listed, printed, text: Box::new(io::empty()), depth, warnings, failure: None })
    }

    fn read_on(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.text.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            io::copy(&mut self.printed, &mut io::sink())?;
            let Some((name, len)) = self.listed.next() else { break };
            self.printed.end += len;
            let member = Box::new(BufReader::with_capacity(PIECE.min(len as usize), self.printed.clone()));
            self.text = unwrap(member, None, name, self.depth, &self.warnings)?;
        }
        match self.printed.output().0.read(buffer)? {
            0 => Ok(0),
            _ => Err(io::Error::other("cannot be read: its members are longer than unzip lists them")),
        }
    }
}

/// The name and the length in a line of the list, which has the date and the time between them.
fn member(line: &str) -> Option<(PathBuf, u64)> {
    let mut words = line.split_whitespace();
    let len = words.next()?.parse().ok()?;
    // Only the suffix of the name matters.
    Some((words.last()?.into(), len))
}

impl Read for Members {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &self.failure {
            Some(cause) => Err(io::Error::other(cause.clone())),
            None => self.read_on(buffer).inspect_err(|error| self.failure = Some(super::cause(error))),
        }
    }
}

impl Printed {
    /// The program, and how much of its output has been read.
    fn output(&self) -> MutexGuard<'_, (Helper, u64)> {
        self.output.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Read for Printed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (helper, position) = &mut *self.output();
        helper.take(self.end.saturating_sub(*position)).read(buffer).inspect(|&count| *position += count as u64)
    }
}
