//! What the system is asked, and told, about memory.
//!
//! The library is a guest, and advice on pages lasts as long as their mapping. So it advises only on mappings of its
//! own, and never on memory from the host's allocator.

use std::ptr::NonNull;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::allocation::granted;

/// Every buffer starts on a cache line.
pub(super) const ALIGNMENT: usize = 64;
const HUGE_PAGE: usize = 2 << 20;

/// A mapping is refused unless this much could be mapped beside it. That is left for the small tables on the heap,
/// whose failure would abort the process.
#[cfg(target_os = "linux")]
const HEADROOM: usize = 8 << 20;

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

/// Zeroed memory. On Linux a large allocation is on huge pages: 512 times fewer faults, and random access that stays in
/// the TLB.
pub(super) struct Allocation {
    memory: NonNull<[u8]>,
    is_mapped: bool,
}

impl Allocation {
    /// This is where every buffer and workspace gets its memory, and so where a [refusal](super::allocation) starts.
    pub(super) fn new(len: usize, may_map: bool) -> Allocation {
        #[cfg(target_os = "linux")]
        // Miri cannot unmap a part of a mapping.
        if may_map && len >= HUGE_PAGE && !cfg!(miri) {
            return Allocation { memory: granted(map(len).ok_or(())), is_mapped: true };
        }
        let bytes: Box<[u8]> = granted(bytemuck::try_zeroed_slice_box(len + ALIGNMENT));
        Allocation { memory: Box::leak(bytes).into(), is_mapped: false }
    }

    /// It has `len` bytes from its first aligned one on.
    pub(super) fn memory(&self) -> NonNull<[u8]> {
        self.memory
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        #[cfg(target_os = "linux")]
        if self.is_mapped {
            MAPPED.fetch_sub(self.memory.len(), Ordering::Relaxed);
            // SAFETY: the mapping is ours, and its users are gone.
            unsafe { libc::munmap(self.memory.as_ptr().cast(), self.memory.len()) };
            return;
        }
        // SAFETY: it is a leaked box, and its users are gone.
        drop(unsafe { Box::from_raw(self.memory.as_ptr()) });
    }
}

/// Maps `len` bytes that start on a huge page; `None` if the system refuses.
#[cfg(target_os = "linux")]
fn map(len: usize) -> Option<NonNull<[u8]>> {
    let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANON);
    // No page size is larger, so both cuts fall between pages.
    let kept = len.checked_next_multiple_of(64 << 10)?;
    // SAFETY: the system chooses a place that is not in use.
    let pages = unsafe { libc::mmap(std::ptr::null_mut(), kept.checked_add(HEADROOM)?, access, kind, -1, 0) };
    let pages = NonNull::new(pages.cast::<u8>()).filter(|_| pages != libc::MAP_FAILED)?;
    let head = pages.addr().get().wrapping_neg() % HUGE_PAGE;
    // SAFETY: all three ranges lie within the new mapping, which nothing else knows of.
    let start = unsafe {
        libc::munmap(pages.as_ptr().cast(), head);
        libc::munmap(pages.add(head + kept).as_ptr().cast(), HEADROOM - head);
        libc::madvise(pages.add(head).as_ptr().cast(), kept, libc::MADV_HUGEPAGE);
        pages.add(head)
    };
    MAPPED.fetch_add(kept, Ordering::Relaxed);
    Some(NonNull::slice_from_raw_parts(start, kept))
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
