//! `wpkcat`: the plain text of each file, compressed or not.

#[expect(dead_code, reason = "wpkgrep uses the rest")]
mod plain;
mod system;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::process::ExitCode;

use lexopt::Arg::{Long, Short, Value};
use plain::{Fault, Text};
use system::shown;
use system::streams::{Blocking, as_file, check_written, end_by_closed_pipe, say};

const USAGE: &str = "\
Usage: wpkcat [-D DICTIONARY] [FILE]...

Prints the plain text of each FILE, or of standard input for none or \"-\". It
undoes .wpk, .Z, gzip, xz, zstd, bzip2, lz4, zip and more, even one within
another. All else is copied.

  -D, --dictionary FILE  for .wpk files that were made with one
  -h, --help             print this help
  -V, --version          print the version
";

enum Request {
    Print(&'static str),
    /// The files, and the dictionary.
    Copy(Vec<OsString>, Option<OsString>),
}

fn main() -> ExitCode {
    let request = match parse_arguments() {
        Ok(request) => request,
        Err(error) => {
            say(&format!("wpkcat: {}; try wpkcat --help\n", shown(error.to_string())));
            return ExitCode::from(2);
        }
    };
    run(request).unwrap_or_else(|error| {
        if error.kind() == io::ErrorKind::BrokenPipe {
            end_by_closed_pipe();
        }
        complain("(stdout)", &error)
    })
}

fn parse_arguments() -> Result<Request, lexopt::Error> {
    let (mut parser, mut files, mut dictionary) = (lexopt::Parser::from_env(), Vec::new(), None);
    while let Some(argument) = parser.next()? {
        match argument {
            Short('h') | Long("help") => return Ok(Request::Print(USAGE)),
            Short('V') | Long("version") => {
                return Ok(Request::Print(concat!("wpkcat ", env!("CARGO_PKG_VERSION"), "\n")));
            }
            Short('D') | Long("dictionary") => dictionary = Some(parser.value()?),
            Value(file) => files.push(file),
            _ => return Err(argument.unexpected()),
        }
    }
    Ok(Request::Copy(if files.is_empty() { vec!["-".into()] } else { files }, dictionary))
}

/// A file that cannot be read stops no other. An output that cannot be written is the error.
fn run(request: Request) -> io::Result<ExitCode> {
    let (mut out, mut status) = (Blocking(as_file(io::stdout())?), ExitCode::SUCCESS);
    let files = match request {
        Request::Print(text) => return out.write_all(text.as_bytes()).map(|()| status),
        Request::Copy(files, dictionary) => match dictionary.map(|path| plain::use_dictionary(path.as_ref())) {
            Some(Err(error)) => return Ok(complain("--dictionary", &error)),
            _ => files,
        },
    };
    for name in files {
        let (file, subject) =
            if name == "-" { (as_file(io::stdin()), "(stdin)".into()) } else { (File::open(&name), shown(&name)) };
        let text = file.and_then(|file| apart_from(&out.0, file)).and_then(|file| Text::open(file, name.as_ref()));
        match text.map_err(Fault::Reading).and_then(|mut text| text.copy_to(&mut out).map(|()| text.warnings())) {
            Ok(warnings) => warnings.iter().for_each(|warning| say(&format!("wpkcat: {subject}: {warning}\n"))),
            Err(Fault::Writing(error)) => return Err(error),
            Err(Fault::Reading(error)) => status = complain(&subject, &error),
        }
    }
    check_written(&out.0).map(|()| status)
}

/// A file that is appended to itself would never end.
fn apart_from(output: &File, input: File) -> io::Result<File> {
    let [ours, theirs] = [input.metadata()?, output.metadata()?];
    let is_same = ours.is_file() && ours.len() > 0 && (ours.dev(), ours.ino()) == (theirs.dev(), theirs.ino());
    if is_same { Err(io::Error::other("is also the output")) } else { Ok(input) }
}

fn complain(subject: &str, error: &io::Error) -> ExitCode {
    say(&format!("wpkcat: {subject}: {}\n", plain::cause(error)));
    ExitCode::FAILURE
}
