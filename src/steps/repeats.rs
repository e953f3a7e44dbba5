//! Takes long matches out of a block. Sorting would code them well too, but at a price in time for every
//! symbol and a fraction of a bit on top.
//!
//! The search looks at one place in each 64 bytes, chosen by the bytes there, so two copies of a text pick
//! the same places often enough wherever they start.

use std::ops::Deref;

use bytemuck::{Pod, Zeroable};

use crate::entropy::range::{Model, RangeDecoder, RangeEncoder};
use crate::machine::buffer::{Buffer, common_prefix, load};
use crate::machine::cpu::{Cpu, dispatch, prefetch};

/// The shortest match that the format has, which bounds their number.
const SHORTEST: usize = 24;
const LONG: usize = 4096;
const HASHED: usize = 32;
/// A block this short is searched at every place, for any match: the sorted symbols' models have no time to
/// learn that a repeat goes on.
const SHORT_BLOCK: usize = 16 << 10;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Match {
    /// The bytes between the last match and this one.
    gap: u32,
    len: u32,
    distance: u32,
}

/// The matches of one block.
pub(crate) struct Repeats {
    matches: Buffer<Match>,
    /// The bytes of the matches that were too short to take.
    passed_over: usize,
}

/// A block without its matches.
pub(crate) enum Residue<'a> {
    Whole(&'a [u8]),
    Copied(Buffer),
}

impl Residue<'_> {
    pub(crate) fn into_buffer(self) -> Buffer {
        match self {
            Residue::Whole(plain) => Buffer::copy_of(plain),
            Residue::Copied(buffer) => buffer,
        }
    }
}

impl Deref for Residue<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Residue::Whole(plain) => plain,
            Residue::Copied(buffer) => buffer,
        }
    }
}

struct Search {
    found: Repeats,
    /// By hash: a position in 24 bits, under eight more bits of the hash.
    seen: Buffer<u32>,
}

impl Search {
    fn with_slots(count: usize) -> Self {
        let found = Repeats { matches: Buffer::default(), passed_over: 0 };
        Search { found, seen: Buffer::filled(count.next_power_of_two(), 0) }
    }

    fn everywhere(&mut self, plain: &[u8]) {
        let mut position = 0;
        let mut covered = 0;
        while let Some(bytes) = plain[position..].first_chunk::<16>() {
            covered = self.probe(plain, position, hash(bytes), covered, SHORTEST).unwrap_or(covered);
            position = covered.max(position + 1);
        }
    }

    /// A search for `ONLY_LONG` matches skips most places, and hashes bytes from further on too, so that the short
    /// matches in every line of a log cost it no time.
    #[inline(always)]
    fn at_anchors<const ONLY_LONG: bool>(&mut self, cpu: Cpu, plain: &[u8], worthwhile: usize) {
        let (mut covered, mut chunk) = (0, 0);
        let mut probes = [(0, 0); 16];
        while chunk + 64 + HASHED <= plain.len() {
            // Several at a time, so that their cache misses overlap.
            let mut count = 0;
            while count < probes.len() && chunk + 64 + HASHED <= plain.len() {
                let anchor = chunk + first_anchor(cpu, plain, chunk);
                let mut key = hash(&load::<HASHED>(plain, anchor));
                if ONLY_LONG {
                    key ^= hash(&load::<HASHED>(plain, anchor + 500)).rotate_left(7);
                    // Scattered, or copies at some distances would never be seen at the same place.
                    chunk += 64 * (hash(&(chunk as u64 * chunk as u64).to_le_bytes()) >> 60) as usize;
                }
                prefetch(&self.seen, self.slot(key));
                (probes[count], count, chunk) = ((anchor, key), count + 1, chunk + 64);
            }
            for &(anchor, hash) in &probes[..count] {
                if anchor >= covered {
                    covered = self.probe(plain, anchor, hash, covered, worthwhile).unwrap_or(covered);
                }
            }
            chunk = chunk.max(covered);
        }
    }

    #[inline(always)]
    fn slot(&self, hash: u64) -> usize {
        (hash >> 32) as usize & (self.seen.len() - 1)
    }

    /// Notes the bytes at `anchor`. If they are in a match that starts after `covered`, adds it and returns its end.
    #[inline(always)]
    fn probe(&mut self, plain: &[u8], anchor: usize, hash: u64, covered: usize, shortest: usize) -> Option<usize> {
        let slot = self.slot(hash);
        let check = (hash >> 56) as u32;
        let earlier = std::mem::replace(&mut self.seen[slot], check << 24 | anchor as u32);
        let source = (earlier & 0x00FF_FFFF) as usize;
        if earlier >> 24 != check || source >= anchor {
            return None;
        }
        let ahead = common_prefix(&plain[source..], &plain[anchor..]);
        let before = plain[..source].iter().rev().zip(plain[covered..anchor].iter().rev());
        let behind = before.take_while(|(a, b)| a == b).count();
        if (HASHED..shortest).contains(&(ahead + behind)) {
            self.found.passed_over += ahead + behind;
        }
        (ahead + behind >= shortest).then(|| {
            let [gap, len, distance] = [anchor - behind - covered, ahead + behind, anchor - source].map(|n| n as u32);
            self.found.matches.push(Match { gap, len, distance });
            anchor + ahead
        })
    }
}

