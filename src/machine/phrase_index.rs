//! The encoder's dictionary for LZW and LZ78: finds the longest known phrase.
//!
//! A textbook trie hashes (parent code, byte), so each probe waits for the load before it. Here a phrase's
//! slot comes from a rolling hash of its bytes, so the addresses of all its probes follow from the input
//! alone and the loads overlap. The slot holds (parent slot, byte), which proves the match exactly.

use std::hash::BuildHasher;

use super::buffer::Buffer;

/// A phrase in the index, from which longer ones are found.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Phrase {
    slot: u32,
    hash: u32,
}

/// Where a phrase that was not found belongs.
pub(crate) struct Vacancy {
    slot: usize,
    key: u32,
}

/// A set of phrases, each one byte longer than another or than a root, and their codes.
pub(crate) struct PhraseIndex {
    /// Zero where empty.
    keys: Buffer<u32>,
    /// By slot, and after the slots by root. Kept apart since it is read only once per phrase.
    codes: Buffer<u16>,
    shift: u32,
    multiplier: u32,
}

impl PhraseIndex {
    /// An index for up to `capacity` phrases, whose 256 roots have their own numbers as codes.
    pub(crate) fn new(capacity: usize) -> Self {
        // A quarter full at most: a collision costs a mispredicted branch, more than the larger table does.
        let slots = (4 * capacity).next_power_of_two().max(256);
        let mut codes = Buffer::stale(slots + 256);
        codes[slots..].iter_mut().zip(0..).for_each(|(code, root)| *code = root);
        let seed = foldhash::fast::RandomState::default().hash_one(0u8) as u32;
        PhraseIndex {
            keys: Buffer::filled(slots, 0),
            codes,
            shift: 32 - slots.ilog2(),
            multiplier: mix_multiplier(seed),
        }
    }

    pub(crate) fn clear(&mut self) {
        self.keys.fill(0);
    }

    #[inline(always)]
    pub(crate) fn root(&self, number: u8) -> Phrase {
        Phrase { slot: self.keys.len() as u32 + u32::from(number), hash: self.roll(self.multiplier, number) }
    }

    #[inline(always)]
    pub(crate) fn code(&self, phrase: Phrase) -> u16 {
        self.codes[phrase.slot as usize]
    }

    #[inline(always)]
    fn roll(&self, hash: u32, byte: u8) -> u32 {
        // The rotation keeps crafted strings (Thue-Morse) from colliding under every multiplier.
        (hash.rotate_left(13) ^ u32::from(byte)).wrapping_mul(self.multiplier)
    }

    /// Extends `phrase` by the bytes from `position` on for as long as it stays known. Stops at the byte that
    /// makes it new, and returns the place to [`insert`](Self::insert) that; `None` if the input ends first.
    #[inline(always)]
    pub(crate) fn grow(&self, phrase: &mut Phrase, input: &[u8], position: &mut usize) -> Option<Vacancy> {
        loop {
            match self.extend(*phrase, *input.get(*position)?) {
                Ok(longer) => *phrase = longer,
                Err(vacancy) => return Some(vacancy),
            }
            *position += 1;
        }
    }

    #[inline(always)]
    fn extend(&self, phrase: Phrase, byte: u8) -> Result<Phrase, Vacancy> {
        let hash = self.roll(phrase.hash, byte);
        let key = (phrase.slot + 1) << 8 | u32::from(byte);
        let mut slot = (hash >> self.shift) as usize;
        loop {
            match self.keys[slot] {
                found if found == key => return Ok(Phrase { slot: slot as u32, hash }),
                0 => return Err(Vacancy { slot, key }),
                _ => slot = (slot + 1) & (self.keys.len() - 1),
            }
        }
    }

    #[inline(always)]
    pub(crate) fn insert(&mut self, vacancy: Vacancy, code: u16) {
        self.keys[vacancy.slot] = vacancy.key;
        self.codes[vacancy.slot] = code;
    }
}

/// An odd multiplier that keeps the golden ratio's top bits, which spread consecutive bytes well.
fn mix_multiplier(seed: u32) -> u32 {
    0x9E30_0001 | seed & 0x000F_FFFF
}
