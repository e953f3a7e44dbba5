//! A hash table that keeps the four newest items of each bucket. A lookup takes one cache line and no chain.

use super::buffer::Buffer;

pub(crate) const WAYS: usize = 4;

#[derive(Default)]
pub(crate) struct Buckets(Buffer<[u64; WAYS]>);

impl Buckets {
    /// Empties it, and gives it at least `count` buckets. An empty place holds 0.
    pub(crate) fn reset(&mut self, count: usize) {
        self.0.scratch(count.next_power_of_two()).fill([0; WAYS]);
    }

    #[inline(always)]
    fn place(&self, hash: u64) -> usize {
        (hash >> 32) as usize & self.0.len().wrapping_sub(1)
    }

    /// The newest first.
    #[inline(always)]
    pub(crate) fn get(&self, hash: u64) -> [u64; WAYS] {
        self.0.get(self.place(hash)).copied().unwrap_or_default()
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, hash: u64) {
        // An address that is not mapped would cost a walk of the page tables each time.
        if !self.0.is_empty() {
            super::cpu::prefetch(&self.0, self.place(hash));
        }
    }

    #[inline(always)]
    pub(crate) fn insert(&mut self, hash: u64, item: u64) {
        let place = self.place(hash);
        let [first, second, third, _] = self.0[place];
        self.0[place] = [item, first, second, third];
    }
}
