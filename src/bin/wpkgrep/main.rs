//! `wpkgrep`: grep, on the plain text of files that may be compressed. No name or pattern passes through a shell.

mod aliases;
mod arguments;
mod grep;
#[path = "../plain/mod.rs"]
#[expect(dead_code, reason = "wpkcat uses the rest")]
mod plain;
mod sources;
#[path = "../system/mod.rs"]
mod system;

use std::ffi::OsString;
use std::fs;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Arc;

use arguments::Arguments;
use grep::Grep;
use rustix::process::{Resource, getrlimit};
use sources::{Name, Source, Terms};
use system::shown;
use system::streams::{Blocking, as_file, check_written, end_by_closed_pipe, say};

const USAGE: &str = "\
Usage: wpkgrep [--dictionary FILE] [GREP OPTION]... PATTERN [FILE]...

Runs grep on the plain text of each FILE, and prints and exits as grep would.
It undoes .wpk, .Z, gzip, xz, zstd, bzip2, lz4, zip and more, as wpkcat does.
A file that cannot be read gives status 2. For the options, see grep --help.
";
const TROUBLE: u8 = 2;
/// So many files are given to one grep.
const MOST_TOGETHER: u64 = 64;

fn main() -> ExitCode {
    let outcome =
        Arguments::parse().map_err(|error| io::Error::other(format!("{error}; try wpkgrep --help"))).and_then(run);
    ExitCode::from(outcome.unwrap_or_else(|error| {
        match error.kind() {
            io::ErrorKind::BrokenPipe => end_by_closed_pipe(),
            _ => say(&format!("wpkgrep: {}\n", plain::cause(&error))),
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
    arguments.dictionary.iter().try_for_each(|path| plain::use_dictionary(path.as_ref()))?;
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
    search(&mut grep, files.into())?;
    as_file(io::stdout()).map_or(Ok(()), |out| check_written(&out))?;
    let is_content = grep.has_matched && grep.arguments.has(&["q"]);
    Ok(if grep.has_failed && !is_content { TROUBLE } else { u8::from(!grep.has_matched) })
}

fn search(grep: &mut Grep, names: Arc<[Name]>) -> io::Result<()> {
    let skips_devices = grep.arguments.last(&["D"]).is_some_and(|flag| flag.value.as_deref() == Some("skip".as_ref()));
    let output = as_file(io::stdout()).and_then(|out| out.metadata()).ok().filter(|_| grep.arguments.prints_lines());
    // Each alias takes a descriptor.
    let most_together = getrlimit(Resource::Nofile).current.map_or(u64::MAX, |limit| limit / 8).clamp(1, MOST_TOGETHER);
    let (mut paths, mut aliases) = (Vec::new(), Vec::new());
    for (index, (name, source)) in
        names.iter().zip(sources::prepare(names.clone(), Terms { skips_devices, output })).enumerate()
    {
        let tell = |cause: &String| {
            say(&format!("wpkgrep: {}: {cause}\n", name.as_ref().map_or("(standard input)".into(), shown)))
        };
        let alone = match source {
            Source::AsItIs => {
                paths.push(name.clone().unwrap_or("-".into()));
                None
            }
            Source::Decoded(alias, warnings) => {
                warnings.iter().for_each(tell);
                paths.push(alias.path.clone().into());
                aliases.push(alias);
                None
            }
            other => Some(other),
        };
        if !paths.is_empty() && (alone.is_some() || paths.len() as u64 == most_together || index + 1 == names.len()) {
            grep.search_files(&std::mem::take(&mut paths), &std::mem::take(&mut aliases))?;
        }
        if grep.has_matched && grep.arguments.has(&["q"]) {
            break;
        }
        let text = match alone {
            None => continue,
            Some(Source::Decoding(text)) => text,
            Some(Source::TheOutput) => Err(io::Error::other("input file is also the output")),
            Some(_) => sources::text_of(name.as_deref()),
        };
        let fault = match text {
            Ok(mut text) => {
                grep.search_text(&mut text, name.as_deref()).inspect(|_| text.warnings().iter().for_each(tell))?
            }
            Err(error) => Some(error),
        };
        grep.has_failed |= fault.is_some();
        fault.iter().map(plain::cause).for_each(|cause| tell(&cause));
    }
    Ok(())
}
