//! Turns memory that the system refuses into one line and a status, where Rust would abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering};

/// The system's allocator, which ends the program in good order if memory that it cannot do without is refused.
pub struct Allocator {
    pub last_words: &'static str,
    /// It must not allocate.
    pub clean_up: fn(),
    pub status: libc::c_int,
}

impl Allocator {
    fn checked(&self, memory: *mut u8) -> *mut u8 {
        if memory.is_null() && !wordpack::internal::allocation_may_fail() {
            // Of several threads that are refused at once, one speaks and the others wait for the end.
            static IS_ENDING: AtomicBool = AtomicBool::new(false);
            while IS_ENDING.swap(true, Ordering::Relaxed) {
                std::thread::yield_now();
            }
            (self.clean_up)();
            super::streams::say(self.last_words);
            // SAFETY: `_exit` runs no handlers, so the state of other threads does not matter.
            unsafe { libc::_exit(self.status) }
        }
        memory
    }
}

// SAFETY: every call goes to `System` as it is, and its result is returned as it is or not at all.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        self.checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        self.checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        self.checked(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(memory, layout) }
    }
}
