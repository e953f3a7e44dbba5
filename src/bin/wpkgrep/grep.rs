//! Runs the system's grep as often as it takes, so that all runs together print what one would.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Seek, Write};
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread;

use rustix::io::{FdFlags, fcntl_setfd};

use crate::aliases::{Alias, Renamer};
use crate::arguments::{Arguments, Flag};
use crate::plain::{Fault, Text};
use crate::sources::Name;
use crate::system::streams::{Blocking, as_file};
use crate::system::{end_by, shown};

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

fn spawn(command: &mut Command) -> io::Result<Child> {
    command.spawn().map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => io::Error::other("it needs grep on the PATH"),
        _ => io::Error::other(format!("grep cannot be run: {error}")),
    })
}

/// A copy that every run of grep inherits.
fn copy_of(path: &OsStr) -> io::Result<File> {
    let source = if path == "-" { as_file(io::stdin()) } else { File::open(path) }?;
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut Blocking(source), &mut copy)?;
    fcntl_setfd(&copy, FdFlags::empty())?;
    Ok(copy)
}

/// Copies grep's `output` with the true names in it, and `opening` before it if there is any.
fn pass_on(output: Option<impl Read>, mut opening: &[u8], aliases: &[Alias], mut out: impl Write) -> io::Result<()> {
    let Some(mut output) = output else { return Ok(()) };
    let (mut renamer, mut piece) = (Renamer::new(aliases), vec![0; 64 << 10]);
    while let len @ 1.. = output.read(&mut piece)? {
        out.write_all(std::mem::take(&mut opening))?;
        renamer.pass(&piece[..len], &mut out)?;
    }
    renamer.pass(&[], &mut out)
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
                let copy = copy_of(path).map_err(|error| io::Error::other(format!("{}: {error}", shown(&path))))?;
                *path = format!("/dev/fd/{}", copy.as_raw_fd()).into();
                copies.push(copy);
            }
        }
        if io::stdout().is_terminal() {
            arguments.act_as_on_a_terminal();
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
        let outcome =
            spawn(command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped()))?.wait_with_output()?;
        let accepts = matches!(outcome.status.code(), Some(0 | 1));
        Blocking(io::stderr()).write_all(if accepts { &[] } else { &outcome.stderr }).map(|()| accepts)
    }

    /// The files that grep would search for `operand`, in its order. It is asked, so that no rule of its is copied
    /// here.
    pub fn files_of(&mut self, operand: Option<&OsStr>) -> io::Result<Vec<Name>> {
        let is_file_or_folder = |path| fs::metadata(path).is_ok_and(|file| file.is_file() || file.is_dir());
        if !self.arguments.has(CHOOSING) && !self.arguments.recurses()
            || operand.is_some_and(|path| path == "-" || !is_file_or_folder(path))
        {
            return Ok(vec![operand.filter(|&path| path != "-").map(OsString::from)]);
        }
        let mut command = self.command(|flag| flag.is(CHOOSING) || flag.is(&["d", "s"]))?;
        // It reads one line of a text, and none of a binary file, where a line may be gigabytes long.
        command.args(["-Dskip", "-IcHm1", "--null", "-e", "", "--"]).args(operand).stdin(Stdio::null());
        let listing = spawn(command.stdout(Stdio::piped()))?.wait_with_output()?;
        self.has_failed |= !matches!(listing.status.code(), Some(0 | 1));
        // Each name is followed by a NUL, a count of one digit, and an LF.
        let pieces = listing.stdout.split(|&byte| byte == 0).zip([0].into_iter().chain(std::iter::repeat(2)));
        Ok(pieces
            .filter_map(|(piece, count)| piece.get(count..))
            .filter(|name| !name.is_empty())
            .map(|name| Some(OsStr::from_bytes(name).into()))
            .collect())
    }

    /// Sets what a single run would have set by itself, on seeing that it has several files.
    pub fn expect_several_files(&mut self) -> io::Result<()> {
        self.arguments.flags.insert(0, Flag { name: "H".into(), value: None });
        if !self.arguments.has(&["A", "B", "C"]) || self.arguments.has(&["c", "l", "L", "q"]) {
            return Ok(());
        }
        let mut command = self.command(|flag| flag.is(&["color", "group-separator", "no-group-separator"]))?;
        let mut child = spawn(command.args(["-A0", "-ve", "x"]).stdin(Stdio::piped()).stdout(Stdio::piped()))?;
        child.stdin.take().expect("it is piped").write_all(b"\nx\n\n")?;
        let two_groups = child.wait_with_output()?.stdout;
        self.separator = two_groups.get(1..two_groups.len().saturating_sub(1)).unwrap_or_default().into();
        Ok(())
    }

    fn search_command(&self) -> io::Result<Command> {
        self.command(|flag| !(flag.is(CHOOSING) || flag.is(&["d"]) && self.arguments.recurses()))
    }

    /// Has grep open the files at `paths`, among which are those of the `aliases`.
    pub fn search_files(&mut self, paths: &[OsString], aliases: &[Alias]) -> io::Result<()> {
        let piped_if = |is_needed: bool| if is_needed { Stdio::piped() } else { Stdio::inherit() };
        aliases.iter().try_for_each(|alias| fcntl_setfd(&alias.file, FdFlags::empty()))?;
        let mut command = self.search_command()?;
        command.arg("--").args(paths).stderr(piped_if(!aliases.is_empty()));
        let mut child = spawn(command.stdout(piped_if(!aliases.is_empty() || !self.separator.is_empty())))?;
        let errors = child.stderr.take();
        let passed = thread::scope(|scope| {
            if errors.is_some() {
                thread::Builder::new().spawn_scoped(scope, || pass_on(errors, &[], aliases, Blocking(io::stderr())))?;
            }
            self.pass_on(child.stdout.take(), aliases)
        });
        self.note(child.wait()?);
        passed
    }

    /// Returns what was wrong with the text, if anything.
    pub fn search_text(&mut self, text: &mut Text, name: Option<&OsStr>) -> io::Result<Option<io::Error>> {
        let label = name.map(|name| Flag { name: "label".into(), value: Some(name.into()) });
        // Grep takes the death of this program for the end of the text. What it then prints must reach nobody.
        let mut command = self.search_command()?;
        let mut child =
            spawn(command.args(label.iter().flat_map(Flag::words)).stdin(Stdio::piped()).stdout(Stdio::piped()))?;
        let (mut input, output) = (child.stdin.take().expect("it is piped"), child.stdout.take());
        #[cfg(target_os = "linux")]
        let _ = rustix::pipe::fcntl_setpipe_size(&input, 1 << 20);
        let (damage, passed) = thread::scope(|scope| {
            let passing = thread::Builder::new().spawn_scoped(scope, || self.pass_on(output, &[]))?;
            // If grep takes no more, it has seen enough.
            let damage = if let Err(Fault::Reading(error)) = text.copy_to(&mut input) { Some(error) } else { None };
            if damage.is_some() && self.arguments.has(&["c", "L"]) && !self.arguments.has(&["q"]) {
                // A count or a "no match" for a part of the text would be false.
                let _ = child.kill();
            }
            drop(input);
            io::Result::Ok((damage, passing.join().expect("it only copies")))
        })?;
        let status = child.wait()?;
        if damage.is_none() || status.signal() != Some(libc::SIGKILL) {
            self.note(status);
        }
        passed.map(|()| damage)
    }

    fn pass_on(&self, output: Option<impl Read>, aliases: &[Alias]) -> io::Result<()> {
        let opening = if self.has_matched { &self.separator[..] } else { &[] };
        match as_file(io::stdout()) {
            Ok(out) => pass_on(output, opening, aliases, Blocking(out)),
            Err(_) if self.arguments.has(&["q"]) => Ok(()),
            Err(error) => Err(io::Error::other(format!("(stdout): {error}"))),
        }
    }

    fn note(&mut self, status: ExitStatus) {
        if status.signal() == Some(libc::SIGPIPE) {
            end_by(libc::SIGPIPE);
        }
        self.has_matched |= status.code() == Some(0);
        self.has_failed |= !matches!(status.code(), Some(0 | 1));
    }
}
