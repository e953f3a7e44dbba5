//! The plain text of a file of any format, known by its first bytes.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Chain, Cursor, Read, Seek, Write};
use std::os::unix::fs::FileExt;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::thread::{self, JoinHandle};

use wordpack::{Options, Reader};

use crate::system::streams::Blocking;

/// Enough to tell every format.
const HEAD: usize = 10;
const PIECE: usize = 128 << 10;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Plain,
    /// `.wpk` or `.Z`.
    Ours,
    /// That of the program of this name.
    Foreign(&'static str),
}

/// Each format's first bytes. Those of bzip2 could start a sentence, so the mark of a block or of the end must follow.
const MAGIC: [(&[u8], Format); 8] = [
    (b"\xB7WPK", Format::Ours),
    (b"\x1F\x9D", Format::Ours),
    (b"\x1F\x8B", Format::Foreign("gzip")),
    (b"\xFD7zXZ\0", Format::Foreign("xz")),
    (b"\x28\xB5\x2F\xFD", Format::Foreign("zstd")),
    // A frame to be skipped, with which pzstd starts.
    (b"\x50\x2A\x4D\x18", Format::Foreign("zstd")),
    (b"BZh?1AY&SY", Format::Foreign("bzip2")),
    (b"BZh?\x17\x72\x45\x38\x50\x90", Format::Foreign("bzip2")),
];

fn agrees(magic: &[u8], head: &[u8]) -> bool {
    magic.iter().zip(head).all(|(&wanted, &byte)| byte == wanted || wanted == b'?' && byte.is_ascii_digit())
}

impl Format {
    fn of(head: &[u8]) -> Format {
        // No text starts so, and a `.wpk` file that is cut there is damaged and not plain.
        let is_cut = head.len() > 1 && MAGIC[0].0.starts_with(head);
        let found = MAGIC.iter().find(|(magic, _)| (is_cut || magic.len() <= head.len()) && agrees(magic, head));
        found.map_or(Format::Plain, |&(_, format)| format)
    }

    /// That of a regular file from where it stands. Nothing is taken from it.
    pub fn of_file(mut file: &File) -> io::Result<Format> {
        let mut head = [0; HEAD];
        let len = file.stream_position().and_then(|start| file.read_at(&mut head, start))?;
        Ok(Format::of(&head[..len]))
    }
}

type Whole = Chain<Cursor<Vec<u8>>, Blocking<File>>;

pub enum Text {
    Plain(BufReader<Whole>),
    Decoded(Box<Reader<Whole>>),
    Piped(Helper),
}

/// Another program at work on a file.
pub struct Helper {
    name: &'static str,
    child: Child,
    output: BufReader<ChildStdout>,
    feeder: Option<JoinHandle<io::Result<()>>>,
}

/// Which side of a copy failed.
pub enum Fault {
    Reading(io::Error),
    Writing(io::Error),
}

impl Text {
    pub fn open(file: File) -> io::Result<Text> {
        let (mut file, mut head) = (Blocking(file), Vec::new());
        // No more is waited for than it takes to tell, since a pipe may pause after a short line.
        let may_start = |head: &[u8]| MAGIC.iter().any(|(magic, _)| magic.len() > head.len() && agrees(magic, head));
        while may_start(&head) && (&mut file).take(1).read_to_end(&mut head)? == 1 {}
        let (format, whole) = (Format::of(&head), Cursor::new(head).chain(file));
        Ok(match format {
            Format::Plain => Text::Plain(BufReader::with_capacity(PIECE, whole)),
            Format::Ours => Text::Decoded(Box::new(Reader::decompress(whole, &[], &Options::default())?)),
            Format::Foreign(name) => Text::Piped(Helper::start(name, whole)?),
        })
    }

    /// The next bytes; none at the end.
    pub fn next_piece(&mut self) -> io::Result<&[u8]> {
        match self {
            Text::Plain(reader) => reader.fill_buf(),
            Text::Decoded(reader) => reader.fill_buf(),
            Text::Piped(helper) => helper.next_piece(),
        }
    }

    pub fn copy_to(&mut self, out: &mut impl Write) -> Result<(), Fault> {
        while let piece @ [_, ..] = self.next_piece().map_err(Fault::Reading)? {
            out.write_all(piece).map_err(Fault::Writing)?;
            let len = piece.len();
            match self {
                Text::Plain(reader) => reader.consume(len),
                Text::Decoded(reader) => reader.consume(len),
                Text::Piped(helper) => helper.output.consume(len),
            }
        }
        Ok(())
    }
}

impl Helper {
    fn start(name: &'static str, whole: Whole) -> io::Result<Helper> {
        let mut command = Command::new(name);
        let started = command.arg("-dc").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let mut child =
            started.map_err(|error| io::Error::other(format!("is {name} data, and {name} cannot be run: {error}")))?;
        let (mut input, output) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        let feed = move || match Text::Plain(BufReader::with_capacity(PIECE, whole)).copy_to(&mut input) {
            Err(Fault::Reading(error)) => Err(error),
            // The program's status tells why it took no more.
            Ok(()) | Err(Fault::Writing(_)) => Ok(()),
        };
        let mut helper = Helper { name, child, output: BufReader::with_capacity(PIECE, output), feeder: None };
        helper.feeder = Some(thread::Builder::new().spawn(feed)?);
        Ok(helper)
    }

    fn next_piece(&mut self) -> io::Result<&[u8]> {
        if self.output.fill_buf()?.is_empty() {
            let mut complaint = Vec::new();
            self.child.stderr.take().map(|mut errors| errors.read_to_end(&mut complaint)).transpose()?;
            let (status, complaint) = (self.child.wait()?, String::from_utf8_lossy(&complaint));
            if !status.success() {
                let first_line = complaint.lines().map(str::trim).find(|line| !line.is_empty());
                return Err(io::Error::other(
                    first_line.map_or_else(|| format!("{} failed: {status}", self.name), String::from),
                ));
            }
            self.feeder.take().and_then(|feeder| feeder.join().ok()).transpose()?;
        }
        self.output.fill_buf()
    }
}

impl Drop for Helper {
    fn drop(&mut self) {
        // It has ended, or the rest is not wanted.
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
