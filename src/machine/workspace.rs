//! A thread's working memory: one allocation, sized up front, from which every buffer of a block is cut.
//!
//! What one step gives back, the next one takes, whatever the method. So blocks of different kinds never add up,
//! and a page is faulted in once for the whole stream.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use std::ops::Range;
use std::ptr::NonNull;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::allocation::granted;
use super::pages::{ALIGNMENT, Allocation};

thread_local! {
    /// It has no destructor, so it is still there when a `Writer` in another thread-local finishes its stream.
    /// It is empty between loans, so nothing leaks.
    static LENT: RefCell<ManuallyDrop<Option<Arc<Region>>>> = const { RefCell::new(ManuallyDrop::new(None)) };
    /// It is kept from one short block to the next, whatever stream they are of.
    static SPARE: Cell<Option<Workspace>> = const { Cell::new(None) };
}

pub(crate) struct Workspace(Arc<Region>);

impl Workspace {
    pub(crate) fn new(len: usize) -> Self {
        Workspace(Region::new(len, true))
    }

    /// Runs `work` in the thread's spare workspace, which has `len` bytes on every call. Only the pages that were used
    /// take memory. They are the allocator's, so no advice on them outlives the call.
    pub(crate) fn lend_spare<R>(len: usize, work: impl FnOnce() -> R) -> R {
        let spare = SPARE.try_with(Cell::take).ok().flatten().unwrap_or_else(|| Workspace(Region::new(len, false)));
        let result = spare.lend(work);
        // While the thread ends there is nowhere to keep it.
        let _ = SPARE.try_with(|place| place.set(Some(spare)));
        result
    }

    /// Runs `work`. The buffers that it makes on this thread come from here, and from the heap only if that fails.
    pub(crate) fn lend<R>(&self, work: impl FnOnce() -> R) -> R {
        fn swap(region: Option<Arc<Region>>) -> Option<Arc<Region>> {
            ManuallyDrop::into_inner(LENT.replace(ManuallyDrop::new(region)))
        }
        struct Restore(Option<Arc<Region>>);
        impl Drop for Restore {
            fn drop(&mut self) {
                swap(self.0.take());
            }
        }
        let _restore = Restore(swap(Some(self.0.clone())));
        work()
    }
}

/// `len` in whole cache lines. The sums that are made of it cannot overflow.
fn padded(len: usize) -> usize {
    let is_possible = len <= usize::MAX / 2 - 2 * ALIGNMENT;
    granted(is_possible.then(|| len.next_multiple_of(ALIGNMENT)).ok_or(()))
}

/// One allocation, and which parts of it no piece holds.
struct Region {
    allocation: Allocation,
    /// In order, with none touching the next.
    free: Mutex<Vec<Range<usize>>>,
}

// SAFETY: a region owns its memory as a `Box` would, and never reads or writes it.
unsafe impl Send for Region {}
// SAFETY: as above, and the free list is behind a lock.
unsafe impl Sync for Region {}

impl Region {
    /// With room for a piece of `len` bytes.
    fn new(len: usize, may_map: bool) -> Arc<Self> {
        let allocation = Allocation::new(padded(len), may_map);
        let start = allocation.memory().addr().get().wrapping_neg() % ALIGNMENT;
        let whole = start..start + padded(len);
        assert!(whole.end <= allocation.memory().len());
        Arc::new(Region { allocation, free: Mutex::new(vec![whole]) })
    }

    fn free(&self) -> MutexGuard<'_, Vec<Range<usize>>> {
        self.free.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes the first range that fits, so that the pages in use stay few.
    fn take(self: &Arc<Self>, len: usize) -> Option<Piece> {
        let (mut free, len) = (self.free(), padded(len));
        let place = free.iter().position(|range| range.len() >= len)?;
        let start = NonNull::new(self.allocation.memory().as_ptr().cast::<u8>().wrapping_add(free[place].start))?;
        shorten(&mut free, place, len);
        Some(Piece { start, len, home: Some(self.clone()) })
    }

    fn give_back(&self, range: Range<usize>) {
        let mut free = self.free();
        let place = free.partition_point(|other| other.end <= range.start);
        let first = place - usize::from(place > 0 && free[place - 1].end == range.start);
        let after = place + usize::from(free.get(place).is_some_and(|next| next.start == range.end));
        let merged = free[first..after].iter().fold(range, |a, b| a.start.min(b.start)..a.end.max(b.end));
        match after - first {
            0 => free.insert(first, merged),
            1 => free[first] = merged,
            _ => (free[first], _) = (merged, free.remove(first + 1)),
        }
    }
}

/// Takes `len` bytes off the front of a free range.
fn shorten(free: &mut Vec<Range<usize>>, place: usize, len: usize) {
    free[place].start += len;
    if free[place].is_empty() {
        free.remove(place);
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
        LENT.with_borrow(|lent| match &**lent {
            _ if len == 0 => Some(Piece::EMPTY),
            Some(region) => region.take(len),
            None => Some(Piece::of_heap(len)),
        })
    }

    pub(super) fn of_heap(len: usize) -> Piece {
        Region::new(len, true).take(len).expect("the region is made to fit")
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
        let (Some(home), len) = (&self.home, padded(len)) else { return false };
        let start = self.start.addr().get() - home.allocation.memory().addr().get();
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
        let (workspace, mut random) = (Workspace::new(1 << 20), fastrand::Rng::with_seed(1));
        workspace.lend(|| {
            let mut buffers: Vec<Buffer> = (0..20).map(|_| Buffer::default()).collect();
            for _ in 0..if cfg!(miri) { 400 } else { 5000 } {
                let name = random.u8(..20);
                let buffer = &mut buffers[usize::from(name)];
                assert!(**buffer == vec![name; buffer.len()]);
                match random.u8(..7) {
                    0 => *buffer = Buffer::default(),
                    1 => buffer.truncate(buffer.len() / 2),
                    2 => buffer.release_spare(),
                    3 => buffer.compact(),
                    _ => buffer.extend(&vec![name; random.usize(..30_000)]),
                }
            }
            drop(buffers);
            let whole = Piece::if_room(1 << 20);
            assert!(whole.is_some() && Piece::if_room(1).is_none());
        });
    }
}
