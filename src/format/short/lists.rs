//! Where the steps so far have started, in one list for each context of two bytes.
//!
//! A match can start only at one of these. They are far fewer than the bytes, so naming one costs fewer bits than a
//! distance would.

use bytemuck::{Pod, Zeroable};

use crate::format::context_map::mix;
use crate::machine::buffer::Buffer;

pub(crate) const LIST_BITS: u32 = 12;
pub(crate) const LISTS: usize = 1 << LIST_BITS;
const FIRST_CAPACITY: usize = 4;

/// The list for what follows the two low bytes of `last`.
#[inline(always)]
pub(crate) fn list_after(last: u64) -> usize {
    (mix(1, last & 0xFFFF) >> (64 - LIST_BITS)) as usize
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Span {
    start: u32,
    len: u32,
}

/// The lists share one buffer. One that is full moves to the end of it, with twice the room.
#[derive(Default)]
pub(crate) struct Lists {
    spans: Buffer<Span>,
    addresses: Buffer<u32>,
    /// Those that are not empty, so that clearing them costs no more than filling them did.
    used: Buffer<u16>,
    count: usize,
}

impl Lists {
    pub(super) fn clear(&mut self) {
        if self.spans.is_empty() {
            (self.spans, self.used) = (Buffer::filled(LISTS, Span::default()), Buffer::with_capacity(LISTS));
        }
        self.used.iter().for_each(|&list| self.spans[usize::from(list)] = Span::default());
        self.used.clear();
        self.addresses.clear();
        self.count = 0;
    }

    /// Makes room for about as many steps, so that a block grows its buffer once at most.
    pub(super) fn expect(&mut self, steps: usize) {
        self.addresses.room(FIRST_CAPACITY * steps);
    }

    /// Leaves no room between the lists, so that more of them stay in the cache. Nothing may be pushed after this.
    pub(super) fn pack(&mut self) {
        let mut packed = Buffer::with_capacity(self.count);
        for list in 0..LISTS {
            let start = packed.len() as u32;
            packed.extend(self.of(list));
            self.spans[list].start = start;
        }
        self.addresses = packed;
    }

    /// The steps in all.
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(super) fn memory(&self) -> usize {
        size_of_val(&*self.addresses)
    }

    #[inline(always)]
    pub(crate) fn len_of(&self, list: usize) -> usize {
        self.spans.get(list).map_or(0, |span| span.len as usize)
    }

    /// The oldest first.
    #[inline(always)]
    pub(crate) fn of(&self, list: usize) -> &[u32] {
        let Span { start, len } = self.spans.get(list).copied().unwrap_or_default();
        &self.addresses[start as usize..][..len as usize]
    }

    #[inline(always)]
    pub(super) fn push(&mut self, list: usize, address: usize) {
        let span = &mut self.spans[list];
        let (start, len, end) = (span.start as usize, span.len as usize, self.addresses.len());
        if len == 0 || len >= FIRST_CAPACITY && len.is_power_of_two() {
            let capacity = FIRST_CAPACITY.max(2 * len);
            self.addresses.room(capacity);
            self.addresses.advance(capacity);
            match len {
                0 => self.used.push(list as u16),
                _ => self.addresses.copy_within(start..start + len, end),
            }
            span.start = end as u32;
        }
        self.addresses[span.start as usize + len] = address as u32;
        span.len += 1;
        self.count += 1;
    }
}
