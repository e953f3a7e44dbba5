//! From a list of stages to one coder.

use crate::error::{Error, ErrorKind, Result};
use crate::format::{header_parser, headers};
use crate::machine::allocation;
use crate::machine::buffer::Buffer;
use crate::options::Options;
use crate::stages::{Choice, Stage};
use crate::stream::{CHUNK, Coder, Mode, Note, Pipe, Pump, at_most, gather, signature};

pub(crate) const MAX_STAGES: usize = 8;

/// Lets a caller put something of its own around each stage's coder.
pub(crate) type Wrap = fn(Stage, Box<dyn Coder>, &Options) -> Box<dyn Coder>;

pub(crate) const BARE: Wrap = |_, coder, _| coder;

/// With no stages, that of the default one.
pub(crate) fn encoder(stages: &[Stage], options: &Options, wrap: Wrap) -> Result<Pump> {
    let stages = if stages.is_empty() { &[Stage::Text] } else { stages };
    join(stages.iter(), options, |&stage, options| Ok(wrap(stage, stage_encoder(stage, options), options)))
}

pub(crate) fn stage_encoder(stage: Stage, options: &Options) -> Box<dyn Coder> {
    Box::new(Named { name: stage.name(), coder: (stage.row().encoder)(options) })
}

/// With no stages, the decoder for whatever the first bytes show.
pub(crate) fn decoder(stages: &[Stage], options: &Options, wrap: Wrap) -> Result<Pump> {
    if stages.is_empty() {
        return join([()].into_iter(), options, |(), options| {
            Ok(Box::new(Detector { options: options.clone(), wrap, head: Vec::new(), found: None, spare: None }))
        });
    }
    join(stages.iter().rev(), options, |&stage, options| {
        Ok(wrap(stage, stage_decoder(stage, options, Choice::Named)?, options))
    })
}

fn stage_decoder(stage: Stage, options: &Options, choice: Choice) -> Result<Box<dyn Coder>> {
    // The frame's decoder serves several stages, so its errors name the format.
    let name = if stage.row().recipe.is_some() && options.codes_file.is_none() { "wpk" } else { stage.name() };
    Ok(Box::new(Named { name, coder: (stage.row().decoder)(options, choice)? }))
}

/// Prepares the options, and then makes a coder for each of `links` and connects them in order.
fn join<T>(
    links: impl ExactSizeIterator<Item = T>,
    options: &Options,
    make: impl Fn(T, &Options) -> Result<Box<dyn Coder>>,
) -> Result<Pump> {
    let options = options.prepared()?;
    if links.len() > MAX_STAGES {
        return Err(Error::invalid_options(format!("a chain has 1 to {MAX_STAGES} stages, not {}", links.len())));
    }
    let coders = links.map(|link| make(link, &options));
    let chain = allocation::catch(|| coders.reduce(|first, second| Ok(Pipe::join(first?, second?))))?;
    Ok(Pump::new(chain.expect("there is a stage")?, options.max_output))
}

/// The stage whose output starts as `head` does. A frame names it in its sixth byte.
fn detect(head: &[u8]) -> Option<Stage> {
    if signature::is_short_frame(head) {
        return Some(Stage::Text);
    }
    let stage = Stage::all().find(|stage| stage.row().magic.is_some_and(|magic| head.starts_with(magic)))?;
    match stage.row().recipe {
        Some(_) => Some(Stage::with_method(head.get(5)? & !headers::IN_PIECES).unwrap_or(stage)),
        None => Some(stage),
    }
}

/// Puts a stage's name on its errors.
struct Named {
    name: &'static str,
    coder: Box<dyn Coder>,
}

impl Coder for Named {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        self.coder.process(input, mode, out).map_err(|error| error.in_stage(self.name))
    }

    fn abort(&mut self, out: &mut Buffer) {
        self.coder.abort(out);
    }

    fn preview(&mut self, input: &[u8]) -> Result<bool> {
        self.coder.preview(input).map_err(|error| error.in_stage(self.name))
    }

    fn reset(&mut self) -> bool {
        self.coder.reset()
    }

    fn notes(&self, notes: &mut Vec<Note>) {
        self.coder.notes(notes);
    }
}

/// Waits for enough bytes to choose a decoder, and then is that decoder.
struct Detector {
    options: Options,
    wrap: Wrap,
    /// The bytes that were taken to decide, until the decoder has had them.
    head: Vec<u8>,
    found: Option<Box<dyn Coder>>,
    /// The decoder of the last stream. Only that of the frame can be reset.
    spare: Option<Box<dyn Coder>>,
}

impl Detector {
    /// The coder for what the head shows; `None` while more of it is needed.
    fn choose(&self, has_whole_head: bool) -> Result<Option<Box<dyn Coder>>> {
        let Detector { options, head, .. } = self;
        // Plain text may start as `mtf` does.
        match detect(head).filter(|stage| !(options.copies_plain_input && stage.row().output.is_text)) {
            Some(stage) => Ok(Some((self.wrap)(stage, stage_decoder(stage, options, Choice::Guessed)?, options))),
            None if !has_whole_head => Ok(None),
            None if options.copies_plain_input && signature::describe_compressed(head).is_none() => {
                Ok(Some(Box::new(Unchanged)))
            }
            None => Err(unrecognised(head)),
        }
    }
}

struct Unchanged;

impl Coder for Unchanged {
    fn process(&mut self, input: &[u8], _: Mode, out: &mut Buffer) -> Result<usize> {
        out.extend(at_most(input, CHUNK));
        Ok(out.len())
    }
}

impl Coder for Detector {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        if self.found.is_none() && self.head.is_empty() && signature::is_wpk(input) {
            self.found = self.spare.take();
        }
        let Some(decoder) = &mut self.found else {
            let taken = gather(&mut self.head, signature::LONGEST, input);
            self.found = self.choose(mode == Mode::Finish || self.head.len() == signature::LONGEST)?;
            if self.found.is_some() {
                self.process(&[], Mode::Run, out)?;
            }
            return Ok(taken);
        };
        while !self.head.is_empty() && out.is_empty() {
            let taken = decoder.process(&self.head, Mode::Run, out)?;
            self.head.drain(..taken);
        }
        if out.is_empty() { decoder.process(input, mode, out) } else { Ok(0) }
    }

    fn reset(&mut self) -> bool {
        self.head.clear();
        if let Some(mut decoder) = self.found.take() {
            self.spare = decoder.reset().then_some(decoder);
        }
        true
    }

    fn notes(&self, notes: &mut Vec<Note>) {
        self.found.iter().for_each(|decoder| decoder.notes(notes));
    }
}

fn unrecognised(head: &[u8]) -> Error {
    match head {
        [] => Error::new(ErrorKind::Truncated, "the input is empty"),
        _ if head.iter().zip(signature::WPK).all(|(a, b)| a == b) => header_parser::unfinished(head.len() as u64),
        _ => signature::wrong_format(".wpk, .Z or mtf data", head),
    }
}
