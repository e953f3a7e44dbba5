//! What the system is asked, and told, about memory.

pub(super) const HUGE_PAGE: usize = 2 << 20;

/// Whether the system would map `len` bytes more. None are kept.
#[cfg(unix)]
pub(crate) fn system_could_give(len: usize) -> bool {
    let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANON);
    // SAFETY: the mapping is new, and is removed before anything can use it.
    unsafe {
        let pages = libc::mmap(std::ptr::null_mut(), len, access, kind, -1, 0);
        pages != libc::MAP_FAILED && libc::munmap(pages, len) == 0
    }
}

#[cfg(not(unix))]
pub(crate) fn system_could_give(_len: usize) -> bool {
    true
}

/// Asks for huge pages under `memory`: 512 times fewer faults, and random access that stays in the TLB.
#[cfg(target_os = "linux")]
pub(super) fn prefer_huge_pages(memory: &[u8]) {
    let address = memory.as_ptr().addr();
    let (start, end) = (address.next_multiple_of(HUGE_PAGE), (address + memory.len()) / HUGE_PAGE * HUGE_PAGE);
    if start < end {
        let pages = memory.as_ptr().with_addr(start).cast_mut().cast();
        // SAFETY: the range lies within `memory`, and this advice changes neither contents nor access rights.
        unsafe { libc::madvise(pages, end - start, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
pub(super) fn prefer_huge_pages(_memory: &[u8]) {}

/// Has the small pages at both ends of `memory` mapped in one go, which is far cheaper than a fault for each.
/// It is about to be written.
#[cfg(target_os = "linux")]
pub(crate) fn map_ahead(memory: &mut [u8]) {
    const PAGE: usize = 4096;
    let (start, end) = (memory.as_ptr().addr().next_multiple_of(PAGE), memory.as_ptr_range().end.addr());
    let first_huge = start.next_multiple_of(HUGE_PAGE).min(end);
    for range in [start..first_huge, (end / HUGE_PAGE * HUGE_PAGE).max(first_huge)..end] {
        if range.len() >= 8 * PAGE {
            let pages = memory.as_mut_ptr().with_addr(range.start).cast();
            // SAFETY: as above. A kernel that does not know this advice refuses it, and nothing is lost.
            unsafe { libc::madvise(pages, range.len(), libc::MADV_POPULATE_WRITE) };
        }
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn map_ahead(_memory: &mut [u8]) {}
