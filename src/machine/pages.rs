//! What the system is asked, and told, about memory.
//!
//! The library is a guest, and advice on pages lasts as long as their mapping. So it advises only on mappings of its
//! own, and never on memory from the host's allocator.

use std::ptr::NonNull;
use std::sync::atomic::{AtomicUsize, Ordering};

pub(super) const HUGE_PAGE: usize = 2 << 20;

static MAPPED: AtomicUsize = AtomicUsize::new(0);

/// The bytes that all mappings hold now. No allocator sees them.
pub fn mapped_bytes() -> usize {
    MAPPED.load(Ordering::Relaxed)
}

/// `len` in whole huge pages, if that adds at most `spare`. One takes as long to map as 50 small ones.
pub(crate) fn in_huge_pages(len: usize, spare: usize) -> usize {
    let whole = (len + HUGE_PAGE - HUGE_PAGE / 10) / HUGE_PAGE * HUGE_PAGE;
    if (len..=len + spare).contains(&whole) { whole } else { len }
}

/// Zeroed memory on huge pages: 512 times fewer faults, and random access that stays in the TLB.
pub(super) struct Mapping {
    memory: NonNull<[u8]>,
}

impl Mapping {
    /// `None` if the system refuses, or has no such pages.
    #[cfg(target_os = "linux")]
    pub(super) fn try_new(len: usize) -> Option<Mapping> {
        // No page size is larger, so both cuts fall between pages.
        // Miri cannot unmap a part of a mapping.
        let kept = len.checked_next_multiple_of(64 << 10).filter(|_| !cfg!(miri))?;
        let pages = map(kept.checked_add(HUGE_PAGE)?)?;
        let head = pages.addr().get().wrapping_neg() % HUGE_PAGE;
        // SAFETY: all three ranges lie within the new mapping, which nothing else knows of.
        let start = unsafe {
            libc::munmap(pages.as_ptr().cast(), head);
            libc::munmap(pages.add(head + kept).as_ptr().cast(), HUGE_PAGE - head);
            libc::madvise(pages.add(head).as_ptr().cast(), kept, libc::MADV_HUGEPAGE);
            pages.add(head)
        };
        MAPPED.fetch_add(kept, Ordering::Relaxed);
        Some(Mapping { memory: NonNull::slice_from_raw_parts(start, kept) })
    }

    #[cfg(not(target_os = "linux"))]
    pub(super) fn try_new(_len: usize) -> Option<Mapping> {
        None
    }

    pub(super) fn memory(&self) -> NonNull<[u8]> {
        self.memory
    }
}

#[cfg(target_os = "linux")]
impl Drop for Mapping {
    fn drop(&mut self) {
        MAPPED.fetch_sub(self.memory.len(), Ordering::Relaxed);
        // SAFETY: the mapping is ours, and its users are gone.
        unsafe { libc::munmap(self.memory.as_ptr().cast(), self.memory.len()) };
    }
}

#[cfg(unix)]
fn map(len: usize) -> Option<NonNull<u8>> {
    let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANON);
    // SAFETY: the system chooses a place that is not in use.
    let pages = unsafe { libc::mmap(std::ptr::null_mut(), len, access, kind, -1, 0) };
    NonNull::new(pages.cast()).filter(|_| pages != libc::MAP_FAILED)
}

/// Whether the system would map `len` bytes more. None are kept.
#[cfg(unix)]
pub(crate) fn system_could_give(len: usize) -> bool {
    // SAFETY: the mapping is new, and is removed before anything can use it.
    map(len).is_some_and(|pages| unsafe { libc::munmap(pages.as_ptr().cast(), len) } == 0)
}

#[cfg(not(unix))]
pub(crate) fn system_could_give(_len: usize) -> bool {
    true
}

/// Has the small pages at both ends of `memory` mapped in one go, which is far cheaper than a fault for each.
/// It is about to be written. Nothing of this request lasts.
#[cfg(target_os = "linux")]
pub(crate) fn map_ahead(memory: &mut [u8]) {
    const PAGE: usize = 4096;
    let (start, end) = (memory.as_ptr().addr().next_multiple_of(PAGE), memory.as_ptr_range().end.addr());
    let first_huge = start.next_multiple_of(HUGE_PAGE).min(end);
    for range in [start..first_huge, (end / HUGE_PAGE * HUGE_PAGE).max(first_huge)..end] {
        if range.len() >= 8 * PAGE {
            let pages = memory.as_mut_ptr().with_addr(range.start).cast();
            // SAFETY: the range lies within `memory`, whose contents stay. A kernel that does not know this refuses it.
            unsafe { libc::madvise(pages, range.len(), libc::MADV_POPULATE_WRITE) };
        }
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn map_ahead(_memory: &mut [u8]) {}
