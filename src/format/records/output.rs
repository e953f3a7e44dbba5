//! Where the decoder writes. Its length stays in a register, and most copies are one wide move whatever their length.

use super::Value;
use crate::machine::buffer::{chunk, chunk_mut};

/// The bytes past the end of the text that a copy may touch.
pub(crate) const WIDE: usize = 32;

/// Every method returns `None` once it would pass the end of `bytes`.
pub(crate) struct Output<'a> {
    pub(crate) bytes: &'a mut [u8],
    pub(crate) len: usize,
}

impl Output<'_> {
    /// Takes `len` more bytes, for the caller to fill.
    #[inline(always)]
    pub(crate) fn claim(&mut self, len: usize) -> Option<&mut [u8]> {
        self.len += len;
        self.bytes.get_mut(self.len - len..self.len)
    }

    #[inline(always)]
    fn next_wide(&mut self) -> Option<&mut [u8; WIDE]> {
        chunk_mut(self.bytes, self.len)
    }

    #[inline(always)]
    pub(crate) fn append(&mut self, source: &[u8], start: usize, len: usize) -> Option<()> {
        match chunk(source, start) {
            Some(wide) if len <= WIDE => {
                *self.next_wide()? = *wide;
                self.len += len;
            }
            _ => self.claim(len)?.copy_from_slice(&source[start..start + len]),
        }
        Some(())
    }

    #[inline(always)]
    pub(crate) fn append_value(&mut self, value: Value) -> Option<()> {
        let (start, len) = (value.span().0, value.len());
        if !value.is_long() {
            self.next_wide()?[..8].copy_from_slice(&value.word().to_le_bytes());
        } else if len <= WIDE {
            *self.next_wide()? = *chunk(self.bytes, start)?;
        } else {
            self.bytes.get(self.len..self.len + len)?;
            self.bytes.copy_within(start..start + len, self.len);
        }
        self.len += len;
        Some(())
    }
}
