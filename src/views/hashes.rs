//! Hash functions for the tables in the views. They have no seed, so that the figures can be repeated.

use std::hash::{BuildHasher, Hasher};

/// A hash of byte strings.
#[derive(Clone, Copy)]
pub(crate) enum ByteHash {
    /// Java's `31 * h + byte`, turned into a bucket as the `words` hand-out does for this many buckets.
    Handout { buckets: usize },
    /// FNV-1a, and then a mix that lets every bit of it reach every other.
    Mixed,
}

pub(crate) struct State {
    kind: ByteHash,
    value: u64,
}

impl BuildHasher for ByteHash {
    type Hasher = State;

    fn build_hasher(&self) -> State {
        State { kind: *self, value: if let ByteHash::Mixed = self { 0xCBF2_9CE4_8422_2325 } else { 0 } }
    }
}

impl Hasher for State {
    fn write(&mut self, bytes: &[u8]) {
        self.value = bytes.iter().fold(self.value, |value, &byte| match self.kind {
            ByteHash::Handout { .. } => value.wrapping_mul(31).wrapping_add(byte.into()),
            ByteHash::Mixed => (value ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3),
        });
    }

    /// A slice hashes its length first, which is no part of these functions.
    fn write_usize(&mut self, _: usize) {}

    fn finish(&self) -> u64 {
        match self.kind {
            ByteHash::Handout { buckets } => {
                let (signed, half) = (i64::from(self.value as i32), buckets as i64 / 2);
                // The upper half is for double hashing: the bits that the bucket does not use.
                (signed % half + half) as u64 | (signed / half).unsigned_abs() << 33
            }
            ByteHash::Mixed => {
                let mixed = (self.value ^ self.value >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
                mixed ^ mixed >> 32
            }
        }
    }
}
