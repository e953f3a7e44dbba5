//! From a list of stages to one coder.

use crate::coding::buffer::Buffer;
use crate::coding::signature;
use crate::error::{Error, ErrorKind, Result};
use crate::options::Options;
use crate::stage::{Choice, Stage};
use crate::stream::{Coder, Mode, Note, Pipe, Pump, gather};

pub(crate) const MAX_STAGES: usize = 8;

pub(crate) fn encoder(stages: &[Stage], options: &Options) -> Result<Pump> {
    join(stages.iter().map(|&stage| Ok(stage_encoder(stage, options))), options)
}

/// With no stages, the decoder for whatever the first bytes show.
pub(crate) fn decoder(stages: &[Stage], options: &Options) -> Result<Pump> {
    if stages.is_empty() {
        let detector: Box<dyn Coder> = Box::new(Detector { options: options.clone(), head: Vec::new(), found: None });
        return join([Ok(detector)].into_iter(), options);
    }
    join(stages.iter().rev().map(|&stage| stage_decoder(stage, options, Choice::Named)), options)
}

pub(crate) fn stage_encoder(stage: Stage, options: &Options) -> Box<dyn Coder> {
    Box::new(Named { name: stage.name(), coder: (stage.row().encoder)(options) })
}

pub(crate) fn stage_decoder(stage: Stage, options: &Options, choice: Choice) -> Result<Box<dyn Coder>> {
    // The frame's decoder serves several stages, so its errors name the format.
    let name = if stage.row().method.is_some() && options.codes_file.is_none() { "wpk" } else { stage.name() };
    let coder = (stage.row().decoder)(options, choice).map_err(|error| error.in_stage(name))?;
    Ok(Box::new(Named { name, coder }))
}

/// Checks the options, and then makes the coders and connects them in order.
pub(crate) fn join(coders: impl ExactSizeIterator<Item = Result<Box<dyn Coder>>>, options: &Options) -> Result<Pump> {
    options.validate()?;
    if !(1..=MAX_STAGES).contains(&coders.len()) {
        return Err(Error::invalid_options(format!("a chain has 1 to {MAX_STAGES} stages, not {}", coders.len())));
    }
    let chain = coders.reduce(|first, second| Ok(Pipe::join(first?, second?))).expect("there is a stage")?;
    Ok(Pump::new(chain, options.max_output))
}

/// The stage whose output starts as `head` does.
pub(crate) fn detect(head: &[u8]) -> Option<Stage> {
    Stage::all().find(|stage| stage.row().magic.is_some_and(|magic| head.starts_with(magic)))
}

/// Puts a stage's name on its errors.
struct Named {
    name: &'static str,
    coder: Box<dyn Coder>,
}

impl Coder for Named {
    fn step(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        self.coder.step(input, mode, out).map_err(|error| error.in_stage(self.name))
    }

    fn abort(&mut self, out: &mut Buffer) {
        self.coder.abort(out);
    }

    fn preview(&mut self, input: &[u8]) -> Result<bool> {
        self.coder.preview(input).map_err(|error| error.in_stage(self.name))
    }

    fn notes(&self, notes: &mut Vec<Note>) {
        self.coder.notes(notes);
    }
}

/// Waits for enough bytes to choose a decoder, and then is that decoder.
struct Detector {
    options: Options,
    /// The bytes that were taken to decide, until the decoder has had them.
    head: Vec<u8>,
    found: Option<Box<dyn Coder>>,
}

impl Coder for Detector {
    fn step(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        let Some(decoder) = &mut self.found else {
            let taken = gather(&mut self.head, signature::LONGEST, input);
            if let Some(stage) = detect(&self.head) {
                self.found = Some(stage_decoder(stage, &self.options, Choice::Guessed)?);
                self.step(&[], Mode::Run, out)?;
            } else if mode == Mode::Finish || self.head.len() == signature::LONGEST {
                return Err(unrecognised(&self.head));
            }
            return Ok(taken);
        };
        while !self.head.is_empty() && out.is_empty() {
            let taken = decoder.step(&self.head, Mode::Run, out)?;
            self.head.drain(..taken);
        }
        if out.is_empty() { decoder.step(input, mode, out) } else { Ok(0) }
    }
}

pub(crate) fn unrecognised(head: &[u8]) -> Error {
    match head {
        [] => Error::new(ErrorKind::Truncated, "the input is empty"),
        _ if signature::WPK.starts_with(head) => Error::truncated(head.len() as u64, "the frame has no end"),
        _ => signature::wrong_format(".wpk, .Z or mtf data", head),
    }
}
