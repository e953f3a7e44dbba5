//! A regular file that somebody may be writing while it is read.

use std::cell::{Cell, RefCell};
use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::os::unix::fs::{FileExt, MetadataExt};

/// How far a file is followed past the length that it had. Late lines are saved, and an endless writer is left behind.
const CATCH_UP: u64 = 16 << 20;
const PIECE: u64 = 128 << 10;

/// Follows the reading of a file, gives it an end, and knows afterwards what became of it.
pub struct Watch {
    opened: Metadata,
    offset: Cell<u64>,
    /// Where the last byte that was read ends.
    furthest: Cell<u64>,
    /// Where reading first ended. It ends there each time, so that two passes see the same bytes.
    end: Cell<Option<u64>>,
    /// The bytes that were first read in a row, and their checksum.
    summed: RefCell<(Range<u64>, crc32fast::Hasher)>,
    /// The file's version when those were last known to be in it.
    proved: Cell<Version>,
}

/// A file's length, and when anything was last done to it. Unlike the modification time, that cannot be put back.
type Version = (u64, i64, i64);

fn version(metadata: &Metadata) -> Version {
    (metadata.len(), metadata.ctime(), metadata.ctime_nsec())
}

impl Watch {
    pub fn new(mut file: &File, opened: &Metadata) -> Watch {
        let start = file.stream_position().unwrap_or(0);
        Watch {
            opened: opened.clone(),
            offset: Cell::new(start),
            furthest: Cell::new(0),
            end: Cell::new(None),
            summed: RefCell::new((start..start, crc32fast::Hasher::new())),
            proved: Cell::new(version(opened)),
        }
    }

    pub fn read(&self, mut file: &File, buffer: &mut [u8]) -> io::Result<usize> {
        let (offset, patience) = (self.offset.get(), self.opened.len().saturating_add(CATCH_UP));
        // Files that the system makes up as they are read never seem to grow, and are read to their end.
        if self.end.get().is_none() && offset >= patience && file.metadata()?.len() > self.opened.len() {
            self.end.set(Some(offset));
        }
        let room = self.end.get().map_or(u64::MAX, |end| end.saturating_sub(offset)).min(buffer.len() as u64);
        let count = file.read(&mut buffer[..room as usize])?;
        if count > 0 {
            let (place, checksum) = &mut *self.summed.borrow_mut();
            if place.end == offset {
                checksum.update(&buffer[..count]);
                place.end += count as u64;
            }
            self.offset.set(offset + count as u64);
            self.furthest.set(self.furthest.get().max(self.offset.get()));
        } else if !buffer.is_empty() {
            // As an error of reading, it leaves no stream that looks complete.
            let len = self.check_whole(file)?.len();
            self.end.set(self.end.get().or(Some(offset.min(len.max(self.furthest.get())))));
        }
        Ok(count)
    }

    pub fn seek(&self, mut file: &File, to: SeekFrom) -> io::Result<u64> {
        let to = match (to, self.end.get()) {
            (SeekFrom::End(distance), Some(end)) => SeekFrom::Start(end.saturating_add_signed(distance)),
            _ => to,
        };
        file.seek(to).inspect(|&offset| self.offset.set(offset))
    }

    /// Fails if the file has lost bytes, or some have been overwritten. Otherwise it returns what the file is like now.
    fn check_whole(&self, file: &File) -> io::Result<Metadata> {
        let now = file.metadata()?;
        let (had, has) = (self.opened.len().max(self.furthest.get()), now.len());
        if has != self.opened.len() && has < had {
            return Err(io::Error::other(format!("shrank from {had} to {has} bytes while it was being read")));
        }
        let is_overwritten = has == self.opened.len() && now.modified().ok() != self.opened.modified().ok();
        // Growing, a new name and a new mode all change the version and do no harm. Only the bytes can tell.
        if is_overwritten || version(&now) != self.proved.get() && !self.still_holds_what_was_read(file)? {
            return Err(io::Error::other("changed while it was being read: it was overwritten or written anew"));
        }
        self.proved.set(version(&now));
        Ok(now)
    }

    fn still_holds_what_was_read(&self, file: &File) -> io::Result<bool> {
        let (place, checksum) = self.summed.borrow().clone();
        let (mut again, mut piece) = (crc32fast::Hasher::new(), Vec::new());
        for offset in place.clone().step_by(PIECE as usize) {
            piece.resize(PIECE.min(place.end - offset) as usize, 0);
            file.read_exact_at(&mut piece, offset)?;
            again.update(&piece);
        }
        Ok(again.finalize() == checksum.finalize())
    }

    /// At the end of the work: an error if the file has shrunk or been overwritten, and a warning if it has grown.
    pub fn verdict(&self, file: &File) -> io::Result<Option<String>> {
        let now = self.check_whole(file)?;
        Ok(match now.len().saturating_sub(self.furthest.get()) {
            _ if now.len() == self.opened.len() => None,
            0 => Some(format!("grew while it was being read; all its {} bytes so far were taken", now.len())),
            left => Some(format!("grew while it was being read, and the output lacks its last {left} bytes")),
        })
    }
}

/// Whether any program has the file open for writing, where the system tells.
#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "system calls")]
pub fn has_writer(file: &File) -> bool {
    use std::os::fd::AsRawFd;
    const F_SETSIG: libc::c_int = 10;
    let descriptor = file.as_raw_fd();
    // SAFETY: none of these calls touches memory. A lease for reading is refused while there is a writer. One who comes
    // before it is given back raises a signal, which must be one that does nothing.
    unsafe {
        if libc::fcntl(descriptor, F_SETSIG, libc::SIGURG) != 0 {
            return false;
        } else if libc::fcntl(descriptor, libc::F_SETLEASE, libc::F_RDLCK) == 0 {
            libc::fcntl(descriptor, libc::F_SETLEASE, libc::F_UNLCK);
            return false;
        }
    }
    // Network file systems give that same answer for reasons of their own.
    const NETWORK: [u32; 3] = [0x6969, 0xFF53_4D42, 0xFE53_4D42];
    io::Error::last_os_error().raw_os_error() == Some(libc::EAGAIN)
        && rustix::fs::fstatfs(file).is_ok_and(|system| !NETWORK.contains(&(system.f_type as u32)))
}

#[cfg(not(target_os = "linux"))]
pub fn has_writer(_file: &File) -> bool {
    false
}
