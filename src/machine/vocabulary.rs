//! Tokens by number.
//!
//! A token of up to 15 bytes lives inline in a 16-byte entry, so hashing it, comparing it and writing it
//! out take one wide operation each.

use super::buffer::{Buffer, load};

pub(crate) type Entry = [u8; 16];

pub(super) const INLINE: usize = 15;
/// In an entry's last byte, in place of the length: the first eight hold an offset and a length instead.
const SPILLED: u8 = 0xFF;

/// Tokens, numbered from 0.
#[derive(Default)]
pub(crate) struct Vocabulary {
    pub(super) entries: Buffer<Entry>,
    pub(super) spilled: Buffer,
}

impl Vocabulary {
    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    /// By number: a token, padded, with its length in the last byte, or more than 15 there for a long one.
    pub(crate) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// With room for `count` tokens of `bytes` in all.
    pub(crate) fn with_capacity(count: usize, bytes: usize) -> Self {
        Vocabulary { entries: Buffer::with_capacity(count), spilled: Buffer::with_capacity(bytes) }
    }

    pub(crate) fn release_spare(&mut self) {
        self.entries.release_spare();
        self.spilled.release_spare();
    }

    /// Adds the first `len` of `bytes`. Any after them only spare a short load.
    #[inline]
    pub(crate) fn push_prefix(&mut self, bytes: &[u8], len: usize) {
        let token = &bytes[..len];
        let entry = if len <= INLINE {
            inline_entry(bytes, 0, len)
        } else {
            let place = self.spilled.len() as u128 | (token.len() as u128) << 32;
            self.spilled.extend(token);
            (place | u128::from(SPILLED) << 120).to_le_bytes()
        };
        self.entries.push(entry);
    }

    #[inline(always)]
    pub(crate) fn get(&self, id: usize) -> &[u8] {
        let (bytes, len) = self.get_padded(id);
        &bytes[..len]
    }

    /// A slice of 16 bytes or more that starts with the token, and the token's length.
    #[inline(always)]
    pub(crate) fn get_padded(&self, id: usize) -> (&[u8], usize) {
        let entry = &self.entries[id];
        if entry[15] != SPILLED {
            return (entry, entry[15].into());
        }
        let place = u128::from_le_bytes(*entry);
        (&self.spilled[place as u32 as usize..], (place >> 32) as u32 as usize)
    }

    /// A function that writes a token into some room at some place, and returns where it ends; `None` if it does
    /// not exist, or there is no room for it or for 16 bytes. It keeps the table's address in a register.
    #[inline(always)]
    pub(crate) fn copier(&self) -> impl Fn(usize, &mut [u8], usize) -> Option<usize> {
        let entries = &*self.entries;
        #[inline(always)]
        move |id, room, start| {
            let entry = entries.get(id)?;
            if entry[15] == SPILLED {
                return self.copy_spilled(id, room, start);
            }
            let len = usize::from(entry[15]);
            room.get_mut(start..start + 16)?.copy_from_slice(entry);
            Some(start + len)
        }
    }

    #[inline(never)]
    fn copy_spilled(&self, id: usize, room: &mut [u8], start: usize) -> Option<usize> {
        let token = self.get(id);
        room.get_mut(start..start + token.len())?.copy_from_slice(token);
        Some(start + token.len())
    }

    /// Renumbers the tokens: the one that `ids[n]` names becomes number `n`.
    pub(crate) fn reorder(&mut self, ids: &[u32]) {
        self.entries = ids.iter().map(|&id| self.entries[id as usize]).collect();
    }

    /// The numbers of the tokens in byte order.
    pub(crate) fn sorted_ids(&self) -> Buffer<u32> {
        // Integers sort fast, and twelve bytes settle nearly every comparison.
        let key = |id| u128::from_be_bytes(load(self.get_padded(id).0, 0)) >> 32 << 32 | id as u128;
        let mut keys: Buffer<u128> = (0..self.len()).map(key).collect();
        keys.sort_unstable();
        for ties in keys.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|ties| ties.len() > 1) {
            ties.sort_unstable_by_key(|&key| self.get(key as u32 as usize));
        }
        keys.iter().map(|&key| key as u32).collect()
    }
}

/// The entry of a token of up to 15 bytes. For a length of 16 it is a value that no entry has.
#[inline(always)]
pub(super) fn inline_entry(text: &[u8], start: usize, len: usize) -> Entry {
    /// By length: the bytes to keep of each half.
    static KEPT: [[u64; 2]; INLINE + 2] = {
        let mut kept = [[0; 2]; INLINE + 2];
        let mut len = 0;
        while len <= INLINE {
            let mask = (1u128 << (8 * len)) - 1;
            kept[len] = [mask as u64, (mask >> 64) as u64];
            len += 1;
        }
        kept
    };
    let (bytes, [low, high]) = (u128::from_le_bytes(load(text, start)), KEPT[len]);
    (u128::from(bytes as u64 & low) | u128::from((bytes >> 64) as u64 & high | (len as u64) << 56) << 64).to_le_bytes()
}
