//! `wpkgrep`: grep, on the plain text of files that may be compressed. No name or pattern passes through a shell.

mod arguments;
mod grep;
#[path = "../system/plain.rs"]
#[expect(dead_code, reason = "wpkcat uses the rest")]
mod plain;
#[path = "../system/mod.rs"]
mod system;

use std::collections::VecDeque;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, Write};
use std::process::ExitCode;
use std::thread::{self, JoinHandle};

use arguments::Arguments;
use grep::Grep;
use plain::{Format, Text};
use system::allocator::Allocator;
use system::streams::{Blocking, as_file, check_written, end_by_closed_pipe, say};
use system::{shown, without_error_number};

const USAGE: &str = "\
Usage: wpkgrep [GREP OPTION]... PATTERN [FILE]...

Runs grep on the plain text of each FILE, and prints and exits as grep would.
The first bytes tell .wpk, .Z, gzip, xz, zstd and bzip2. All else is plain text.
A damaged file gives status 2. For the options, see grep --help.
";
const TROUBLE: u8 = 2;
/// So many files are opened before their turn, each on a thread that decodes its first block.
const MOST_AHEAD: usize = 3;
/// So many plain files are given to one grep.
const MOST_TOGETHER: usize = 64;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator {
    last_words: "wpkgrep: the system has no more memory to give; raise its limit\n",
    clean_up: || {},
    status: TROUBLE as _,
};

fn main() -> ExitCode {
    let outcome =
        Arguments::parse().map_err(|error| io::Error::other(format!("{error}; try wpkgrep --help"))).and_then(run);
    ExitCode::from(outcome.unwrap_or_else(|error| {
        match error.kind() {
            io::ErrorKind::BrokenPipe => end_by_closed_pipe(),
            io::ErrorKind::NotFound => say("wpkgrep: it needs grep on the PATH\n"),
            _ => say(&format!("wpkgrep: {}\n", shown(without_error_number(&error.to_string())))),
        }
        TROUBLE
    }))
}

fn run(mut arguments: Arguments) -> io::Result<u8> {
    if let Some(flag) = arguments.last(&["help", "V"]) {
        let text = if flag.is(&["V"]) { concat!("wpkgrep ", env!("CARGO_PKG_VERSION"), "\n") } else { USAGE };
        return Blocking(as_file(io::stdout())?).write_all(text.as_bytes()).map(|()| 0);
    } else if !arguments.has(&["e", "f"]) {
        say(USAGE);
        return Ok(TROUBLE);
    }
    let (operands, recurses) = (std::mem::take(&mut arguments.files), arguments.recurses());
    let mut grep = Grep::new(arguments)?;
    if !grep.accepts()? {
        return Ok(TROUBLE);
    }
    let is_folder = |path: &OsString| fs::metadata(path).is_ok_and(|file| file.is_dir());
    if operands.len() > 1 || recurses && operands.iter().all(is_folder) {
        grep.expect_several_files()?;
    }
    let mut files = if operands.is_empty() { grep.files_of((!recurses).then_some("-".as_ref()))? } else { Vec::new() };
    for operand in &operands {
        files.extend(grep.files_of(Some(operand))?);
    }
    search(&mut grep, &files)?;
    as_file(io::stdout()).map_or(Ok(()), |out| check_written(&out))?;
    let is_content = grep.has_matched && grep.arguments.has(&["q"]);
    Ok(if grep.has_failed && !is_content { TROUBLE } else { u8::from(!grep.has_matched) })
}

/// How a file is searched.
enum Way {
    ByGrep,
    /// It is being opened.
    Ahead(JoinHandle<io::Result<Text>>),
    /// It is a stream, which must not be touched before its turn.
    InTurn,
}

fn open(name: &OsStr) -> io::Result<File> {
    if name == "-" { as_file(io::stdin()) } else { File::open(name) }
}

fn way_for(name: &OsStr, skips_devices: bool) -> Way {
    let Ok(metadata) = (if name == "-" { open(name).and_then(|file| file.metadata()) } else { fs::metadata(name) })
    else {
        return Way::ByGrep;
    };
    if !metadata.is_file() {
        return if metadata.is_dir() || skips_devices && name != "-" { Way::ByGrep } else { Way::InTurn };
    }
    match open(name).and_then(|file| Ok((Format::of_file(&file)?, file))) {
        Ok((Format::Plain, _)) | Err(_) => Way::ByGrep,
        Ok(_) if name == "-" => Way::InTurn,
        Ok((_, file)) => {
            let start = move || Text::open(file).and_then(|mut text| text.next_piece().map(drop).map(|()| text));
            thread::Builder::new().spawn(start).map_or(Way::InTurn, Way::Ahead)
        }
    }
}

fn search(grep: &mut Grep, files: &[OsString]) -> io::Result<()> {
    let skips_devices = grep.arguments.last(&["D"]).is_some_and(|flag| flag.value.as_deref() == Some("skip".as_ref()));
    let ahead = thread::available_parallelism().map_or(0, |cores| cores.get() - 1).min(MOST_AHEAD);
    let (mut upcoming, mut ways, mut plain) = (files.iter(), VecDeque::new(), Vec::new());
    for (index, name) in files.iter().enumerate() {
        ways.extend(upcoming.by_ref().take(1 + ahead - ways.len()).map(|name| way_for(name, skips_devices)));
        let way = ways.pop_front().expect("there is one for each file");
        plain.extend(matches!(way, Way::ByGrep).then(|| name.clone()));
        let is_due = !matches!(way, Way::ByGrep) || plain.len() == MOST_TOGETHER || index + 1 == files.len();
        if is_due && !plain.is_empty() {
            grep.search_files(&std::mem::take(&mut plain))?;
        }
        if grep.has_matched && grep.arguments.has(&["q"]) {
            break;
        }
        let text = match way {
            Way::ByGrep => continue,
            Way::Ahead(opening) => opening.join().expect("no decoder panics"),
            Way::InTurn => open(name).and_then(Text::open),
        };
        let label = Some(name.as_os_str()).filter(|&name| name != "-");
        if let Some(error) = text.map_or_else(|error| Ok(Some(error)), |text| grep.search_text(text, label))? {
            let cause = shown(without_error_number(&error.to_string()));
            say(&format!("wpkgrep: {}: {cause}\n", label.map_or("(standard input)".into(), shown)));
            grep.has_failed = true;
        }
    }
    Ok(())
}
