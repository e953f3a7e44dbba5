//! `wpk_stream`: a [`Writer`] whose sink is the caller's buffer. A full buffer blocks it, and it goes on in the next call.

use std::ffi::{CStr, CString, c_int};
use std::io::{self, Write};
use std::path::Path;

use wordpack::{Dictionary, Options, Writer};

use crate::buffers::{Input, Output, Sink};
use crate::status::{Failure, Status};

const THREADS: c_int = 1;
const MEMORY: c_int = 2;
const MAX_OUTPUT: c_int = 3;
pub const LEVEL: c_int = 4;
const BLOCK_SIZE: c_int = 5;
const LONG: c_int = 6;
const RSYNCABLE: c_int = 7;

const CONTINUE: c_int = 0;
const FLUSH: c_int = 1;
pub const FINISH: c_int = 2;

#[derive(Clone, Copy)]
pub enum Direction {
    Encode,
    Decode,
}

pub struct Stream {
    direction: Direction,
    options: Options,
    /// It is made anew for each option that is set, which checks the option and opens the reference.
    writer: Option<Unfinished>,
    has_begun: bool,
    /// The one that has ended the stream.
    failure: Option<Failure>,
    last_error: CString,
}

impl Stream {
    pub fn new(direction: Direction) -> Stream {
        let mut options = Options::default();
        options.thread_cache = false;
        Stream { direction, options, writer: None, has_begun: false, failure: None, last_error: CString::default() }
    }

    pub fn set_option(&mut self, option: c_int, value: u64) -> Result<Status, Failure> {
        let (mut options, refusal) = (self.options.clone(), |words| Err(Failure { status: Status::Option, words }));
        match option {
            THREADS => options.threads = value.try_into().unwrap_or(usize::MAX),
            MEMORY => options.memory = value,
            MAX_OUTPUT => options.max_output = Some(value),
            LEVEL => options.level = value.try_into().unwrap_or(u32::MAX),
            BLOCK_SIZE => options.block_size = Some(value),
            LONG => options.long = (value > 0).then_some(value),
            RSYNCABLE if value > 1 => return refusal(format!("rsyncable is 0 or 1, not {value}")),
            RSYNCABLE => options.rsyncable = value == 1,
            _ => return refusal(format!("there is no option {option}")),
        }
        self.adopt(options)
    }

    pub fn set_reference(&mut self, path: &Path) -> Result<Status, Failure> {
        // An option that is set later opens it again, perhaps after the host has changed its folder.
        self.adopt(self.options.clone().with_patch_from(std::path::absolute(path).unwrap_or_else(|_| path.into())))
    }

    pub fn set_dictionary(&mut self, dictionary: Option<Dictionary>) -> Result<Status, Failure> {
        let mut options = self.options.clone();
        options.dictionary = dictionary;
        self.adopt(options)
    }

    pub fn reset(&mut self) -> Result<Status, Failure> {
        // After a panic, nothing of the writer is to be trusted.
        let mut writer = self.writer.take().filter(|_| self.failure.is_none());
        (self.failure, self.has_begun) = (None, false);
        if !self.last_error.is_empty() {
            self.last_error = CString::default();
        }
        writer.iter_mut().try_for_each(|writer| writer.0.reset())?;
        self.writer = writer;
        Ok(Status::Ok)
    }

    fn adopt(&mut self, options: Options) -> Result<Status, Failure> {
        self.check_alive()?;
        if self.has_begun {
            return Err(Failure::usage("options are set before the first bytes are coded"));
        }
        self.writer = Some(Unfinished::new(self.direction, &options)?);
        self.options = options;
        Ok(Status::Ok)
    }

    pub fn code(&mut self, out: &mut Output, input: &mut Input, action: c_int) -> Result<Status, Failure> {
        self.check_alive()?;
        let conclude = match action {
            CONTINUE => |_: &mut Writer<Sink>| Ok(()),
            FLUSH => Writer::flush,
            FINISH => Writer::finish,
            _ => return Err(Failure::usage(format!("there is no action {action}"))),
        };
        let (whole, writer) = (input.rest()?, self.writer()?);
        writer.get_mut().open(out)?;
        let mut rest = whole;
        let result = loop {
            match feed(writer, &mut rest).and_then(|()| conclude(writer)) {
                Err(error) if error.kind() != io::ErrorKind::WouldBlock => break Err(Failure::from(error)),
                Err(_) if writer.get_ref().is_full() => break Ok(Status::Again),
                // It is left over from the last call's output.
                Err(_) => {}
                Ok(()) => break Ok(Status::Ok),
            }
        };
        *out = writer.get_mut().close().expect("it was opened");
        input.advance(whole.len() - rest.len());
        result.map_err(|failure| if failure.status == Status::Usage { failure } else { self.fail(failure) })
    }

    fn writer(&mut self) -> Result<&mut Writer<Sink>, Failure> {
        let writer = match &mut self.writer {
            Some(writer) => writer,
            none => none.insert(Unfinished::new(self.direction, &self.options)?),
        };
        self.has_begun = true;
        Ok(&mut writer.0)
    }

    fn check_alive(&self) -> Result<(), Failure> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// Makes every later call fail in the same way.
    pub fn fail(&mut self, failure: Failure) -> Failure {
        self.failure.insert(failure).clone()
    }

    pub fn report(&mut self, failure: Failure) -> Status {
        self.last_error = CString::new(failure.words.replace('\0', " ")).unwrap_or_default();
        failure.status
    }

    pub fn last_error(&self) -> &CStr {
        &self.last_error
    }
}

/// As `write_all`, but it shows how far it got.
fn feed(writer: &mut Writer<Sink>, input: &mut &[u8]) -> io::Result<()> {
    while !input.is_empty() {
        *input = &input[writer.write(input)?..];
    }
    Ok(())
}

/// A writer that is given up when it is dropped. Otherwise it would code what it holds, for nobody.
struct Unfinished(Writer<Sink>);

impl Unfinished {
    fn new(direction: Direction, options: &Options) -> Result<Unfinished, Failure> {
        Ok(Unfinished(match direction {
            Direction::Encode => Writer::compress(Sink::default(), &[], options)?,
            Direction::Decode => Writer::decompress(Sink::default(), &[], options)?,
        }))
    }
}

impl Drop for Unfinished {
    fn drop(&mut self) {
        // A panic may have left the sink open.
        self.0.get_mut().close();
        let _ = self.0.abort();
    }
}
