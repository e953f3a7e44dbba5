//! The file that a patch copies from, plain or `.wpk`. It is read in place, through a cache of pages.
//!
//! A first pass takes its fingerprint, and a hash of each page. Every later read is held to that, so a file that is
//! changed meanwhile is an error whatever its times say.

use std::hash::Hasher;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;

use twox_hash::XxHash3_64;

use crate::error::Result;
use crate::format::history::{Fingerprint, LONGEST};
use crate::format::methods::{MAX_BLOCK, copies};
use crate::frame::place::Place;
use crate::frame::walk::{Extent, Walk};
use crate::frame::workers::Extra;
use crate::machine::allocation::granted;
use crate::machine::buffer::Buffer;
use crate::machine::limits;
use crate::options::Options;
use crate::reference_file::ReferenceFile;
use crate::stream::signature;

const PAGE: u64 = 64 << 10;
/// The system has a cache of its own for a plain file.
const FEWEST_PAGES: u64 = 16;
/// What one thread takes with full blocks and a compressed reference. Half of any more goes to the cache.
pub(super) const SPOKEN_FOR: u64 = 26 * MAX_BLOCK as u64;

pub(in crate::frame) trait Plain: Read + Seek + Send + Sync {}

impl<T: Read + Seek + Send + Sync> Plain for T {}

/// Gives the plain bytes of a `.wpk` file. That reader has a history of its own, so it is handed in from above.
pub(in crate::frame) type Unpack = fn(Box<dyn Plain>, &Options) -> Box<dyn Plain>;

pub(super) struct Reference {
    pub(super) file: Arc<ReferenceFile>,
    plain: Box<dyn Plain>,
    extent: Extent,
    /// By page.
    hashes: Vec<u64>,
    /// Page `n` has the place `n % numbers.len()`. Only the places that have been filled take memory.
    cache: Buffer,
    /// The number of the page in each place.
    numbers: Vec<Option<u64>>,
}

/// What its headers say, or `None` if it is plain.
fn extent_if_packed(file: &Arc<ReferenceFile>) -> io::Result<Option<Extent>> {
    let mut head = Vec::new();
    file.reader().take(signature::WPK.len() as u64).read_to_end(&mut head)?;
    signature::is_wpk(&head).then(|| Walk::new(file.reader(), Place::default()).extent()).transpose()
}

/// How many pages of a compressed reference to keep, beside a `window` of that many bytes.
fn cached_pages(extent: &Extent, memory: u64, window: u64) -> u64 {
    let spare = memory.saturating_sub(SPOKEN_FOR + window + extent.window) / 2;
    (spare / PAGE).max(2 * extent.largest_block as u64 / PAGE)
}

impl Reference {
    /// It reads no more than headers yet. `window` is the memory that the frame needs for that.
    pub(super) fn open(file: &Arc<ReferenceFile>, options: &Options, window: u64, unpack: Unpack) -> Result<Reference> {
        let packed = extent_if_packed(file).map_err(|error| file.unreadable(&error))?;
        let extent = packed.unwrap_or(Extent::of_plain(file.metadata().len()));
        if extent.has_reference {
            return Err(file.refusal("is itself a patch; use the file that it was made from, or restore it first"));
        } else if extent.len > LONGEST {
            return Err(file.refusal("is longer than 1 TiB"));
        }
        let system = limits::of_container().into_iter().chain(limits::address_space_left());
        let pages = packed.map_or(0, |_| cached_pages(&extent, system.fold(options.memory, u64::min), window));
        let pages = pages.max(FEWEST_PAGES).min(extent.len.div_ceil(PAGE)) as usize;
        let (mut cache, stored) = (Buffer::on_heap(pages * PAGE as usize), Box::new(file.reader()));
        cache.advance(pages * PAGE as usize);
        let plain = if packed.is_some() { unpack(stored, options) } else { stored };
        Ok(Reference { file: file.clone(), plain, extent, hashes: Vec::new(), cache, numbers: vec![None; pages] })
    }

    pub(super) fn len(&self) -> u64 {
        self.extent.len
    }

    /// A block of a compressed one is decoded in the workspace of the thread that reads.
    pub(super) fn memory(&self) -> Extra {
        let Extent { len, largest_block, window, .. } = self.extent;
        let fixed = self.cache.len() as u64 + len / PAGE * 8 + window + 2 * largest_block as u64;
        Extra { fixed, workspace: copies::METHOD.needs.workspace * largest_block, ..Extra::default() }
    }

    /// The first pass. `see` is shown each page, with its offset.
    pub(super) fn survey(&mut self, mut see: impl FnMut(u64, &[u8])) -> Result<Fingerprint> {
        let mut hasher = XxHash3_64::new();
        granted(self.hashes.try_reserve_exact((self.len().div_ceil(PAGE) as usize).saturating_sub(self.hashes.len())));
        for number in 0..self.len().div_ceil(PAGE) {
            let page = self.page(number)?;
            hasher.write(page);
            see(number * PAGE, page);
        }
        self.file.check_unchanged().map(|()| Fingerprint { len: self.len(), hash: hasher.finish() })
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
        let (place, len) = ((number % self.numbers.len() as u64) as usize, (self.len() - number * PAGE).min(PAGE));
        let page = &mut self.cache[place * PAGE as usize..][..len as usize];
        if self.numbers[place].take() != Some(number) {
            if let Err(error) =
                self.plain.seek(SeekFrom::Start(number * PAGE)).and_then(|_| self.plain.read_exact(page))
            {
                return self.file.check_unchanged().and(Err(self.file.unreadable(&error)));
            }
            let hash = XxHash3_64::oneshot(page);
            if number == self.hashes.len() as u64 {
                self.hashes.push(hash);
            } else if self.hashes[number as usize] != hash {
                return Err(self.file.changed());
            }
        }
        self.numbers[place] = Some(number);
        Ok(page)
    }
}
