//! One input, from opening it to removing it.

use std::collections::HashSet;
use std::fs;
use std::io::{self, BufRead, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use wordpack::internal::{self, Start, explain, stats};
use wordpack::{Error, ErrorKind, Options, Reader, Stage};

use crate::arguments::{Action, Command, Verbosity};
use crate::failure::{Failure, say, say_plainly};
use crate::input::{Identity, Input, identity};
use crate::output::{Output, Terms};
use crate::progress::Progress;
use crate::staged::folder_of;
use crate::system::shown;
use crate::{names, proof, salvage};

/// How long input must pause before finished blocks are looked for.
const SHORTEST_PAUSE: Duration = Duration::from_millis(5);

/// What came of turning the input into the output.
#[derive(Default)]
pub struct Outcome {
    pub written: u64,
    /// Whether the output stands for all of the input, beyond doubt.
    pub is_faithful: bool,
    pub warnings: Vec<String>,
    pub figures: Vec<(&'static str, String)>,
    /// A failure in spite of which the output is kept.
    pub loss: Option<Failure>,
}

struct Job<'a> {
    command: &'a Command,
    path: &'a Path,
    input: &'a Input,
    /// Empty if the first bytes decide.
    stages: Vec<Stage>,
    terms: Terms<'a>,
}

pub fn run(command: &Command, path: &Path, inputs: &HashSet<Identity>) -> Result<(), Failure> {
    let input = Input::open(path)?;
    let by_suffix = || names::stage_by_suffix(path).into_iter().collect();
    let stages = if command.stages.is_empty() { by_suffix() } else { command.stages.clone() };
    let model = Some(&input.metadata).filter(|metadata| metadata.is_file());
    Job { command, path, input: &input, stages, terms: Terms { inputs, model, force: command.force } }.run()
}

impl<'a> Job<'a> {
    fn run(&self) -> Result<(), Failure> {
        let (command, start) = (self.command, Instant::now());
        if self.is_up_to_date() {
            return Ok(());
        }
        let mut output =
            (command.action != Action::Test).then(|| Output::open(&self.destination()?, self.terms)).transpose()?;
        self.check_terminals(output.as_ref())?;

        let mut options = command.options.clone();
        if self.copies_plain_input() {
            internal::copy_plain_input(&mut options);
        }
        let codes = command.codes.as_deref().map(|path| (path, internal::use_codes_file(&mut options)));
        let codes_output = match &codes {
            Some((path, codes)) if command.decodes() => {
                codes.set(Input::open(path)?.read_whole(options.memory)?);
                None
            }
            Some((path, _)) if command.action == Action::Compress => Some(self.open_codes_output(path)?),
            _ => None,
        };

        let uses_terminal = self.input.is_terminal() || output.as_ref().is_some_and(Output::is_terminal);
        let shows_progress = command.verbosity > Verbosity::Quiet && !uses_terminal && io::stderr().is_terminal();
        let progress = shows_progress.then(|| Progress::start(self.input));
        let outcome = match command.range() {
            Some(range) => self.copy_part(range, &options, output.as_mut()),
            None if command.salvage => salvage::run(self.input, command, output.as_mut()),
            None => self.copy_whole(&options, output.as_mut()),
        }?;
        drop(progress);

        let is_safe = output.iter().chain(&codes_output).all(Output::is_file) && outcome.is_faithful;
        let removes = command.remove && self.path != "-" && self.input.metadata.is_file();
        if let Some(output) = output.as_ref().filter(|_| removes && is_safe && command.action == Action::Compress) {
            // An input that has changed cannot be compared, and will not be removed.
            proof::check(self.input, output, command)
                .or_else(|failure| self.input.check_unchanged(self.path).map_or(Ok(()), |()| Err(failure)))?;
        }
        if let (Some(mut codes_output), Some((_, codes))) = (codes_output, codes) {
            codes_output.write(&codes.get())?;
            codes_output.commit(removes)?;
        }
        let destination = output.as_ref().map_or("ok".into(), |output| output.name.clone());
        output.map_or(Ok(()), |output| output.commit(removes))?;

        outcome.warnings.iter().for_each(|warning| self.warn(warning));
        self.print_figures(&outcome.figures);
        self.print_summary(outcome.written, &destination, start);
        match (removes, is_safe) {
            (true, true) => self.input.remove(self.path)?,
            (true, false) => self.warn("kept in spite of --rm, as no file is sure to restore it"),
            (false, _) => {}
        }
        outcome.loss.map_or(Ok(()), Err)
    }

    /// Whether an earlier run over the same folder left this file's output, which then has its time.
    fn is_up_to_date(&self) -> bool {
        let Command { recursive, force, remove, output, .. } = self.command;
        let time = || self.destination().ok()?.symlink_metadata().ok().filter(fs::Metadata::is_file)?.modified().ok();
        *recursive && !force && !remove && output.is_none() && self.path != "-" && {
            time().is_some_and(|time| self.input.metadata.modified().is_ok_and(|own| own == time))
        }
    }

    /// `-dcf` is `zcat -f`, unless a suffix or a stage says that the input is compressed.
    fn copies_plain_input(&self) -> bool {
        let Command { action, force, output, stages, .. } = self.command;
        let to_stdout = output.as_deref().unwrap_or(self.path) == "-";
        let is_named = !stages.is_empty() || names::without_suffixes(self.path, &[]).is_some();
        *action == Action::Decompress && *force && to_stdout && !is_named
    }

    fn destination(&self) -> Result<PathBuf, Failure> {
        match &self.command.output {
            Some(output) => Ok(output.clone()),
            None if self.path == "-" => Ok("-".into()),
            None if self.command.decodes() => {
                names::without_suffixes(self.path, &self.stages).ok_or_else(|| self.nameless())
            }
            None => Ok(names::with_suffixes(self.path, &self.stages)),
        }
    }

    /// Why a file without a known suffix cannot be restored: what it holds, if that is the deeper reason.
    fn nameless(&self) -> Failure {
        let first_read = Reader::decompress(self.input, &self.stages, &self.command.options)
            .map(|mut reader| reader.fill_buf().map(drop));
        match first_read {
            Ok(Err(error)) if is_wrong_format(&error) => self.failure(error),
            _ if self.stages.is_empty() => {
                Failure::new(&self.input.name, "has no known suffix; name the output with -o, or use -c")
            }
            _ => {
                let suffixes = names::suffixes(&self.stages);
                Failure::new(
                    &self.input.name,
                    format_args!("does not end in {suffixes}; name the output with -o, or use -c"),
                )
            }
        }
    }

    fn check_terminals(&self, output: Option<&Output>) -> Result<(), Failure> {
        let is_binary = !self.stages.last().is_some_and(|&stage| internal::writes_text(stage));
        if is_binary && self.command.decodes() && self.input.is_terminal() && !self.command.force {
            return Err(Failure::new(
                &self.input.name,
                "is a terminal, and compressed data is binary; redirect it, or pass -f",
            ));
        }
        output.filter(|_| is_binary && self.command.action == Action::Compress).map_or(Ok(()), Output::expect_binary)
    }

    fn open_codes_output(&self, path: &Path) -> Result<Output, Failure> {
        // A file that exists is known by itself, and any other by its folder and its name.
        let place = |path: &Path| match fs::metadata(if path == "-" { Path::new("/dev/stdout") } else { path }) {
            Ok(file) => Some((identity(&file), None)),
            Err(_) => Some((identity(&fs::metadata(folder_of(path)).ok()?), path.file_name().map(PathBuf::from))),
        };
        let data = self.destination()?;
        if path == data || place(path).is_some_and(|codes| Some(codes) == place(&data)) {
            return Err(Failure::new(&shown(path), "cannot hold both the codes and the data"));
        }
        Output::open(path, self.terms)
    }

    fn reader(&self, options: &Options) -> Result<Reader<&'a Input>, Failure> {
        let (input, stages) = (self.input, &self.stages);
        let made = match (self.command.action, self.command.stats) {
            (Action::Explain { decoder: true, .. }, _) => explain::decoding_steps(input, stages, options),
            (Action::Explain { format, .. }, _) => explain::steps(input, stages, options, format),
            (Action::Compress, true) => stats::compress(input, stages, options),
            (Action::Compress, false) => Reader::compress(input, stages, options),
            (_, true) => stats::decompress(input, stages, options),
            (_, false) => Reader::decompress(input, stages, options),
        };
        // The options have been checked, which leaves the codes file.
        let subject = self.command.codes.as_ref().map_or(input.name.clone(), shown);
        let mut reader = made.map_err(|error| Failure::of(&subject, error))?;
        if input.can_seek() {
            internal::preview(&mut reader).map_err(|error| self.failure(error))?;
        }
        Ok(reader)
    }

    fn copy_whole(&self, options: &Options, output: Option<&mut Output>) -> Result<Outcome, Failure> {
        let mut reader = self.reader(options)?;
        let (written, warnings) = (self.copy(&mut reader, output)?, reader.warnings());
        Ok(Outcome {
            written,
            is_faithful: warnings.is_empty(),
            warnings,
            figures: stats::figures(&reader),
            loss: None,
        })
    }

    fn copy_part(
        &self,
        range: (Start, u64),
        options: &Options,
        output: Option<&mut Output>,
    ) -> Result<Outcome, Failure> {
        let part = internal::excerpt(self.input, self.input.can_seek(), range, &self.stages, options);
        Ok(Outcome {
            written: self.copy(&mut part.map_err(|error| self.failure(error))?, output)?,
            ..Outcome::default()
        })
    }

    fn copy(&self, reader: &mut impl BufRead, mut output: Option<&mut Output>) -> Result<u64, Failure> {
        let mut written = 0;
        while let bytes @ [_, ..] = self.next_bytes(reader)? {
            output.as_mut().map_or(Ok(()), |output| output.write(bytes))?;
            let count = bytes.len();
            reader.consume(count);
            written += count as u64;
        }
        Ok(written)
    }

    /// While the input pauses, looks for blocks that threads have finished, less often as the pause goes on.
    fn next_bytes<'r>(&self, reader: &'r mut impl BufRead) -> Result<&'r [u8], Failure> {
        let mut patience = SHORTEST_PAUSE;
        loop {
            self.input.patience.set(Some(patience));
            match reader.fill_buf() {
                Ok([]) => return Ok(&[]),
                Ok(_) => return reader.fill_buf().map_err(|error| self.failure(error)),
                Err(error) if error.kind() == io::ErrorKind::TimedOut && error.raw_os_error().is_none() => {
                    patience += patience / 8;
                }
                Err(error) => return Err(self.failure(error)),
            }
        }
    }

    fn failure(&self, error: io::Error) -> Failure {
        if self.stages.is_empty() && is_wrong_format(&error) {
            return Failure::new(
                &self.input.name,
                format_args!("{error}; for a course format, name its stage with -s"),
            );
        }
        Failure::of(&self.input.name, error)
    }

    fn warn(&self, warning: &str) {
        if self.command.verbosity > Verbosity::Quiet {
            say(format_args!("{}: {warning}", self.input.name));
        }
    }

    /// A lone set of figures has no heading, so that it can be compared with a hand-out's by diff.
    fn print_figures(&self, figures: &[(&str, String)]) {
        for (stage, lines) in figures {
            if figures.len() > 1 || self.command.files.len() > 1 {
                say_plainly(&format!("== {}: {stage}\n", self.input.name));
            }
            say_plainly(lines);
        }
    }

    fn print_summary(&self, written: u64, destination: &str, start: Instant) {
        if self.command.verbosity == Verbosity::Verbose {
            let read = self.input.position.load(Ordering::Relaxed);
            let (plain, coded) = if self.command.decodes() { (written, read) } else { (read, written) };
            let (ratio, speed) =
                (crate::reports::percent(coded, plain), plain as f64 / 1e6 / start.elapsed().as_secs_f64());
            say_plainly(&format!(
                "{}: {read} -> {written} bytes ({ratio}), {speed:.1} MB/s, {destination}\n",
                self.input.name
            ));
        }
    }
}

fn is_wrong_format(error: &io::Error) -> bool {
    Error::from_io(error).is_some_and(|error| error.kind() == ErrorKind::WrongFormat)
}
