//! Memory that is reused without being cleared.
//!
//! A whole process pays as much for page faults and zeroing as for some inner loops. These buffers get
//! zeroed pages from the system once, as huge pages where it offers them, and then keep their stale bytes.

use std::ops::{Deref, DerefMut};

/// A byte vector that lends out the space past its end, so that loops can store whole words at a time.
#[derive(Default)]
pub(crate) struct Buffer {
    storage: Vec<u8>,
    len: usize,
}

impl Buffer {
    /// `count` bytes of arbitrary content after the end. [`advance`](Self::advance) keeps some of them.
    #[inline]
    pub(crate) fn room(&mut self, count: usize) -> &mut [u8] {
        if self.storage.len() - self.len < count {
            self.grow(count);
        }
        &mut self.storage[self.len..self.len + count]
    }

    #[cold]
    fn grow(&mut self, count: usize) {
        let mut storage = zeroed((self.len + count).max(2 * self.len));
        storage[..self.len].copy_from_slice(self);
        self.storage = storage;
    }

    #[inline]
    pub(crate) fn advance(&mut self, count: usize) {
        self.len += count;
        debug_assert!(self.len <= self.storage.len());
    }

    #[inline]
    pub(crate) fn extend(&mut self, bytes: &[u8]) {
        self.room(bytes.len()).copy_from_slice(bytes);
        self.len += bytes.len();
    }

    #[inline]
    pub(crate) fn push(&mut self, byte: u8) {
        self.extend(&[byte]);
    }

    /// Appends `source[start..start + len]`, in one wide copy if that is short.
    #[inline(always)]
    pub(crate) fn extend_from(&mut self, source: &[u8], start: usize, len: usize) {
        match source.get(start..start + 16) {
            Some(wide) if len <= 16 => {
                self.room(16).copy_from_slice(wide);
                self.len += len;
            }
            _ => self.extend(&source[start..start + len]),
        }
    }

    /// Lets `write!` append text, with no error to handle.
    pub(crate) fn write_fmt(&mut self, text: std::fmt::Arguments<'_>) {
        self.extend(text.to_string().as_bytes());
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }
}

impl Deref for Buffer {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.storage[..self.len]
    }
}

impl DerefMut for Buffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.storage[..self.len]
    }
}

/// The first `len` items of `storage`, with arbitrary values.
pub(crate) fn scratch<T: Copy + Default>(storage: &mut Vec<T>, len: usize) -> &mut [T] {
    if storage.len() < len {
        // Blocks vary a little in what they need. Untouched pages are free, and a second allocation is not.
        *storage = Vec::new();
        *storage = zeroed(len + len / 4);
    }
    &mut storage[..len]
}

/// A fixed-size table on the heap. Indexing it with a narrow or masked integer needs no bounds check.
pub(crate) fn table<T: Copy + Default, const N: usize>() -> Box<[T; N]> {
    match zeroed(N).into_boxed_slice().try_into() {
        Ok(table) => table,
        Err(_) => unreachable!("the vector has N items"),
    }
}

fn zeroed<T: Copy + Default>(len: usize) -> Vec<T> {
    let items = vec![T::default(); len];
    prefer_huge_pages(&items);
    items
}

/// Asks for huge pages under `memory`: 512 times fewer faults, and random access that stays in the TLB.
#[cfg(target_os = "linux")]
pub(crate) fn prefer_huge_pages<T>(memory: &[T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let address = memory.as_ptr().addr();
    let start = address.next_multiple_of(HUGE_PAGE);
    let end = (address + size_of_val(memory)) / HUGE_PAGE * HUGE_PAGE;
    if start < end {
        let pages = memory.as_ptr().with_addr(start).cast_mut().cast();
        // SAFETY: the range lies within `memory`, and this advice changes neither contents nor access rights.
        unsafe { libc::madvise(pages, end - start, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn prefer_huge_pages<T>(_memory: &[T]) {}

/// The `N` bytes from `start` on, with zeros for those past the end.
#[inline(always)]
pub(crate) fn load<const N: usize>(bytes: &[u8], start: usize) -> [u8; N] {
    match bytes.get(start..start + N) {
        Some(whole) => whole.try_into().expect("the range is N long"),
        None => load_tail(bytes, start),
    }
}

#[cold]
#[inline(never)]
fn load_tail<const N: usize>(bytes: &[u8], start: usize) -> [u8; N] {
    let tail = bytes.get(start..).unwrap_or_default();
    let mut padded = [0; N];
    padded[..tail.len()].copy_from_slice(tail);
    padded
}

/// How many bytes `a` and `b` have in common at their start.
#[inline(always)]
pub(crate) fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let mut same = 0;
    for (&a, &b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        match u64::from_le_bytes(a) ^ u64::from_le_bytes(b) {
            0 => same += 8,
            difference => return same + difference.trailing_zeros() as usize / 8,
        }
    }
    same + a[same..].iter().zip(&b[same..]).take_while(|(a, b)| a == b).count()
}

/// Whether this thread is asking for memory that it can do without.
pub fn allocation_may_fail() -> bool {
    false
}
