//! A thread's working memory: one allocation, sized up front, from which every buffer of a block is cut.
//!
//! What one step gives back, the next one takes, whatever the method. So blocks of different kinds never add up,
//! and a page is faulted in once for the whole stream.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::ptr::NonNull;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::pages::{HUGE_PAGE, prefer_huge_pages};

/// Every piece starts on a cache line.
pub(super) const ALIGNMENT: usize = 64;

thread_local! {
    static LENT: RefCell<Option<Arc<Region>>> = const { RefCell::new(None) };
    static MAY_FAIL: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread is asking the allocator for memory that it can do without.
pub fn allocation_may_fail() -> bool {
    MAY_FAIL.get()
}

pub(crate) struct Workspace(Arc<Region>);

impl Workspace {
    /// `None` if the system refuses that much.
    pub(crate) fn try_new(len: usize) -> Option<Self> {
        let region = Region::try_new(len)?;
        // The bytes before the first huge page become a range of their own, which is used last.
        let mut free = region.free();
        if let [whole] = &mut free[..]
            && whole.contains(&(region.huge_start + HUGE_PAGE))
            && whole.start < region.huge_start
        {
            let head = std::mem::replace(&mut whole.start, region.huge_start)..region.huge_start - ALIGNMENT;
            free.insert(0, head);
        }
        drop(free);
        Some(Workspace(region))
    }

    /// Runs `work`. The buffers that it makes on this thread come from here, and from the heap only if that fails.
    pub(crate) fn lend<R>(&self, work: impl FnOnce() -> R) -> R {
        struct Restore(Option<Arc<Region>>);
        impl Drop for Restore {
            fn drop(&mut self) {
                LENT.set(self.0.take());
            }
        }
        let _restore = Restore(LENT.replace(Some(self.0.clone())));
        work()
    }
}

/// One allocation, and which parts of it no piece holds.
struct Region {
    memory: NonNull<[u8]>,
    /// Where the first huge page starts.
    huge_start: usize,
    /// In order, with none touching the next.
    free: Mutex<Vec<Range<usize>>>,
}

// SAFETY: a region owns its memory as a `Box` would, and never reads or writes it.
unsafe impl Send for Region {}
// SAFETY: as above, and the free list is behind a lock.
unsafe impl Sync for Region {}

impl Region {
    fn try_new(len: usize) -> Option<Arc<Self>> {
        MAY_FAIL.set(true);
        let memory = bytemuck::try_zeroed_slice_box(len + ALIGNMENT);
        MAY_FAIL.set(false);
        Some(Region::of(memory.ok()?))
    }

    fn of(memory: Box<[u8]>) -> Arc<Self> {
        prefer_huge_pages(&memory);
        let [start, huge_start] = [ALIGNMENT, HUGE_PAGE].map(|unit| memory.as_ptr().addr().wrapping_neg() % unit);
        let whole = start..start + memory.len() - ALIGNMENT;
        Arc::new(Region { memory: Box::leak(memory).into(), huge_start, free: Mutex::new(vec![whole]) })
    }

    fn free(&self) -> MutexGuard<'_, Vec<Range<usize>>> {
        self.free.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes the first range that fits, so that the pages in use stay few.
    fn take(self: &Arc<Self>, len: usize) -> Option<Piece> {
        let mut free = self.free();
        let head_count = free.partition_point(|range| range.start < self.huge_start);
        let place = (head_count..free.len()).chain(0..head_count).find(|&place| free[place].len() >= len)?;
        let start = NonNull::new(self.memory.as_ptr().cast::<u8>().wrapping_add(free[place].start))?;
        shorten(&mut free, place, len);
        Some(Piece { start, len, home: Some(self.clone()) })
    }

    fn give_back(&self, range: Range<usize>) {
        let mut free = self.free();
        let place = free.partition_point(|other| other.end <= range.start);
        let first = place - usize::from(place > 0 && free[place - 1].end == range.start);
        let after = place + usize::from(free.get(place).is_some_and(|next| next.start == range.end));
        let merged = free[first..after].iter().fold(range, |a, b| a.start.min(b.start)..a.end.max(b.end));
        free.splice(first..after, [merged]);
    }
}

/// Takes `len` bytes off the front of a free range.
fn shorten(free: &mut Vec<Range<usize>>, place: usize, len: usize) {
    free[place].start += len;
    if free[place].is_empty() {
        free.remove(place);
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        // SAFETY: it came from `Box::leak`, and every piece of it holds the region alive.
        drop(unsafe { Box::from_raw(self.memory.as_ptr()) });
    }
}

/// Initialised bytes that nothing else uses, aligned to [`ALIGNMENT`].
pub(super) struct Piece {
    start: NonNull<u8>,
    len: usize,
    home: Option<Arc<Region>>,
}

// SAFETY: a piece is the only way to its bytes, as a `Box` is.
unsafe impl Send for Piece {}
// SAFETY: as above.
unsafe impl Sync for Piece {}

impl Piece {
    pub(super) const EMPTY: Piece =
        Piece { start: NonNull::without_provenance(std::num::NonZero::new(ALIGNMENT).unwrap()), len: 0, home: None };

    /// From the workspace that is lent to this thread, or else from the heap.
    pub(super) fn new(len: usize) -> Piece {
        Piece::if_room(len).unwrap_or_else(|| Piece::of_heap(len))
    }

    /// `None` if a workspace is lent, and has no room.
    pub(super) fn if_room(len: usize) -> Option<Piece> {
        LENT.with_borrow(|lent| match lent {
            _ if len == 0 => Some(Piece::EMPTY),
            Some(region) => region.take(len.next_multiple_of(ALIGNMENT)),
            None => Some(Piece::of_heap(len)),
        })
    }

    fn of_heap(len: usize) -> Piece {
        let len = len.next_multiple_of(ALIGNMENT);
        Region::of(vec![0; len + ALIGNMENT].into()).take(len).expect("the region is made to fit")
    }

    /// From the heap; `None` if the system refuses.
    pub(super) fn try_of_heap(len: usize) -> Option<Piece> {
        Region::try_new(len.next_multiple_of(ALIGNMENT))?.take(len.next_multiple_of(ALIGNMENT))
    }

    #[inline(always)]
    pub(super) fn start(&self) -> *mut u8 {
        self.start.as_ptr()
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Changes the length in place. Returns false if it would grow into bytes that are not free.
    pub(super) fn resize(&mut self, len: usize) -> bool {
        let (Some(home), len) = (&self.home, len.next_multiple_of(ALIGNMENT)) else { return false };
        let start = self.start.addr().get() - home.memory.addr().get();
        if len < self.len {
            home.give_back(start + len..start + self.len);
        } else if len > self.len {
            let mut free = home.free();
            match free.binary_search_by_key(&(start + self.len), |next| next.start) {
                Ok(place) if free[place].end >= start + len => shorten(&mut free, place, len - self.len),
                _ => return false,
            }
        }
        self.len = len;
        true
    }
}

impl Drop for Piece {
    fn drop(&mut self) {
        self.resize(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::buffer::Buffer;

    #[test]
    fn buffers_never_overlap_and_all_memory_comes_back() {
        let (workspace, mut random) = (Workspace::try_new(1 << 20).unwrap(), fastrand::Rng::with_seed(1));
        workspace.lend(|| {
            let mut buffers: Vec<Buffer> = (0..20).map(|_| Buffer::default()).collect();
            for _ in 0..5000 {
                let name = random.u8(..20);
                let buffer = &mut buffers[usize::from(name)];
                assert!(buffer.iter().all(|&byte| byte == name));
                match random.u8(..6) {
                    0 => *buffer = Buffer::default(),
                    1 => buffer.truncate(buffer.len() / 2),
                    2 => buffer.release_spare(),
                    _ => buffer.extend(&vec![name; random.usize(..30_000)]),
                }
            }
            drop(buffers);
            let whole = Piece::if_room(1 << 20);
            assert!(whole.is_some() && Piece::if_room(1).is_none());
        });
    }
}
