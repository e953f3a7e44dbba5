//! Reads the header, and then one group of codes at a time.

use super::body::{Body, Listener};
use super::{HEADER_LEN, nine_bit};
use crate::error::{Error, Result};
use crate::machine::buffer::Buffer;
use crate::stream::{Coder, Mode, Note, gather, signature};

pub(crate) struct Decoder<L> {
    /// A header or a group that is not yet whole, or what has been read ahead.
    partial: Vec<u8>,
    body: Option<Body>,
    warning: Option<&'static str>,
    pub(crate) listener: L,
}

impl<L: Listener> Decoder<L> {
    pub(crate) fn new(listener: L) -> Self {
        Decoder { partial: Vec::new(), body: None, warning: None, listener }
    }

    fn read_header(&mut self, input: &[u8], mode: Mode) -> Result<usize> {
        let is_ours = |head: &[u8]| head.iter().zip(signature::UNIX_COMPRESS).all(|(a, b)| a == b);
        let mut taken = gather(&mut self.partial, HEADER_LEN, input);
        if !is_ours(&self.partial) {
            // A few bytes more can tell what it is instead.
            taken += gather(&mut self.partial, signature::LONGEST, &input[taken..]);
            if mode == Mode::Finish || self.partial.len() == signature::LONGEST {
                return Err(signature::wrong_format("a .Z file", &self.partial));
            }
        } else if let [_, _, flags] = self.partial[..] {
            self.body = Some(Body::new(flags)?);
            self.partial.clear();
        } else if mode == Mode::Finish {
            return Err(Error::truncated(self.partial.len() as u64, "the header is incomplete"));
        }
        Ok(taken)
    }
}

impl<L: Listener> Coder for Decoder<L> {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        let Some(body) = &mut self.body else { return self.read_header(input, mode) };
        if self.partial.is_empty() && input.len() >= body.group_len() && !body.needs_dialect(input) {
            return body.decode_groups(input, out, &mut self.listener);
        }
        let mut taken = gather(&mut self.partial, body.group_len(), input);
        let is_all = mode == Mode::Finish;
        if (is_all || self.partial.len() >= body.group_len()) && body.needs_dialect(&self.partial) {
            taken += gather(&mut self.partial, nine_bit::LOOKAHEAD, &input[taken..]);
            if !is_all && self.partial.len() < nine_bit::LOOKAHEAD {
                return Ok(taken);
            }
            let max_width;
            (max_width, self.warning) = nine_bit::choose(body, &self.partial, is_all);
            *body = body.with_max_width(max_width);
        }
        if self.partial.len() >= body.group_len() {
            let done = body.decode_groups(&self.partial, out, &mut self.listener)?;
            self.partial.drain(..done);
        }
        if is_all && (1..body.group_len()).contains(&self.partial.len()) {
            body.decode_last_group(&std::mem::take(&mut self.partial), out, &mut self.listener)?;
        }
        Ok(taken)
    }

    fn notes(&self, notes: &mut Vec<Note>) {
        notes.extend(self.warning.map(|warning| Note::Warning(warning.into())));
    }
}
