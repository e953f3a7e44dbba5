//! `--explain`: one row for each code, with the entry that is added.

use super::Decoder;
use super::body::Listener;
use crate::error::Result;
use crate::machine::buffer::Buffer;
use crate::stream::Mode;
use crate::views::narrator::{Narrator, drain};
use crate::views::trace::Trace;

/// Decodes `.Z` data, and listens in.
pub(crate) struct UnixCodes(Decoder<Trace>);

impl Listener for Trace {
    fn hear(&mut self, code: u16, width: u32, phrase: &[u8], added: Option<usize>) {
        self.add(format!("{code:5} {width:5}"), code, phrase, added);
    }
}

impl UnixCodes {
    pub(crate) fn new(is_encoder: bool) -> Self {
        UnixCodes(Decoder::new(Trace { is_encoder, ..Trace::default() }))
    }
}

impl Narrator for UnixCodes {
    fn heading(&self) -> &'static str {
        " code width  string                   entry added\n"
    }

    fn tell(&mut self, input: &[u8], out: &mut Buffer) -> Result<()> {
        drain(&mut self.0, input, Mode::Run)?;
        self.0.listener.pass_on(out);
        Ok(())
    }

    fn end(&mut self, out: &mut Buffer) -> Result<()> {
        drain(&mut self.0, &[], Mode::Finish)?;
        self.0.listener.pass_on(out);
        self.0.listener.open_row.take().into_iter().for_each(|row| writeln!(out, "{}", row.trim_end()));
        Ok(())
    }
}
