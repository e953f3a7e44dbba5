//! Takes long matches out of a block. Sorting would code them well too, but at a price in time for every
//! symbol and a fraction of a bit on top.

use std::ops::Deref;

use bytemuck::{Pod, Zeroable};

use crate::entropy::range::{Model, RangeDecoder, RangeEncoder};
use crate::machine::buffer::Buffer;

/// The shortest match that the format has, which bounds their number.
pub(crate) const SHORTEST: usize = 24;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Match {
    /// The bytes between the last match and this one.
    pub(crate) gap: u32,
    pub(crate) len: u32,
    pub(crate) distance: u32,
}

/// The matches of one block.
#[derive(Default)]
pub(crate) struct Repeats {
    pub(crate) matches: Buffer<Match>,
}

/// A block without its matches.
pub(crate) enum Residue<'a> {
    Whole(&'a [u8]),
    Copied(Buffer),
}

impl Residue<'_> {
    pub(crate) fn to_mut(&mut self) -> &mut [u8] {
        if let Residue::Whole(plain) = self {
            *self = Residue::Copied(Buffer::copy_of(plain));
        }
        match self {
            Residue::Whole(_) => unreachable!("it has been copied"),
            Residue::Copied(buffer) => buffer,
        }
    }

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

impl Repeats {
    /// The bytes in the matches.
    pub(crate) fn len(&self) -> usize {
        self.matches.iter().map(|found| found.len as usize).sum()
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
        Some(Repeats { matches })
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