impl Repeats {
    /// Finds matches of `worthwhile` bytes or more. Shorter ones may be taken in a short block.
    pub(crate) fn find(plain: &[u8], worthwhile: usize) -> Self {
        let mut search = Search::with_slots((plain.len() / 64).max(plain.len().min(SHORT_BLOCK)));
        if plain.len() <= SHORT_BLOCK {
            search.everywhere(plain);
        } else {
            dispatch(
                #[inline(always)]
                |cpu| search.at_anchors::<false>(cpu, plain, worthwhile),
            );
        }
        search.found
    }

    /// Finds most matches of several pages, and none unless together they are worth a copy of the block.
    pub(crate) fn find_long(plain: &[u8]) -> Self {
        let mut search = Search::with_slots(plain.len() / 256);
        dispatch(
            #[inline(always)]
            |cpu| search.at_anchors::<true>(cpu, plain, LONG),
        );
        search.found.if_at_least(plain.len() / 64)
    }

    /// No matches, unless they come to `len` bytes.
    pub(crate) fn if_at_least(mut self, len: usize) -> Self {
        if self.len() < len {
            self.matches.clear();
        }
        self
    }

    /// The bytes in the matches.
    pub(crate) fn len(&self) -> usize {
        self.matches.iter().map(|found| found.len as usize).sum()
    }

    /// The bytes that were seen to repeat, in the matches or not.
    pub(crate) fn seen_len(&self) -> usize {
        self.len() + self.passed_over
    }

    /// What is left of `plain` without the matches.
    pub(crate) fn remove<'a>(&self, plain: &'a [u8]) -> Residue<'a> {
        if self.matches.is_empty() {
            return Residue::Whole(plain);
        }
        let mut residue = Buffer::with_capacity(plain.len() - self.len());
        let mut position = 0;
        for found in self.matches.iter() {
            residue.extend(&plain[position..][..found.gap as usize]);
            position += (found.gap + found.len) as usize;
        }
        residue.extend(&plain[position..]);
        Residue::Copied(residue)
    }

    pub(crate) fn write(&self, side: &mut RangeEncoder) {
        let [mut gaps, mut lens, mut distances] = [Model::default(); 3];
        side.put_count(self.matches.len());
        let mut last_distance = 0;
        for found in self.matches.iter() {
            side.put_number(&mut gaps, found.gap as usize);
            side.put_number(&mut lens, found.len as usize - SHORTEST);
            side.put_number(&mut distances, if found.distance == last_distance { 0 } else { found.distance as usize });
            last_distance = found.distance;
        }
    }

    /// Reads and checks the matches.
    pub(crate) fn read(side: &mut RangeDecoder<'_>, plain_len: usize) -> Option<Self> {
        let [mut gaps, mut lens, mut distances] = [Model::default(); 3];
        let (mut position, mut distance, count) = (0, 0, side.get_count(plain_len / SHORTEST)?);
        let mut matches = Buffer::with_capacity(count);
        for _ in 0..count {
            let (gap, len) = (side.get_number(&mut gaps), side.get_number(&mut lens) + SHORTEST);
            distance = Some(side.get_number(&mut distances)).filter(|&new| new > 0).unwrap_or(distance);
            if !(1..=position + gap).contains(&distance) || position + gap + len > plain_len {
                return None;
            }
            position += gap + len;
            matches.push(Match { gap: gap as u32, len: len as u32, distance: distance as u32 });
        }
        Some(Repeats { matches, passed_over: 0 })
    }

    /// Puts the matches back into `text`, which is what [`remove`](Self::remove) left.
    pub(crate) fn restore(&self, text: &mut Buffer) {
        // In place: each gap moves up to where it belongs, the last first, and then the matches are filled in.
        let (mut unmoved, plain_len) = (text.len(), text.len() + self.len());
        text.room(plain_len - unmoved);
        text.advance(plain_len - unmoved);
        let mut gaps_end: usize = self.matches.iter().map(|found| found.gap as usize).sum();
        let mut shift = plain_len - unmoved;
        for found in self.matches.iter().rev() {
            text.copy_within(gaps_end..unmoved, gaps_end + shift);
            (unmoved, gaps_end, shift) = (gaps_end, gaps_end - found.gap as usize, shift - found.len as usize);
        }
        let mut position = 0;
        for found in self.matches.iter() {
            position += found.gap as usize;
            let (source, end) = (position - found.distance as usize, position + found.len as usize);
            while position < end {
                let count = (position - source).min(end - position);
                text.copy_within(source..source + count, position);
                position += count;
            }
        }
    }
}

/// The first of 64 places whose three bytes pass a test that one in 32 does; the very first if none does.
#[inline(always)]
fn first_anchor(cpu: Cpu, plain: &[u8], chunk: usize) -> usize {
    let [a, b, c]: [[u8; 64]; 3] = [load(plain, chunk), load(plain, chunk + 1), load(plain, chunk + 2)];
    let mixed = std::array::from_fn(|i| (a[i].wrapping_add(a[i]).wrapping_add(b[i]) ^ c[i]).wrapping_add(c[i] >> 3));
    cpu.mask(&mixed, |byte| byte % 32 == 11).trailing_zeros() as usize % 64
}

/// Unseeded, since the matches found depend on it. A slot is never probed twice, so collisions cost no time.
#[inline(always)]
fn hash(bytes: &[u8]) -> u64 {
    let mix = |hash: u64, &word| (hash.rotate_left(29) ^ u64::from_le_bytes(word)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    bytes.as_chunks().0.iter().fold(0, mix)
}
