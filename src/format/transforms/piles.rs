//! A block as stretches, each of which belongs to a pile. A pile is its stretches in a row.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::repeats::Residue;
use crate::entropy::range::{Model, RangeDecoder, RangeEncoder, SYMBOLS};
use crate::machine::buffer::{Buffer, table};

pub(crate) const MAX_PILES: usize = SYMBOLS;

/// The most stretches that a block of `plain_len` bytes may list.
pub(crate) fn max_stretches(plain_len: usize) -> usize {
    MAX_PILES + plain_len / 16
}

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Stretch {
    pub(crate) pile: u32,
    pub(crate) len: u32,
}

/// Each stretch's pile, and its place in the block.
pub(crate) fn placed(stretches: &[Stretch]) -> impl Iterator<Item = (usize, Range<usize>)> + Clone {
    stretches.iter().scan(0, |end, stretch| {
        let start = std::mem::replace(end, *end + stretch.len as usize);
        Some((stretch.pile as usize, start..*end))
    })
}

pub(crate) fn places_of(stretches: &[Stretch], pile: usize) -> impl Iterator<Item = Range<usize>> + Clone {
    placed(stretches).filter(move |stretch| stretch.0 == pile).map(|stretch| stretch.1)
}

pub(crate) fn gather<'a>(plain: &'a [u8], stretches: &[Stretch], pile: usize) -> Residue<'a> {
    let places = places_of(stretches, pile);
    if let [Some(only), None] = [0, 1].map(|index| places.clone().nth(index)) {
        return Residue::Whole(&plain[only]);
    }
    let mut bytes = Buffer::with_capacity(places.clone().map(|place| place.len()).sum());
    places.for_each(|place| bytes.extend(&plain[place]));
    Residue::Copied(bytes)
}

/// The reverse of [`gather`]. `None` unless `bytes` come out even.
pub(crate) fn scatter(mut bytes: &[u8], stretches: &[Stretch], pile: usize, plain: &mut [u8]) -> Option<()> {
    for place in places_of(stretches, pile) {
        plain[place.clone()].copy_from_slice(bytes.split_off(..place.len())?);
    }
    bytes.is_empty().then_some(())
}

/// By pile: which pile comes next, how long its stretches are, and how long the last one was.
struct Models {
    successors: Box<[Model; MAX_PILES]>,
    lens: Box<[Model; MAX_PILES]>,
    last_lens: [u32; MAX_PILES],
}

impl Models {
    fn new() -> Models {
        Models { successors: table(), lens: table(), last_lens: [0; MAX_PILES] }
    }
}

pub(crate) fn write(stretches: &[Stretch]) -> Buffer {
    let (mut coder, mut models, mut before) = (RangeEncoder::new(), Models::new(), 0);
    coder.put_count(stretches.len());
    for &Stretch { pile, len } in stretches {
        let pile = pile as usize;
        coder.put(&mut models.successors[std::mem::replace(&mut before, pile)], pile);
        let is_same = std::mem::replace(&mut models.last_lens[pile], len) == len;
        coder.put_number(&mut models.lens[pile], if is_same { 0 } else { len as usize });
    }
    coder.finish()
}

/// `None` unless they are in `pile_count` piles and come to `plain_len` bytes.
pub(crate) fn read(coded: &[u8], pile_count: usize, plain_len: usize) -> Option<Buffer<Stretch>> {
    let (mut coder, mut models, mut pile, mut left) = (RangeDecoder::new(coded), Models::new(), 0, plain_len);
    let mut stretches = Buffer::stale(coder.get_count(max_stretches(plain_len))?);
    for stretch in stretches.iter_mut() {
        pile = Some(coder.get(&mut models.successors[pile])).filter(|&pile| pile < pile_count)?;
        if let len @ 1.. = coder.get_number(&mut models.lens[pile]) {
            models.last_lens[pile] = len as u32;
        }
        *stretch = Stretch { pile: pile as u32, len: models.last_lens[pile] };
        left = left.checked_sub(stretch.len as usize)?;
    }
    (left == 0).then_some(stretches)
}
