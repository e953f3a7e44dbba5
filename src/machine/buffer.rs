//! Memory that is reused without being cleared.
//!
//! A whole process pays as much for page faults and zeroing as for some inner loops. So buffers keep their stale
//! bytes, and while a block is coded they are cut from the thread's [`workspace`](super::workspace).

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;

use super::pages::ALIGNMENT;
use super::workspace::Piece;

/// A vector that lends out the space past its end, so that loops can store whole words at a time.
pub(crate) struct Buffer<T = u8> {
    piece: Piece,
    len: usize,
    items: PhantomData<T>,
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Buffer { piece: Piece::EMPTY, len: 0, items: PhantomData }
    }
}

impl<T: Pod> Buffer<T> {
    fn of(piece: Piece, len: usize) -> Self {
        const { assert!(align_of::<T>() <= ALIGNMENT) };
        Buffer { piece, len, items: PhantomData }
    }

    /// A count that overflows gives a size that no [`Piece`] can have.
    fn bytes_for(count: usize) -> usize {
        count.saturating_mul(size_of::<T>())
    }

    pub(crate) fn with_capacity(capacity: usize) -> Self {
        Buffer::of(Piece::new(Self::bytes_for(capacity)), 0)
    }

    /// An empty buffer outside any workspace, for what outlives a block.
    pub(crate) fn on_heap(capacity: usize) -> Self {
        Buffer::of(Piece::of_heap(Self::bytes_for(capacity)), 0)
    }

    /// `len` items with arbitrary values.
    pub(crate) fn stale(len: usize) -> Self {
        Buffer::of(Piece::new(Self::bytes_for(len)), len)
    }

    /// As [`stale`](Self::stale), for a caller that has another way if the workspace is full.
    pub(crate) fn stale_if_room(len: usize) -> Option<Self> {
        Some(Buffer::of(Piece::if_room(Self::bytes_for(len))?, len))
    }

    pub(crate) fn filled(len: usize, item: T) -> Self {
        let mut buffer = Buffer::stale(len);
        buffer.fill(item);
        buffer
    }

    pub(crate) fn copy_of(items: &[T]) -> Self {
        let mut buffer = Buffer::stale(items.len());
        buffer.copy_from_slice(items);
        buffer
    }

    #[inline(always)]
    pub(crate) fn capacity(&self) -> usize {
        self.piece.len() / size_of::<T>()
    }

    /// `count` items with arbitrary values after the end. [`advance`](Self::advance) keeps some of them.
    #[inline(always)]
    pub(crate) fn room(&mut self, count: usize) -> &mut [T] {
        if self.capacity() - self.len < count {
            self.grow(count);
        }
        // SAFETY: the piece is ours, aligned and that long, and any bytes are a valid `T`.
        unsafe { std::slice::from_raw_parts_mut(self.piece.start().cast::<T>().add(self.len), count) }
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, count: usize) {
        let capacity = self.len.saturating_add(count).max(self.len + self.len / 2).max(256 / size_of::<T>());
        if !self.piece.resize(Self::bytes_for(capacity)) {
            if self.len == 0 {
                self.piece = Piece::EMPTY;
            }
            let mut larger = Buffer::with_capacity(capacity);
            larger.extend(self);
            *self = larger;
        }
    }

    /// Makes the buffer `len` items with arbitrary values.
    #[inline]
    pub(crate) fn scratch(&mut self, len: usize) -> &mut [T] {
        self.len = 0;
        if self.capacity() < len {
            // The next piece of a stream needs about as much.
            self.grow(len.saturating_add(len / 4));
        }
        self.len = len;
        self
    }

    #[inline(always)]
    pub(crate) fn advance(&mut self, count: usize) {
        assert!(count <= self.capacity() - self.len);
        self.len += count;
    }

    /// Appends `count` items with arbitrary values. Returns all items, and `slack` more past the end.
    #[inline(always)]
    pub(crate) fn grow_by(&mut self, count: usize, slack: usize) -> &mut [T] {
        self.room(count + slack);
        self.len += count;
        // SAFETY: as in `room`, which has made the piece that long.
        unsafe { std::slice::from_raw_parts_mut(self.piece.start().cast(), self.len + slack) }
    }

    #[inline(always)]
    pub(crate) fn extend(&mut self, items: &[T]) {
        self.room(items.len()).copy_from_slice(items);
        self.len += items.len();
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, item: T) {
        self.extend(&[item]);
    }

    #[inline(always)]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }

    /// Gives the space past the end back to the workspace.
    pub(crate) fn release_spare(&mut self) {
        self.piece.resize(Self::bytes_for(self.len));
    }

    /// Moves to the first place with room, so that what is kept for long does not cut the free space in two.
    pub(crate) fn compact(&mut self) {
        self.release_spare();
        if let Some(mut first) = Self::stale_if_room(self.len).filter(|first| first.as_ptr() < self.as_ptr()) {
            first.copy_from_slice(self);
            *self = first;
        }
    }
}

