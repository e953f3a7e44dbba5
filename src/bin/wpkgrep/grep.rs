//! Runs the system's grep, once for each compressed file, so that all runs together print what one would.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Seek, Write};
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::thread;

use rustix::io::{FdFlags, fcntl_setfd};

use crate::arguments::{Arguments, Flag};
use crate::plain::{Fault, Text};
use crate::system::end_by;
use crate::system::streams::{Blocking, as_file};

/// The options that choose among files. They have done their work once the files are listed.
const CHOOSING: &[&str] = &["r", "R", "include", "exclude", "exclude-dir", "exclude-from"];

pub struct Grep {
    pub arguments: Arguments,
    /// Copies of what can be read only once, such as patterns from a pipe.
    copies: Vec<File>,
    /// What grep puts between two groups of context. It cannot know of the groups of earlier runs.
    separator: Vec<u8>,
    pub has_matched: bool,
    pub has_failed: bool,
}

impl Grep {
    pub fn new(mut arguments: Arguments) -> io::Result<Grep> {
        let mut copies = Vec::new();
        for path in
            arguments.flags.iter_mut().filter(|flag| flag.is(&["f", "exclude-from"])).flat_map(|flag| &mut flag.value)
        {
            if path == "-"
                || fs::metadata(&path).is_ok_and(|file| !file.is_file() && !file.is_dir())
                || path.as_bytes().starts_with(b"/dev/")
            {
                let (source, mut copy) =
                    (if path == "-" { as_file(io::stdin()) } else { File::open(&path) }?, tempfile::tempfile()?);
                io::copy(&mut Blocking(source), &mut copy)?;
                fcntl_setfd(&copy, FdFlags::empty())?;
                *path = format!("/dev/fd/{}", copy.as_raw_fd()).into();
                copies.push(copy);
            }
        }
        Ok(Grep { arguments, copies, separator: Vec::new(), has_matched: false, has_failed: false })
    }

    fn command(&self, test: impl Fn(&Flag) -> bool) -> io::Result<Command> {
        self.copies.iter().try_for_each(|mut copy| copy.rewind())?;
        let mut command = Command::new("grep");
        command.args(self.arguments.words(test));
        Ok(command)
    }

    /// Whether grep takes the options and the patterns. If not, it has said why, and only once.
    pub fn accepts(&self) -> io::Result<bool> {
        let mut command = self.command(|flag| !flag.is(&["r", "R", "d"]))?;
        let outcome = command.stdin(Stdio::null()).stdout(Stdio::null()).output()?;
        let accepts = matches!(outcome.status.code(), Some(0 | 1));
        Blocking(io::stderr()).write_all(if accepts { &[] } else { &outcome.stderr }).map(|()| accepts)
    }

    /// The files that grep would search for `operand`, in its order. It is asked, so that no rule of its is copied
    /// here.
    pub fn files_of(&mut self, operand: Option<&OsStr>) -> io::Result<Vec<OsString>> {
        let is_file_or_folder = |path| fs::metadata(path).is_ok_and(|file| file.is_file() || file.is_dir());
        if !self.arguments.has(CHOOSING) && !self.arguments.recurses()
            || operand.is_some_and(|path| path == "-" || !is_file_or_folder(path))
        {
            return Ok(vec![operand.unwrap_or("-".as_ref()).into()]);
        }
        let mut command = self.command(|flag| flag.is(CHOOSING) || flag.is(&["d", "s"]))?;
        command.args(["-Dskip", "-acHm1", "--null", "-e", "", "--"]).args(operand).stdin(Stdio::null());
        let listing = command.stderr(Stdio::inherit()).output()?;
        self.has_failed |= !matches!(listing.status.code(), Some(0 | 1));
        // Each name is followed by a NUL, a count of one digit, and an LF.
        let pieces = listing.stdout.split(|&byte| byte == 0).zip([0].into_iter().chain(std::iter::repeat(2)));
        Ok(pieces
            .filter_map(|(piece, count)| piece.get(count..))
            .filter(|name| !name.is_empty())
            .map(|name| OsStr::from_bytes(name).into())
            .collect())
    }

