//! `lz78-bits`: the characters `0` and `1`. Each tag is its index in W bits and its byte in 8, where W is the
//! bit length of the largest index. So both directions need their whole input before they write anything.

use super::dictionary::{Parser, Tag, check_memory, spell};
use super::width::{Bits, width_for};
use crate::entropy::bits::bit_at;
use crate::error::{Error, ErrorKind, Result};
use crate::machine::allocation;
use crate::machine::buffer::Buffer;
use crate::machine::memory_limit::MemoryLimit;
use crate::options::Options;
use crate::stream::{CHUNK, Coder, Mode, Note, at_most, gather, signature};

fn listed(widths: impl IntoIterator<Item = u32>) -> String {
    widths.into_iter().map(|width| width.to_string()).collect::<Vec<_>>().join(", ")
}

pub(crate) struct Encoder {
    parser: Parser,
    tags: Vec<Tag>,
    wanted_width: Option<u32>,
    /// Once the input has ended: the bits, and how many have been written.
    output: Option<(Bits, usize)>,
    warning: Option<String>,
}

impl Encoder {
    pub(crate) fn new(options: &Options) -> Self {
        let parser = Parser::new(usize::MAX, options.memory_limit());
        Encoder { parser, tags: Vec::new(), wanted_width: options.index_bits, output: None, warning: None }
    }

    fn pack(&mut self) -> Result<Bits> {
        self.parser.finish().into_iter().for_each(|tag| allocation::push(&mut self.tags, tag));
        let needed = width_for(self.tags.iter().map(|tag| tag.index).max().unwrap_or(0));
        let width = self.wanted_width.unwrap_or(needed);
        if width < needed {
            return Err(Error::invalid_options(format!("this input needs an index width of {needed}, not {width}")));
        }
        let mut bits = Bits::default();
        for tag in std::mem::take(&mut self.tags) {
            let packed = u64::from(tag.index) << 8 | u64::from(tag.byte);
            (0..width + 8).rev().for_each(|place| bits.push(packed >> place & 1 == 1));
        }
        if bits.len() > 0 && bits.reading().chosen != Some(width) {
            self.warning =
                Some(format!("the bits alone do not show their index width; decode with --index-bits {width}"));
        }
        Ok(bits)
    }
}

impl Coder for Encoder {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        let input = at_most(input, CHUNK);
        for &byte in input {
            self.parser.push(byte)?.into_iter().for_each(|tag| allocation::push(&mut self.tags, tag));
        }
        if mode == Mode::Finish && self.output.is_none() {
            self.output = Some((self.pack()?, 0));
        }
        if let Some((bits, written)) = &mut self.output {
            let end = bits.len().min(*written + CHUNK);
            (std::mem::replace(written, end)..end)
                .for_each(|place| out.push(b'0' + u8::from(bit_at(bits.bytes(), place))));
        }
        Ok(input.len())
    }

    fn abort(&mut self, out: &mut Buffer) {
        out.push(b'?');
    }

    fn notes(&self, notes: &mut Vec<Note>) {
        notes.extend(self.warning.clone().map(Note::Warning));
    }
}

pub(crate) struct Decoder {
    /// The first bytes, which wait until they can be told from a byte-order mark or another format.
    head: Option<Vec<u8>>,
    bits: Bits,
    offset: u64,
    width: Option<u32>,
    limit: MemoryLimit,
    /// Once the input has ended: the tags, and how many have been written.
    output: Option<(Vec<Tag>, usize)>,
    warning: Option<String>,
}

impl Decoder {
    pub(crate) fn new(options: &Options) -> Self {
        let (width, limit) = (options.index_bits, options.memory_limit());
        Decoder { head: Some(Vec::new()), bits: Bits::default(), offset: 0, width, limit, output: None, warning: None }
    }

    /// None until the input has ended.
    pub(crate) fn tags(&self) -> &[Tag] {
        self.output.as_ref().map_or(&[], |(tags, _)| tags)
    }

    fn read(&mut self, text: &[u8]) -> Result<()> {
        for &character in text {
            match character {
                b'0' | b'1' => self.bits.push(character == b'1'),
                _ if character.is_ascii_whitespace() => {}
                _ => return Err(Error::damaged(self.offset, format!("'{}' is not a bit", character.escape_ascii()))),
            }
            self.offset += 1;
        }
        // Tags are at most 40 bits long, so there are at least this many.
        check_memory(self.limit, self.bits.len() / 40)
    }

    fn read_head(&mut self, head: &[u8]) -> Result<()> {
        if signature::describe(head).is_some() {
            return Err(signature::wrong_format("a string of bits", head));
        }
        let text = head.strip_prefix(signature::BYTE_ORDER_MARK).unwrap_or(head);
        self.offset = (head.len() - text.len()) as u64;
        self.read(text)
    }

    fn choose_width(&mut self) -> Result<u32> {
        let reading = self.bits.reading();
        match (reading.chosen, reading.fitting.len()) {
            (_, 0) => Err(Error::damaged(
                self.offset,
                format!("no index width makes these {} bits a list of tags", self.bits.len()),
            )),
            (None, _) => {
                Err(Error::new(ErrorKind::Ambiguous, format!("the index widths {} all fit", listed(reading.fitting))))
            }
            (Some(width), count) => {
                let others = listed(reading.fitting.into_iter().filter(|&other| other != width));
                self.warning = (count > 1).then(|| format!("took index width {width}, the only one that gives printable text; --index-bits {others} would fit too"));
                Ok(width)
            }
        }
    }

    fn unpack(&mut self) -> Result<Vec<Tag>> {
        let width = match self.width {
            Some(width) => width,
            None => self.choose_width()?,
        };
        let Some(tags) = self.bits.tags(width) else {
            let lack = format_args!("{} bits are not a whole number of {}-bit tags", self.bits.len(), width + 8);
            return Err(Error::truncated(self.offset, lack));
        };
        check_memory(self.limit, self.bits.len() / (width as usize + 8))?;
        let tags = allocation::collect(tags);
        match tags.iter().zip(1..).find(|(tag, number)| tag.index >= *number) {
            Some((tag, number)) => Err(Error::damaged(
                self.offset,
                format!("tag {number} has index {}, which is not yet a phrase", tag.index),
            )),
            None => Ok(tags),
        }
    }
}

impl Coder for Decoder {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        let mut taken = 0;
        if let Some(head) = &mut self.head {
            taken = gather(head, signature::LONGEST, input);
            let Some(head) = self.head.take_if(|head| head.len() == signature::LONGEST || mode == Mode::Finish) else {
                return Ok(taken);
            };
            self.read_head(&head)?;
        }
        let text = at_most(&input[taken..], CHUNK);
        self.read(text)?;
        if mode == Mode::Finish && self.output.is_none() {
            self.output = Some((self.unpack()?, 0));
        }
        if let Some((tags, written)) = &mut self.output {
            while *written < tags.len() && out.len() < CHUNK {
                *written += 1;
                spell(tags, *written as u32, out);
            }
        }
        Ok(taken + text.len())
    }

    fn notes(&self, notes: &mut Vec<Note>) {
        notes.extend(self.warning.clone().map(Note::Warning));
    }
}