impl Buffer {
    /// Appends `source[start..start + len]`, in one wide copy if that is short.
    #[inline(always)]
    pub(crate) fn extend_from(&mut self, source: &[u8], start: usize, len: usize) {
        match chunk::<_, 16>(source, start) {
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
}

impl<T: Pod> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        Buffer::copy_of(self)
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the piece is ours and aligned, `len` never exceeds the capacity, and any bytes are a valid `T`.
        unsafe { std::slice::from_raw_parts(self.piece.start().cast(), self.len) }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`.
        unsafe { std::slice::from_raw_parts_mut(self.piece.start().cast(), self.len) }
    }
}

impl<T: Pod> FromIterator<T> for Buffer<T> {
    /// Reserves the most that the iterator may give, so it suits those that are not much longer than they turn out.
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let items = items.into_iter();
        let mut buffer = Buffer::with_capacity(items.size_hint().1.unwrap_or(0));
        items.for_each(|item| buffer.push(item));
        buffer.release_spare();
        buffer
    }
}

/// A fixed-size table on the heap. Indexing it with a narrow or masked integer needs no bounds check.
pub(crate) fn table<T: Copy + Default, const N: usize>() -> Box<[T; N]> {
    match vec![T::default(); N].into_boxed_slice().try_into() {
        Ok(table) => table,
        Err(_) => unreachable!("the vector has N items"),
    }
}

/// As [`table`], but from the workspace, and at a cost in proportion to the part that is used.
pub(crate) struct Table<T, const N: usize>(Buffer<T>);

impl<T: Pod, const N: usize> Table<T, N> {
    /// The first `used` items are zero, and the others arbitrary.
    pub(crate) fn zeroed_up_to(used: usize) -> Self {
        let mut items = Buffer::stale(N);
        items[..used.min(N)].fill(T::zeroed());
        Table(items)
    }
}

impl<T: Pod, const N: usize> Deref for Table<T, N> {
    type Target = [T; N];

    #[inline(always)]
    fn deref(&self) -> &[T; N] {
        self.0.first_chunk().expect("it has N items")
    }
}

impl<T: Pod, const N: usize> DerefMut for Table<T, N> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T; N] {
        self.0.first_chunk_mut().expect("it has N items")
    }
}

/// The `N` bytes from `start` on, with zeros for those past the end.
#[inline(always)]
pub(crate) fn load<const N: usize>(bytes: &[u8], start: usize) -> [u8; N] {
    // As a reference, so that a wide one goes straight into registers.
    let tail;
    *match chunk(bytes, start) {
        Some(whole) => whole,
        None => {
            tail = load_tail(bytes, start);
            &tail
        }
    }
}

/// As [`load`], for bytes that are known to be there. The call for the tail would cost a tight loop its registers.
#[inline(always)]
pub(crate) fn load_within<const N: usize>(bytes: &[u8], start: usize) -> [u8; N] {
    *chunk(bytes, start).expect("the bytes are there")
}

/// The `N` items from `start` on. It takes one comparison with a bound that no loop changes, where a range takes two.
#[inline(always)]
pub(crate) fn chunk<T, const N: usize>(items: &[T], start: usize) -> Option<&[T; N]> {
    // SAFETY: `start + N` is at most the length.
    (start < items.len().saturating_sub(N - 1)).then(|| unsafe { &*items.as_ptr().add(start).cast() })
}

#[inline(always)]
pub(crate) fn chunk_mut<T, const N: usize>(items: &mut [T], start: usize) -> Option<&mut [T; N]> {
    // SAFETY: as in `chunk`.
    (start < items.len().saturating_sub(N - 1)).then(|| unsafe { &mut *items.as_mut_ptr().add(start).cast() })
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

/// The high bit of each byte of `word` that is one of the ASCII bytes `wanted`. Only the lowest is exact, which is
/// enough to find the first in a stretch that is too short for a vector search to pay.
#[inline(always)]
pub(crate) fn flag_first<const N: usize>(word: u64, wanted: [u8; N]) -> u64 {
    const ONES: u64 = 0x0101_0101_0101_0101;
    let flags = |byte: u8| (word ^ (u64::from(byte) * ONES)).wrapping_sub(ONES) & !word;
    wanted.into_iter().fold(0, |all, byte| all | flags(byte)) & (0x80 * ONES)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_that_would_wrap_around_is_refused() {
        let ways: [fn(usize); 5] = [
            |count| drop(Buffer::<u64>::stale(count)),
            |count| drop(Buffer::<u64>::stale_if_room(count)),
            |count| drop(Buffer::<u64>::with_capacity(count)),
            |count| Buffer::<u64>::filled(1, 0).scratch(count).fill(0),
            |count| Buffer::<u64>::filled(1, 0).room(count).fill(0),
        ];
        for (way, count) in ways.iter().flat_map(|way| [usize::MAX / 8 + 2, usize::MAX].map(|count| (way, count))) {
            assert!(crate::machine::allocation::catch(|| way(count)).is_err());
        }
    }
}
