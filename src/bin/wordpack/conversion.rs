//! Runs one input through its stages.

use std::io::{self, BufRead};

use wordpack::internal::{self, Start, explain, stats};
use wordpack::{Error, ErrorKind, Options, Reader};

use crate::arguments::Action;
use crate::failure::Failure;
use crate::feed::{Feed, FlushTimer, is_pause};
use crate::input::Input;
use crate::outcome::Outcome;
use crate::output::Output;
use crate::route::Route;
use crate::system::shown;
use crate::{names, salvage};

pub struct Conversion<'a> {
    pub route: &'a Route<'a>,
    pub input: &'a Input,
    pub options: &'a Options,
}

impl Conversion<'_> {
    pub fn run(&self, output: Option<&mut Output>) -> Result<Outcome, Failure> {
        match self.route.command.range() {
            Some(range) => self.copy_part(range, output),
            None if self.route.command.salvage => salvage::run(self.input, self.route.command, output),
            None => self.copy_whole(output),
        }
    }

    /// Why a file without a known suffix cannot be restored: what it holds, if that is the deeper reason.
    pub fn nameless(&self) -> Failure {
        let (name, stages) = (&self.input.name, &self.route.stages);
        match Reader::decompress(self.input, stages, self.options).map(|mut reader| reader.fill_buf().map(drop)) {
            Ok(Err(error)) if is_wrong_format(&error) => self.failure(error),
            _ if stages.is_empty() => Failure::new(name, "has no known suffix; name the output with -o, or use -c"),
            _ => {
                let suffixes = names::suffixes(stages);
                Failure::new(name, format_args!("does not end in {suffixes}; name the output with -o, or use -c"))
            }
        }
    }

    /// A regular file never makes its bytes wait.
    fn flush_timer(&self) -> Option<FlushTimer> {
        let command = self.route.command;
        let timeout =
            command.flush_timeout.filter(|_| command.action == Action::Compress && !self.input.metadata.is_file())?;
        let block_size = match self.route.stages[..] {
            [stage] => internal::block_size(stage, self.options),
            _ => None,
        };
        Some(FlushTimer::new(timeout, block_size.unwrap_or(usize::MAX)))
    }

    fn reader<'f>(&self, feed: &'f Feed<'f>) -> Result<Reader<&'f Feed<'f>>, Failure> {
        let (command, stages, options) = (self.route.command, &self.route.stages, self.options);
        let made = match (command.action, command.stats) {
            (Action::Explain { decoder: true, .. }, _) => explain::decoding_steps(feed, stages, options),
            (Action::Explain { format, .. }, _) => explain::steps(feed, stages, options, format),
            (Action::Compress, true) => stats::compress(feed, stages, options),
            (Action::Compress, false) => Reader::compress(feed, stages, options),
            (_, true) => stats::decompress(feed, stages, options),
            (_, false) => Reader::decompress(feed, stages, options),
        };
        // The options have been checked, which leaves the codes file.
        let subject = || command.codes.as_ref().map_or(self.input.name.clone(), shown);
        let mut reader = made.map_err(|error| Failure::of(&subject(), error))?;
        if self.input.can_seek() {
            internal::preview(&mut reader).map_err(|error| self.failure(error))?;
        }
        Ok(reader)
    }

    fn copy_whole(&self, mut output: Option<&mut Output>) -> Result<Outcome, Failure> {
        let feed = Feed::new(self.input, self.flush_timer());
        let mut reader = self.reader(&feed)?;
        if let Some(output) = output.as_mut().filter(|_| feed.timer.is_some()) {
            output.name_early();
        }
        feed.allow_pauses();
        let written = self.copy(&mut reader, output, |reader| {
            if feed.timer.as_ref().is_some_and(FlushTimer::rings) {
                internal::flush(reader);
            }
        })?;
        let (warnings, figures) = (reader.warnings(), stats::figures(&reader));
        Ok(Outcome { written, is_faithful: warnings.is_empty(), warnings, figures, loss: None })
    }

    fn copy_part(&self, range: (Start, u64), output: Option<&mut Output>) -> Result<Outcome, Failure> {
        let feed = Feed::new(self.input, None);
        let part = internal::excerpt(&feed, self.input.can_seek(), range, &self.route.stages, self.options);
        let mut part = part.map_err(|error| self.failure(error))?;
        feed.allow_pauses();
        Ok(Outcome { written: self.copy(&mut part, output, |_| {})?, ..Outcome::default() })
    }

    /// While the input pauses, it keeps looking for blocks that threads have finished.
    fn copy<R: BufRead>(
        &self,
        reader: &mut R,
        mut output: Option<&mut Output>,
        on_pause: impl Fn(&mut R),
    ) -> Result<u64, Failure> {
        let mut written = 0;
        loop {
            match reader.fill_buf() {
                Ok([]) => return Ok(written),
                Ok(bytes) => {
                    output.as_mut().map_or(Ok(()), |output| output.write(bytes))?;
                    let count = bytes.len();
                    reader.consume(count);
                    written += count as u64;
                }
                Err(error) if is_pause(&error) => on_pause(reader),
                Err(error) => return Err(self.failure(error)),
            }
        }
    }

    fn failure(&self, error: io::Error) -> Failure {
        if self.route.stages.is_empty() && is_wrong_format(&error) {
            return Failure::new(
                &self.input.name,
                format_args!("{error}; for a course format, name its stage with -s"),
            );
        }
        Failure::of(&self.input.name, error)
    }
}

fn is_wrong_format(error: &io::Error) -> bool {
    Error::from_io(error).is_some_and(|error| error.kind() == ErrorKind::WrongFormat)
}
