//! A temporary folder to run the programs in.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub const WORDPACK: &str = env!("CARGO_BIN_EXE_wordpack");

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &[u8])]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, contents)| folder.write(name, contents));
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: &[u8]) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// All that is in it, hidden files too, in order.
    pub fn names(&self) -> Vec<String> {
        let entries = self.0.path().read_dir().unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into()).collect();
        names.sort();
        names
    }

    /// A shell command line, with the programs on `PATH` and pipes for all three streams.
    pub fn command(&self, line: &str) -> Command {
        let programs = Path::new(WORDPACK).parent().unwrap().display();
        let mut command = Command::new("sh");
        command.args(["-c", line]).env("PATH", format!("{programs}:{}", std::env::var("PATH").unwrap()));
        command.current_dir(&self.0).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, line: &str) -> Outcome {
        self.feed(line, b"")
    }

    pub fn feed(&self, line: &str, input: &[u8]) -> Outcome {
        let mut child = self.command(line).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            // A program that refuses its input may not read all of it.
            scope.spawn(move || drop(stdin.write_all(input)));
            child.wait_with_output().unwrap()
        });
        let stderr = String::from_utf8(output.stderr).unwrap();
        Outcome { line: line.into(), status: output.status.code(), stdout: output.stdout, stderr }
    }
}

/// Runs a command line that needs no files.
pub fn feed(line: &str, input: &[u8]) -> Outcome {
    Folder::with(&[]).feed(line, input)
}

#[must_use]
pub struct Outcome {
    line: String,
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Outcome {
    /// The output of a run that must succeed without a word.
    #[track_caller]
    pub fn succeeds(self) -> Vec<u8> {
        assert_eq!((self.status, self.stderr.as_str()), (Some(0), ""), "{}", self.line);
        self.stdout
    }

    #[track_caller]
    pub fn prints(self) -> String {
        String::from_utf8(self.succeeds()).unwrap()
    }

    /// What a run that must succeed put on standard error.
    #[track_caller]
    pub fn remarks(self) -> String {
        assert_eq!(self.status, Some(0), "{}: {}", self.line, self.stderr);
        self.stderr
    }

    /// The output of a run that must end with `status` and one line that holds `words`.
    #[track_caller]
    pub fn fails(self, status: i32, words: &str) -> Vec<u8> {
        let Outcome { line, stderr, .. } = &self;
        assert!(stderr.contains(words), "{line}: {stderr:?} lacks {words:?}");
        assert_eq!((self.status, stderr.lines().count()), (Some(status), 1), "{line}: {stderr}");
        self.stdout
    }
}

/// Waits for another process. The deadline only keeps a broken test from hanging.
#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !condition() {
        assert!(Instant::now() < deadline, "it never happened");
        std::thread::sleep(Duration::from_millis(5));
    }
}
