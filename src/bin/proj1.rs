//! `proj1`: the `mtf` stage as a filter that picks its direction from its input.

mod system;

use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::process::ExitCode;

use lexopt::Arg::{Long, Short};
use system::streams::{Blocking, as_file, check_written};
use system::{shown, without_error_number};
use wordpack::{Error, ErrorKind, Options, Reader, Stage};

const USAGE: &str = "\
Usage: proj1 [-z | -d] < INPUT > OUTPUT

Move-to-front coding of words. Input that starts with \"0 \" is decoded, and any other is encoded.

  -z, --compress    encode, whatever the input starts with
  -d, --decompress  decode
  -h, --help        print this help
  -V, --version     print the version
";

const OPENING: &[u8] = b"0 ";
/// What editors make of it in UTF-8 and in UTF-16.
const MARKED_OPENINGS: [&[u8]; 3] = [b"\xEF\xBB\xBF0 ", b"\xFF\xFE0\x00 \x00", b"\xFE\xFF\x000\x00 "];

#[derive(Clone, Copy, PartialEq)]
enum Request {
    Choose,
    Encode,
    Decode,
    Print(&'static str),
}

fn main() -> ExitCode {
    let request = match parse_arguments() {
        Ok(Request::Choose) if io::stdin().is_terminal() => return fail(2, USAGE.trim_end()),
        Ok(request) => request,
        Err(error) => return fail(2, &format!("proj1: {}; try proj1 --help", shown(error.to_string()))),
    };
    match run(request) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Output(error)) => {
            if error.kind() == io::ErrorKind::BrokenPipe {
                system::streams::end_by_closed_pipe();
            }
            fail(1, &format!("proj1: (stdout): {error}"))
        }
        Err(Failure::Input { error, guessed }) => {
            let remedy = match Error::from_io(&error).map(Error::kind) {
                Some(ErrorKind::MemoryLimit) => "; use wordpack -s mtf with a larger --memory",
                Some(_) if guessed => {
                    "; pass -z to encode text that starts with \"0 \", or -d to take any closing line"
                }
                _ => "",
            };
            fail(1, &format!("proj1: (stdin): {error}{remedy}"))
        }
    }
}

fn say(message: &str) {
    system::streams::say(&format!("{}\n", without_error_number(message)));
}

fn fail(status: u8, message: &str) -> ExitCode {
    say(message);
    ExitCode::from(status)
}

fn parse_arguments() -> Result<Request, lexopt::Error> {
    let mut parser = lexopt::Parser::from_env();
    let mut request = Request::Choose;
    while let Some(argument) = parser.next()? {
        request = match (argument, request) {
            (Short('z') | Long("compress"), Request::Choose | Request::Encode) => Request::Encode,
            (Short('d') | Long("decompress"), Request::Choose | Request::Decode) => Request::Decode,
            (Short('z' | 'd') | Long("compress" | "decompress"), _) => return Err("pass -z or -d, not both".into()),
            (Short('h') | Long("help"), _) => return Ok(Request::Print(USAGE)),
            (Short('V') | Long("version"), _) => {
                return Ok(Request::Print(concat!("proj1 ", env!("CARGO_PKG_VERSION"), "\n")));
            }
            (other, _) => return Err(other.unexpected()),
        };
    }
    Ok(request)
}

enum Failure {
    Input { error: io::Error, guessed: bool },
    Output(io::Error),
}

/// The first bytes, until they are an opening or cannot become one.
fn read_head(stdin: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    let is_partial = |opening: &[u8], head: &[u8]| opening.len() > head.len() && opening.starts_with(head);
    while MARKED_OPENINGS.iter().chain([&OPENING]).any(|opening| is_partial(opening, &head))
        && stdin.take(1).read_to_end(&mut head)? > 0
    {}
    Ok(head)
}

fn run(request: Request) -> Result<(), Failure> {
    let mut stdout = Blocking(as_file(io::stdout()).map_err(Failure::Output)?);
    let mut emit = |bytes: &[u8]| stdout.write_all(bytes).map_err(Failure::Output);
    if let Request::Print(text) = request {
        return emit(text.as_bytes());
    }

    let unreadable = |error| Failure::Input { error, guessed: false };
    let mut stdin = Blocking(as_file(io::stdin()).map_err(unreadable)?);
    let head = if request == Request::Choose { read_head(&mut stdin).map_err(unreadable)? } else { Vec::new() };
    let guessed = head == OPENING;
    if MARKED_OPENINGS.contains(&head.as_slice()) {
        say("proj1: (stdin): encoding, as a byte-order mark comes before \"0 \"; to decode, pass -d");
    }
    let (input, options) = (head.chain(stdin), Options::default());
    let mut reader = match request {
        Request::Decode => Reader::decompress(input, &[Stage::Mtf], &options),
        _ if guessed => Reader::decompress(input, &[], &options),
        _ => Reader::compress(input, &[Stage::Mtf], &options),
    }
    .expect("the default options are valid");
    loop {
        let bytes = reader.fill_buf().map_err(|error| Failure::Input { error, guessed })?;
        let count = bytes.len();
        if count == 0 {
            return check_written(&stdout.0).map_err(Failure::Output);
        }
        emit(bytes)?;
        reader.consume(count);
    }
}
