//! The file that a patch copies from, plain or `.wpk`. It is read in place, through a cache of pages.
//!
//! A first pass takes its fingerprint, and a hash of each page. Every later read is held to that, so a file that is
//! changed meanwhile is an error whatever its times say.

use std::fmt::Display;
use std::fs::{self, File, Metadata};
use std::hash::Hasher;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use twox_hash::XxHash3_64;

use crate::error::{Error, ErrorKind, Result};
use crate::format::history::{Fingerprint, LONGEST};
use crate::format::methods::{MAX_BLOCK, copies};
use crate::frame::place::Place;
use crate::frame::walk::{Extent, Walk};
use crate::frame::workers::Extra;
use crate::options::Options;
use crate::stream::signature;

const PAGE: u64 = 64 << 10;
/// The system has a cache of its own for a plain file.
const FEWEST_PAGES: u64 = 16;
/// What one thread takes with full blocks and a compressed reference. Half of any more goes to the cache.
pub(super) const SPOKEN_FOR: u64 = 26 * MAX_BLOCK as u64;

pub(in crate::frame) trait Plain: Read + Seek + Send + Sync {}

impl<T: Read + Seek + Send + Sync> Plain for T {}

/// Gives the plain bytes of a `.wpk` file. That reader has a history of its own, so it is handed in from above.
pub(in crate::frame) type Unpack = fn(File, &Options) -> Box<dyn Plain>;

pub(super) struct Reference {
    path: PathBuf,
    file: File,
    /// When it was opened.
    metadata: Metadata,
    plain: Box<dyn Plain>,
    extent: Extent,
    /// By page.
    hashes: Vec<u64>,
    /// Page `n` has the place `n % cache.len()`, with its number.
    cache: Vec<Option<(u64, Vec<u8>)>>,
}

fn fault(kind: ErrorKind, path: &Path, cause: impl Display) -> Error {
    Error::new(kind, format!("the reference {} {cause}", path.display()))
}

fn unreadable(path: &Path, error: &io::Error) -> Error {
    match Error::from_io(error) {
        Some(own) if matches!(own.kind(), ErrorKind::MemoryLimit | ErrorKind::System) => own.clone(),
        _ => fault(ErrorKind::Reference, path, format_args!("cannot be read: {error}")),
    }
}

/// What its headers say, or `None` if it is plain.
fn extent_if_packed(mut file: &File) -> io::Result<Option<Extent>> {
    let mut head = Vec::new();
    file.take(signature::WPK.len() as u64).read_to_end(&mut head)?;
    file.rewind()?;
    let extent = (head == signature::WPK).then(|| Walk::new(file, Place::default()).extent()).transpose()?;
    file.rewind().map(|()| extent)
}

impl Reference {
    /// It reads no more than headers yet. `window` is the memory that the frame needs for that.
    pub(super) fn open(path: &Path, options: &Options, window: u64, unpack: Unpack) -> Result<Reference> {
        let (failed, refused) = (|error| unreadable(path, &error), |why| Err(fault(ErrorKind::Reference, path, why)));
        // Opening a FIFO would wait for its writer.
        if !fs::metadata(path).map_err(failed)?.is_file() {
            return refused("is not a regular file, so it cannot be read in place");
        }
        let file = File::open(path).map_err(failed)?;
        let (metadata, packed) = (file.metadata().map_err(failed)?, extent_if_packed(&file).map_err(failed)?);
        let (extent, again) = (packed.unwrap_or(Extent::of_plain(metadata.len())), file.try_clone().map_err(failed)?);
        if extent.has_reference {
            return refused("is itself a patch; use the file that it was made from, or restore it first");
        } else if extent.len > LONGEST {
            return refused("is longer than 1 TiB");
        }
        let spare = options.memory.saturating_sub(SPOKEN_FOR + window + extent.window) / 2;
        let pages = packed.map_or(0, |_| (spare / PAGE).max(2 * extent.largest_block as u64 / PAGE));
        let cache = vec![None; pages.max(FEWEST_PAGES).min(extent.len.div_ceil(PAGE)) as usize];
        let plain = if packed.is_some() { unpack(again, options) } else { Box::new(again) };
        Ok(Reference { path: path.into(), file, metadata, plain, extent, hashes: Vec::new(), cache })
    }

    pub(super) fn len(&self) -> u64 {
        self.extent.len
    }

    /// A block of a compressed one is decoded in the workspace of the thread that reads.
    pub(super) fn memory(&self) -> Extra {
        let Extent { len, largest_block, window, .. } = self.extent;
        let fixed = self.cache.len() as u64 * PAGE + len / PAGE * 8 + window + 2 * largest_block as u64;
        Extra { fixed, workspace: copies::METHOD.needs.workspace * largest_block, ..Extra::default() }
    }

    pub(super) fn refusal(&self, cause: impl Display) -> Error {
        fault(ErrorKind::Reference, &self.path, cause)
    }

    /// The first pass. `see` is shown each page, with its offset.
    pub(super) fn survey(&mut self, mut see: impl FnMut(u64, &[u8]) -> Result<()>) -> Result<Fingerprint> {
        let mut hasher = XxHash3_64::new();
        self.hashes.reserve_exact((self.len().div_ceil(PAGE) as usize).saturating_sub(self.hashes.len()));
        for number in 0..self.len().div_ceil(PAGE) {
            let page = self.page(number)?;
            hasher.write(page);
            see(number * PAGE, page)?;
        }
        self.check_unchanged().map(|()| Fingerprint { len: self.len(), hash: hasher.finish() })
    }

    pub(super) fn check_unchanged(&self) -> Result<()> {
        let state = |metadata: &Metadata| (metadata.len(), metadata.modified().ok());
        let now = self.file.metadata().map_err(|error| unreadable(&self.path, &error))?;
        if state(&now) == state(&self.metadata) { Ok(()) } else { Err(self.changed()) }
    }

    fn changed(&self) -> Error {
        fault(ErrorKind::InputChanged, &self.path, "changed while it was being read")
    }

    pub(super) fn read(&mut self, mut offset: u64, mut bytes: &mut [u8]) -> Result<()> {
        while !bytes.is_empty() {
            let page = &self.page(offset / PAGE)?[(offset % PAGE) as usize..];
            let piece = bytes.split_off_mut(..page.len().min(bytes.len())).unwrap_or_default();
            piece.copy_from_slice(&page[..piece.len()]);
            offset += piece.len() as u64;
        }
        Ok(())
    }

    fn page(&mut self, number: u64) -> Result<&[u8]> {
        let place = (number % self.cache.len() as u64) as usize;
        let page = match self.cache[place].take() {
            Some((held, page)) if held == number => page,
            other => self.load(number, other.unwrap_or_default().1)?,
        };
        Ok(&self.cache[place].insert((number, page)).1)
    }

    fn load(&mut self, number: u64, mut page: Vec<u8>) -> Result<Vec<u8>> {
        page.resize((self.len() - number * PAGE).min(PAGE) as usize, 0);
        if let Err(error) =
            self.plain.seek(SeekFrom::Start(number * PAGE)).and_then(|_| self.plain.read_exact(&mut page))
        {
            return self.check_unchanged().and(Err(unreadable(&self.path, &error)));
        }
        let hash = XxHash3_64::oneshot(&page);
        if number == self.hashes.len() as u64 {
            self.hashes.push(hash);
        }
        if self.hashes[number as usize] == hash { Ok(page) } else { Err(self.changed()) }
    }
}