    /// Sets what a single run would have set by itself, on seeing that it has several files.
    pub fn expect_several_files(&mut self) -> io::Result<()> {
        self.arguments.flags.insert(0, Flag { name: "H".into(), value: None });
        if !self.arguments.has(&["A", "B", "C"]) || self.arguments.has(&["c", "l", "L", "q"]) {
            return Ok(());
        }
        // Its output now passes through here, so it no longer sees the terminal.
        if io::stdout().is_terminal() {
            let is_automatic = |flag: &Flag| {
                flag.value.as_ref().is_none_or(|when| ["auto", "tty", "if-tty"].iter().any(|name| when == name))
            };
            let has_colours = std::env::var_os("TERM").is_some_and(|name| name != "dumb");
            let colour = self.arguments.last(&["color"]).filter(|flag| has_colours && is_automatic(flag));
            let always = colour.map(|_| Flag { name: "color".into(), value: Some("always".into()) });
            self.arguments.flags.extend(always.into_iter().chain([Flag { name: "line-buffered".into(), value: None }]));
        }
        let mut command = self.command(|flag| flag.is(&["color", "group-separator", "no-group-separator"]))?;
        let mut child = command.args(["-A0", "-ve", "x"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        child.stdin.take().expect("it is piped").write_all(b"\nx\n\n")?;
        let two_groups = child.wait_with_output()?.stdout;
        self.separator = two_groups.get(1..two_groups.len().saturating_sub(1)).unwrap_or_default().into();
        Ok(())
    }

    fn start(&self, extra: &[OsString], input: Stdio) -> io::Result<Child> {
        let mut command = self.command(|flag| !(flag.is(CHOOSING) || flag.is(&["d"]) && self.arguments.recurses()))?;
        command
            .args(extra)
            .stdin(input)
            .stdout(if self.separator.is_empty() { Stdio::inherit() } else { Stdio::piped() })
            .spawn()
    }

    /// Leaves files to grep itself: those that are plain, and those of which it should say what is wrong.
    pub fn search_files(&mut self, files: &[OsString]) -> io::Result<()> {
        let mut child = self.start(&[&["--".into()], files].concat(), Stdio::inherit())?;
        let passed = self.pass_on(child.stdout.take());
        self.note(child.wait()?);
        passed
    }

    /// Returns what was wrong with the text, if anything. With no `name` it is standard input.
    pub fn search_text(&mut self, mut text: Text, name: Option<&OsStr>) -> io::Result<Option<io::Error>> {
        let label = name.map(|name| Flag { name: "label".into(), value: Some(name.into()) });
        let mut child = self.start(&label.map_or(Vec::new(), |label| label.words()), Stdio::piped())?;
        let (mut input, output) = (child.stdin.take().expect("it is piped"), child.stdout.take());
        #[cfg(target_os = "linux")]
        let _ = rustix::pipe::fcntl_setpipe_size(&input, 1 << 20);
        let (damage, passed) = thread::scope(|scope| {
            let passing = scope.spawn(|| self.pass_on(output));
            // If grep takes no more, it has seen enough.
            let damage = if let Err(Fault::Reading(error)) = text.copy_to(&mut input) { Some(error) } else { None };
            if damage.is_some() && self.arguments.has(&["c", "L"]) && !self.arguments.has(&["q"]) {
                // A count or a "no match" for a part of the text would be false.
                let _ = child.kill();
            }
            drop(input);
            (damage, passing.join().expect("it only copies"))
        });
        let status = child.wait()?;
        if damage.is_none() || status.signal() != Some(libc::SIGKILL) {
            self.note(status);
        }
        passed.map(|()| damage)
    }

    fn pass_on(&self, output: Option<ChildStdout>) -> io::Result<()> {
        let Some(mut output) = output else { return Ok(()) };
        let (mut out, mut first) = (Blocking(as_file(io::stdout())?), Vec::new());
        if output.by_ref().take(1).read_to_end(&mut first)? == 1 && self.has_matched {
            out.write_all(&self.separator)?;
        }
        io::copy(&mut first.chain(output), &mut out).map(drop)
    }

    fn note(&mut self, status: ExitStatus) {
        if status.signal() == Some(libc::SIGPIPE) {
            end_by(libc::SIGPIPE);
        }
        self.has_matched |= status.code() == Some(0);
        self.has_failed |= !matches!(status.code(), Some(0 | 1));
    }
}
