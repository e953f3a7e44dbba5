//! The functions of `include/wordpack.h`, which documents them. They check pointers and stop panics, and leave the rest
//! to [`Stream`].
//!
//! # Safety
//! Every pointer is null, or is valid for what the header says that it points to, and no other thread uses a stream or
//! an output during a call.

#![allow(clippy::missing_safety_doc, reason = "all functions have the one contract above")]

mod buffers;
mod dictionary;
mod shield;
mod status;
mod stream;

use std::ffi::{CStr, OsStr, c_char, c_int};
use std::os::unix::ffi::OsStrExt;

use buffers::{Input, Output};
use shield::shielded;
use status::{Failure, Status, given, status_of};
use stream::{Direction, Stream};
use wordpack::Dictionary;

#[unsafe(no_mangle)]
pub extern "C" fn wpk_strerror(status: c_int) -> *const c_char {
    status::describe(status).as_ptr()
}

#[unsafe(no_mangle)]
pub extern "C" fn wpk_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// A block that does not shrink is stored. Its header has under 16 bytes, and blocks are many KiB long on average.
#[unsafe(no_mangle)]
pub extern "C" fn wpk_compress_bound(in_len: usize) -> usize {
    in_len.saturating_add(in_len / 1024 + 64)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wpk_compress(
    input: *const u8,
    in_len: usize,
    out: *mut u8,
    out_len: *mut usize,
    level: c_int,
) -> c_int {
    let prepare = |stream: &mut Stream| stream.set_option(stream::LEVEL, level.try_into().unwrap_or(0));
    // SAFETY: the contract.
    unsafe { in_one_call(Direction::Encode, prepare, Input::new(input, in_len), out, out_len.as_mut()) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wpk_decompress(input: *const u8, in_len: usize, out: *mut u8, out_len: *mut usize) -> c_int {
    // SAFETY: the contract.
    unsafe { in_one_call(Direction::Decode, |_| Ok(Status::Ok), Input::new(input, in_len), out, out_len.as_mut()) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wpk_plain_len(input: *const u8, in_len: usize, len: Option<&mut u64>) -> c_int {
    // SAFETY: the contract.
    let input = unsafe { Input::new(input, in_len) };
    status_of(|| {
        *given(len)? = wordpack::plain_len(input.rest()?)?;
        Ok(Status::Ok)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn wpk_encoder_new() -> Box<Stream> {
    Box::new(Stream::new(Direction::Encode))
}

#[unsafe(no_mangle)]
pub extern "C" fn wpk_decoder_new() -> Box<Stream> {
    Box::new(Stream::new(Direction::Decode))
}

#[unsafe(no_mangle)]
pub extern "C" fn wpk_free(stream: Option<Box<Stream>>) {
    // Nobody is left to hear of a panic.
    let _ = shielded(|| drop(stream));
}

#[unsafe(no_mangle)]
pub extern "C" fn wpk_set_option(stream: Option<&mut Stream>, option: c_int, value: u64) -> c_int {
    call(stream, |stream| stream.set_option(option, value))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wpk_set_reference(stream: Option<&mut Stream>, path: *const c_char) -> c_int {
    // SAFETY: the contract.
    let path = (!path.is_null()).then(|| OsStr::from_bytes(unsafe { CStr::from_ptr(path) }.to_bytes()));
    call(stream, |stream| {
        stream.set_reference(path.ok_or_else(|| Failure::usage("the path is a null pointer"))?.as_ref())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn wpk_set_dictionary(stream: Option<&mut Stream>, dictionary: Option<&Dictionary>) -> c_int {
    call(stream, |stream| stream.set_dictionary(dictionary.cloned()))
}

#[unsafe(no_mangle)]
pub extern "C" fn wpk_reset(stream: Option<&mut Stream>) -> c_int {
    call(stream, Stream::reset)
}

#[unsafe(no_mangle)]
pub extern "C" fn wpk_code(
    stream: Option<&mut Stream>,
    out: Option<&mut Output>,
    input: Option<&mut Input>,
    action: c_int,
) -> c_int {
    call(stream, |stream| {
        let (out, input) = out.zip(input).ok_or_else(|| Failure::usage("the input or the output is a null pointer"))?;
        stream.code(out, input, action)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn wpk_last_error(stream: Option<&Stream>) -> *const c_char {
    stream.map_or(c"the stream is a null pointer", Stream::last_error).as_ptr()
}

/// Does `work` on a stream, which keeps the words of a failure.
fn call(stream: Option<&mut Stream>, work: impl FnOnce(&mut Stream) -> Result<Status, Failure>) -> c_int {
    let Some(stream) = stream else { return Status::Usage as c_int };
    let result = shielded(|| work(stream));
    let result = result.unwrap_or_else(|panic| Err(stream.fail(Failure::of_panic(&*panic))));
    result.unwrap_or_else(|failure| stream.report(failure)) as c_int
}

/// # Safety
/// `out` is null, or has room for `out_len` bytes.
unsafe fn in_one_call(
    direction: Direction,
    prepare: impl FnOnce(&mut Stream) -> Result<Status, Failure>,
    mut input: Input,
    out: *mut u8,
    out_len: Option<&mut usize>,
) -> c_int {
    let Some(out_len) = out_len else { return Status::Usage as c_int };
    // SAFETY: the caller's promise.
    let (mut stream, mut out) = (Box::new(Stream::new(direction)), unsafe { Output::new(out, *out_len) });
    let status = call(Some(&mut stream), |stream| {
        prepare(stream)?;
        let status = stream.code(&mut out, &mut input, stream::FINISH)?;
        Ok(if status == Status::Again { Status::Room } else { status })
    });
    wpk_free(Some(stream));
    *out_len = out.position();
    status
}
