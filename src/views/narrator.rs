//! What `--explain` asks of a stage.

use crate::error::Result;
use crate::machine::buffer::Buffer;
use crate::stream::{Coder, Mode};

/// How to show the steps.
#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    /// A table.
    Text,
    /// The code tree, for Graphviz.
    Dot,
}

/// Tells one stage's steps.
pub(crate) trait Narrator: Send + Sync {
    fn heading(&self) -> &'static str {
        ""
    }

    fn tell(&mut self, input: &[u8], out: &mut Buffer) -> Result<()>;

    fn end(&mut self, _out: &mut Buffer) -> Result<()> {
        Ok(())
    }
}

/// Runs `input` through a coder whose output is of no interest.
pub(crate) fn drain(coder: &mut impl Coder, mut input: &[u8], mode: Mode) -> Result<()> {
    let mut out = Buffer::default();
    while !input.is_empty() || mode == Mode::Finish {
        out.clear();
        input = &input[coder.process(input, mode, &mut out)?..];
        if input.is_empty() && out.is_empty() {
            break;
        }
    }
    Ok(())
}

/// `bytes` between double quotes, in printable ASCII.
pub(crate) fn quoted(bytes: &[u8]) -> String {
    let show = |&byte: &u8| if byte == b'\'' { "'".into() } else { byte.escape_ascii().to_string() };
    format!("\"{}\"", bytes.iter().map(show).collect::<String>())
}
