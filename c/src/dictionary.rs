//! The functions that make and free a `wpk_dictionary`, under the crate's contract.

use std::ffi::c_int;
use std::io::Write;

use wordpack::Dictionary;

use crate::buffers::{Input, Output, Sink};
use crate::status::{Failure, Status, given, status_of};

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wpk_train(
    samples: *const u8,
    lens: *const usize,
    count: usize,
    out: *mut u8,
    out_len: Option<&mut usize>,
) -> c_int {
    status_of(|| {
        let out_len = given(out_len)?;
        let (room, mut sink) = (std::mem::take(out_len), Sink::default());
        // SAFETY: the contract.
        sink.open(&unsafe { Output::new(out, room) })?;
        let lens = match count {
            0 => &[],
            _ if lens.is_null() || count > isize::MAX as usize / size_of::<usize>() => given(None)?,
            // SAFETY: the contract.
            _ => unsafe { std::slice::from_raw_parts(lens, count) },
        };
        // SAFETY: the contract. A sum that no buffer can have is refused before any byte is read.
        let all = unsafe { Input::new(samples, lens.iter().fold(0, |sum, &len| len.saturating_add(sum))) };
        let mut rest = all.rest()?;
        let file = Dictionary::train(lens.iter().filter_map(|&len| rest.split_off(..len)), room);
        let file = file.map_err(Failure::from).map_err(|failure| match failure.status {
            Status::Option => Failure { status: Status::Room, ..failure },
            _ => failure,
        })?;
        sink.write_all(&file)?;
        *out_len = file.len();
        Ok(Status::Ok)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wpk_dictionary_new(
    input: *const u8,
    in_len: usize,
    dictionary: *mut *mut Dictionary,
) -> c_int {
    status_of(|| {
        // SAFETY: the contract. What it points to may be uninitialised, so it is only written.
        let put = |made| std::ptr::NonNull::new(dictionary).map(|place| unsafe { place.write(made) });
        given(put(std::ptr::null_mut()))?;
        // SAFETY: the contract.
        put(Box::into_raw(Box::new(Dictionary::new(unsafe { Input::new(input, in_len) }.rest()?)?)));
        Ok(Status::Ok)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn wpk_dictionary_free(_dictionary: Option<Box<Dictionary>>) {}
