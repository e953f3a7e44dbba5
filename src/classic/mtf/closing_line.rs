//! The line of figures that ends a stream.

use crate::machine::buffer::Buffer;

const NO_FINAL_NEWLINE: &str = " (no final newline)";

pub(super) fn write(added_newline: bool, plain: u64, coded: u64, out: &mut Buffer) {
    let remark = if added_newline { NO_FINAL_NEWLINE } else { "" };
    writeln!(out, "0 Uncompressed{remark}: {plain} bytes;  Compressed: {coded} bytes");
}

/// The shape of a closing line after its `0 `: blanks and CR left out, and each number as one `9`.
#[derive(Default)]
pub(super) struct ClosingLine(Vec<u8>);

impl ClosingLine {
    /// Longer than any standard line.
    const KEPT: usize = 64;

    pub(super) fn push(&mut self, byte: u8) {
        match byte {
            _ if self.0.len() == Self::KEPT => {}
            b' ' | b'\r' => {}
            b'0'..=b'9' if self.0.last() == Some(&b'9') => {}
            b'0'..=b'9' => self.0.push(b'9'),
            _ => self.0.push(byte),
        }
    }

    fn after_remark(&self) -> Option<&[u8]> {
        self.0.strip_prefix(b"Uncompressed(nofinalnewline):")
    }

    /// Whether the newline before this line was added by the encoder.
    pub(super) fn added_newline(&self) -> bool {
        self.after_remark().is_some()
    }

    pub(super) fn is_standard(&self) -> bool {
        self.after_remark().or(self.0.strip_prefix(b"Uncompressed:")) == Some(b"9bytes;Compressed:9bytes")
    }
}
