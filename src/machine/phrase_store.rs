//! The decoder's dictionary for LZW, in both its dialects.
//!
//! An entry holds the last twelve bytes or fewer of its phrase and points to the entry for the rest. So
//! nearly every code is one 16-byte copy, a long phrase moves twelve bytes a step, and the table has a fixed
//! size however long the phrases grow.

use super::buffer::table;
use crate::error::Error;

const TAIL: usize = 12;

/// The tail, then the code of what precedes it, then the phrase's length.
#[derive(Clone, Copy)]
struct Entry([u8; 16]);

impl Entry {
    #[inline(always)]
    fn starting_tail(byte: u8, head: u16, len: usize) -> Entry {
        Entry((u128::from(byte) | u128::from(head) << 96 | (len as u128) << 112).to_le_bytes())
    }

    #[inline(always)]
    fn head(&self) -> u16 {
        u16::from_le_bytes([self.0[12], self.0[13]])
    }

    #[inline(always)]
    fn len(&self) -> usize {
        u16::from_le_bytes([self.0[14], self.0[15]]).into()
    }
}

/// Phrases by code, for up to `N` codes, a power of two.
#[derive(Clone)]
pub(crate) struct PhraseStore<const N: usize> {
    entries: Box<[[u8; 16]; N]>,
    next_code: usize,
    capacity: usize,
    previous: Option<u16>,
}

impl<const N: usize> PhraseStore<N> {
    /// The room that [`decode`](Self::decode) may need: the longest phrase and a wide copy's overshoot.
    pub(crate) const ROOM: usize = N + 16;

    /// A store of the single bytes, which assigns the codes from `first_code` to below `capacity`.
    pub(crate) fn new(first_code: usize, capacity: usize) -> Self {
        let mut entries: Box<[[u8; 16]; N]> = table();
        for byte in 0..=u8::MAX {
            entries[usize::from(byte)] = Entry::starting_tail(byte, 0, 1).0;
        }
        PhraseStore { entries, next_code: first_code, capacity, previous: None }
    }

    /// Forgets all but the single bytes.
    pub(crate) fn restart(&mut self, first_code: usize) {
        self.next_code = first_code;
        self.previous = None;
    }

    #[inline(always)]
    pub(crate) fn next_code(&self) -> usize {
        self.next_code
    }

    #[inline(always)]
    pub(crate) fn is_full(&self) -> bool {
        self.next_code == self.capacity
    }

    /// The error for a code that [`decode`](Self::decode) refused.
    pub(crate) fn bad_code(&self, code: u16, offset: u64) -> Error {
        Error::damaged(offset, format!("code {code} is not in the dictionary, which ends at {}", self.largest_code()))
    }

    /// The largest code that can come next.
    #[inline(always)]
    fn largest_code(&self) -> usize {
        match self.previous {
            None => 255,
            Some(_) => self.next_code.min(self.capacity - 1),
        }
    }

    /// Writes the phrase of `code`, adds the entry that it completes, and returns its length.
    /// `None` if there is no such code yet.
    #[inline(always)]
    pub(crate) fn decode(&mut self, code: u16, room: &mut [u8]) -> Option<usize> {
        if usize::from(code) > self.largest_code() {
            return None;
        }
        let previous = self.previous.replace(code);
        let Some(previous) = previous.filter(|_| !self.is_full()) else {
            return Some(self.copy(code, room));
        };
        // The one code that names the entry being added starts as the previous phrase does.
        let is_new = usize::from(code) == self.next_code;
        let len = self.copy(if is_new { previous } else { code }, room);
        self.add(previous, room[0]);
        if is_new {
            room[len] = room[0];
        }
        Some(len + usize::from(is_new))
    }

    /// Writes the phrases of `K` codes that exist into `K` times [`Self::ROOM`], and returns where each ends.
    #[inline(always)]
    pub(crate) fn copy_all<const K: usize>(&self, codes: [u16; K], room: &mut [u8]) -> [usize; K] {
        // Lengths first: no load then waits for a store, and one test covers the bounds of all.
        let entries = codes.map(|code| &self.entries[usize::from(code) % N]);
        let lens = entries.map(|entry| usize::from(u16::from_le_bytes([entry[14], entry[15]])));
        let (mut ends, mut end) = ([0; K], 0);
        if lens.iter().fold(0, |any, len| any | (len + (15 - TAIL))) < 16 {
            let window = &mut room[..K * 16];
            for index in 0..K {
                window[end..end + 16].copy_from_slice(entries[index]);
                end += lens[index] % 16;
                ends[index] = end;
            }
        } else {
            for index in 0..K {
                end += self.copy(codes[index], &mut room[end..]);
                ends[index] = end;
            }
        }
        ends
    }

    /// Writes the phrase of a code that exists, and returns its length.
    #[inline(always)]
    fn copy(&self, code: u16, room: &mut [u8]) -> usize {
        let entry = &self.entries[usize::from(code) % N];
        let len = usize::from(u16::from_le_bytes([entry[14], entry[15]]));
        if len <= TAIL {
            room[..16].copy_from_slice(entry);
        } else {
            self.copy_long(code, room);
        }
        len
    }

    #[inline(never)]
    fn copy_long(&self, code: u16, room: &mut [u8]) {
        let mut entry = self.entry(code);
        let tails = entry.len().div_ceil(TAIL);
        for place in room.as_chunks_mut::<TAIL>().0[..tails].iter_mut().rev() {
            place.copy_from_slice(&entry.0[..TAIL]);
            entry = self.entry(entry.head());
        }
    }

    #[inline(always)]
    fn entry(&self, code: u16) -> Entry {
        Entry(self.entries[usize::from(code) % N])
    }

    #[inline(always)]
    fn add(&mut self, prefix: u16, byte: u8) {
        let entry = self.entry(prefix);
        let len = entry.len();
        let added = &mut self.entries[self.next_code % N];
        if len.is_multiple_of(TAIL) {
            *added = Entry::starting_tail(byte, prefix, len + 1).0;
        } else {
            *added = entry.0;
            added[len % TAIL] = byte;
            added[14..].copy_from_slice(&(len as u16 + 1).to_le_bytes());
        }
        self.next_code += 1;
    }
}
