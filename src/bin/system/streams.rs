//! The standard streams as they really are: perhaps closed, and perhaps set not to block.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, IntoRawFd};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;

/// For standard input and output: whether the caller closed it.
static CLOSED: [AtomicBool; 2] = [const { AtomicBool::new(false) }; 2];

static IGNORES_SIGPIPE: AtomicBool = AtomicBool::new(false);

/// Runs before Rust's runtime, which ignores SIGPIPE whatever the caller chose. It would also put /dev/null in the
/// place of a closed stream: an empty input, and an output that loses everything.
#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static BEFORE_MAIN: extern "C" fn() = note_what_the_caller_set;

extern "C" fn note_what_the_caller_set() {
    IGNORES_SIGPIPE.store(super::handler_of(libc::SIGPIPE) == Some(libc::SIG_IGN), Ordering::Relaxed);
    // SAFETY: the default action needs nothing of the program. If this signal were ignored, the system would discard
    // the statuses of the programs that we start.
    unsafe { libc::signal(libc::SIGCHLD, libc::SIG_DFL) };
    for (closed, descriptor) in CLOSED.iter().zip(0..) {
        // SAFETY: neither call touches memory, and the new descriptor is the lowest free one, which is this one.
        unsafe {
            if libc::fcntl(descriptor, libc::F_GETFD) == -1 {
                closed.store(true, Ordering::Relaxed);
                // A socket with no peer fails under the name /dev/stdin too.
                libc::socket(libc::AF_UNIX, libc::SOCK_STREAM, 0);
            }
        }
    }
}

/// Ends the program as other filters end once their reader has gone: by SIGPIPE, and without a word. If the caller has
/// shielded it from that signal, this returns, and the closed pipe is an error like any other.
pub fn end_by_closed_pipe() {
    if !IGNORES_SIGPIPE.load(Ordering::Relaxed) {
        super::end_by(libc::SIGPIPE);
    }
}

/// A standard stream as a file, which has no buffer in the way, hides no error and may be able to seek.
pub fn as_file(stream: impl AsFd) -> io::Result<File> {
    let stream = stream.as_fd();
    match CLOSED.get(stream.as_raw_fd() as usize) {
        Some(closed) if closed.load(Ordering::Relaxed) => Err(io::Error::other("is closed")),
        _ => Ok(stream.try_clone_to_owned()?.into()),
    }
}

/// Closes a file and heeds the answer, which is where NFS and quotas report a write that failed.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor has no other owner.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// Gets that answer for a file that stays open.
pub fn check_written(file: &File) -> io::Result<()> {
    close(file.try_clone()?)
}

/// Waits for one of `events`, and tells whether it came before the `limit`.
pub fn wait(stream: BorrowedFd<'_>, events: PollFlags, limit: Option<Duration>) -> io::Result<bool> {
    let limit = limit.and_then(|limit| Timespec::try_from(limit).ok());
    Ok(rustix::io::retry_on_intr(|| poll(&mut [PollFd::new(&stream, events)], limit.as_ref()))? > 0)
}

/// Reads and writes that wait, even if whoever shares the stream has set it not to block.
pub struct Blocking<F>(pub F);

impl<F: AsFd> Blocking<F> {
    fn retry(&self, events: PollFlags, mut call: impl FnMut(&F) -> Result<usize, Errno>) -> io::Result<usize> {
        loop {
            match call(&self.0) {
                Err(Errno::AGAIN) => wait(self.0.as_fd(), events, None)?,
                result => return Ok(result?),
            };
        }
    }
}

impl<F: AsFd> Read for Blocking<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.retry(PollFlags::IN, |stream| rustix::io::read(stream, &mut *buffer))
    }
}

impl<F: AsFd> Write for Blocking<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.retry(PollFlags::OUT, |stream| rustix::io::write(stream, bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Puts `text` on standard error.
pub fn say(text: &str) {
    // If standard error is gone, there is nowhere left to say so.
    let _ = Blocking(io::stderr()).write_all(text.as_bytes());
}
