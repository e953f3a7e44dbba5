//! Reads one `.hzip` file after another: in lanes where there is enough payload at hand, and bit by bit at
//! the edges, where it can stop anywhere.

use super::header::{Header, HeaderParser};
use super::lanes::Lanes;
use crate::entropy::bits::bit_at;
use crate::entropy::code_tree::{Branch, CodeTree};
use crate::error::{Error, Result};
use crate::machine::buffer::Buffer;
use crate::stream::{CHUNK, Coder, Mode, at_most};

pub(crate) struct Decoder {
    state: State,
    offset: u64,
}

enum State {
    Header(HeaderParser),
    Payload(Payload),
}

struct Payload {
    header: Header,
    remaining: u64,
    /// Where a code that is not yet whole has led.
    fork: u32,
    lanes: Option<Lanes>,
}

impl Payload {
    /// Decodes all of `input`, or up to the end of the payload, and returns the bytes taken.
    fn decode(&mut self, input: &[u8], offset: u64, out: &mut Buffer) -> Result<usize> {
        if let Some(symbol) = self.header.implied_symbol {
            let count = self.remaining.min(CHUNK as u64) as usize;
            out.room(count).fill(symbol);
            out.advance(count);
            self.remaining -= count as u64;
            return Ok(0);
        }
        out.room(8 * input.len() / self.header.shortest_code + 64);
        let (mut bit, mut try_lanes) = (0, true);
        while self.remaining > 0 && bit < 8 * input.len() {
            if try_lanes && self.fork == CodeTree::ROOT {
                match self.decode_in_lanes(input, bit, out) {
                    Some(end) => bit = end,
                    None => try_lanes = false,
                }
                continue;
            }
            match self.header.tree.follow(self.fork, bit_at(input, bit)) {
                Branch::Missing => return Err(Error::damaged(offset + bit as u64 / 8, "these bits match no code")),
                Branch::Fork(next) => self.fork = next,
                Branch::Leaf(symbol) => {
                    out.push(symbol as u8);
                    self.remaining -= 1;
                    self.fork = CodeTree::ROOT;
                }
            }
            bit += 1;
        }
        if (bit..bit.next_multiple_of(8)).any(|padding| bit_at(input, padding)) {
            return Err(Error::damaged(offset + bit as u64 / 8, "the bits after the last code are not zero"));
        }
        Ok(bit.div_ceil(8))
    }

    fn decode_in_lanes(&mut self, input: &[u8], start: usize, out: &mut Buffer) -> Option<usize> {
        // So many bits cannot hold more symbols than remain, nor reach into what follows the payload.
        let certain = self.remaining.min(u32::MAX.into()).saturating_mul(self.header.shortest_code as u64);
        let lane_bits = Lanes::lane_bits(8 * input.len() - start, usize::try_from(certain).unwrap_or(usize::MAX))?;
        let lanes = self.lanes.get_or_insert_with(|| Lanes::new(&self.header.tree));
        let before = out.len();
        let end = lanes.decode(&self.header.tree, input, start, lane_bits, out);
        if end.is_none() {
            out.truncate(before);
        }
        self.remaining -= (out.len() - before) as u64;
        end
    }
}

impl Decoder {
    pub(crate) fn new() -> Self {
        Decoder { state: State::Header(HeaderParser::new(0)), offset: 0 }
    }

    fn advance(&mut self, input: &[u8], out: &mut Buffer) -> Result<usize> {
        let taken = match &mut self.state {
            State::Header(parser) => parser.take(input)?,
            State::Payload(payload) => payload.decode(input, self.offset, out)?,
        };
        self.offset += taken as u64;
        if let State::Header(parser) = &mut self.state
            && parser.is_done()
        {
            let header = std::mem::replace(parser, HeaderParser::new(0)).into_header();
            let remaining = header.plain_len;
            self.state = State::Payload(Payload { header, remaining, fork: CodeTree::ROOT, lanes: None });
        }
        if matches!(self.state, State::Payload(Payload { remaining: 0, .. })) {
            self.state = State::Header(HeaderParser::new(self.offset));
        }
        Ok(taken)
    }
}

impl Coder for Decoder {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        let taken = self.advance(at_most(input, CHUNK), out)?;
        if mode != Mode::Finish || !out.is_empty() {
            return Ok(taken);
        }
        match &self.state {
            State::Payload(Payload { remaining, .. }) => {
                Err(Error::truncated(self.offset, format_args!("the payload ends {remaining} bytes early")))
            }
            State::Header(parser) if parser.has_started() || self.offset == 0 => {
                Err(Error::truncated(self.offset, "an incomplete header, or trailing garbage"))
            }
            State::Header(_) => Ok(0),
        }
    }
}
