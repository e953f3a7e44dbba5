//! `wpk_input` and `wpk_output`. Whoever makes one vouches for its memory, so using one is safe.

use std::io::{self, Write};

use crate::status::Failure;

#[repr(C)]
pub struct Input {
    data: *const u8,
    len: usize,
    pos: usize,
}

#[repr(C)]
pub struct Output {
    data: *mut u8,
    len: usize,
    pos: usize,
}

fn check(what: &str, data: *const u8, len: usize, pos: usize) -> Result<(), Failure> {
    match len {
        1.. if data.is_null() => Err(Failure::usage(format!("the {what} has {len} bytes at a null pointer"))),
        _ if isize::try_from(len).is_err() => Err(Failure::usage(format!("no {what} can have {len} bytes"))),
        _ if pos > len => Err(Failure::usage(format!("the {what} has {len} bytes, and its position is {pos}"))),
        _ => Ok(()),
    }
}

impl Input {
    /// # Safety
    /// `data` is null, or has `len` bytes that do not change while this is used.
    pub unsafe fn new(data: *const u8, len: usize) -> Input {
        Input { data, len, pos: 0 }
    }

    pub fn rest(&self) -> Result<&[u8], Failure> {
        check("input", self.data, self.len, self.pos)?;
        if self.len == 0 {
            return Ok(&[]);
        }
        // SAFETY: the pointer is not null, and its maker has vouched for the bytes.
        Ok(&unsafe { std::slice::from_raw_parts(self.data, self.len) }[self.pos..])
    }

    pub fn advance(&mut self, count: usize) {
        self.pos += count;
    }
}

impl Output {
    /// # Safety
    /// `data` is null, or has room for `len` bytes, which nothing else touches while this is used.
    pub unsafe fn new(data: *mut u8, len: usize) -> Output {
        Output { data, len, pos: 0 }
    }

    pub fn position(&self) -> usize {
        self.pos
    }
}

/// What a stream writes to: the caller's output during a call, and nothing between calls.
#[derive(Default)]
pub struct Sink(Option<Output>);

impl Sink {
    pub fn is_full(&self) -> bool {
        self.0.as_ref().is_none_or(|out| out.pos == out.len)
    }

    /// The sink is not to be written to after the call that has passed `out`, so [`close`](Self::close) must follow.
    pub fn open(&mut self, out: &Output) -> Result<(), Failure> {
        check("output", out.data, out.len, out.pos)?;
        self.0 = Some(Output { ..*out });
        Ok(())
    }

    pub fn close(&mut self) -> Option<Output> {
        self.0.take()
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let out = self.0.as_mut().filter(|out| out.pos < out.len).ok_or(io::ErrorKind::WouldBlock)?;
        let count = bytes.len().min(out.len - out.pos);
        // SAFETY: that lies within the checked output. It is no slice, since its bytes may be uninitialised.
        unsafe { out.data.add(out.pos).copy_from_nonoverlapping(bytes.as_ptr(), count) };
        out.pos += count;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
