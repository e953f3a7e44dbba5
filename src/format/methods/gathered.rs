//! `gathered`: a block of many kinds. Its stretches are dealt into [`piles`], and another method codes each of those.
//!
//! The heads of all parts come first, so that `--list` can name them from the first bytes of the payload.

use super::part::Head;
use super::{Coded, MODELLING, Method};
use crate::entropy::varint;
use crate::format::transforms::calls;
use crate::format::transforms::piles::{self, MAX_PILES, Stretch};
use crate::machine::buffer::Buffer;

pub(crate) static METHOD: Method = Method { id: 13, name: "gathered", tier: 4, needs: MODELLING, decode };

/// The most bytes that [`read_piles`] takes.
pub(crate) const LONGEST_HEADS: usize = 1 + MAX_PILES * 10;

pub(crate) struct Pile {
    pub(crate) has_absolute_calls: bool,
    pub(crate) head: Head,
}

/// A payload as it is put together, a pile at a time.
pub(crate) struct Writer<'a> {
    plain: &'a [u8],
    stretches: &'a [Stretch],
    piles: Vec<Pile>,
    payloads: Vec<Buffer>,
}

impl<'a> Writer<'a> {
    pub(crate) fn new(plain: &'a [u8], stretches: &'a [Stretch]) -> Self {
        Writer { plain, stretches, piles: Vec::new(), payloads: Vec::new() }
    }

    /// Has `encode` code the next pile. `is_code` is shown it first, and says whether to make its calls absolute.
    pub(crate) fn add(&mut self, is_code: fn(&[u8]) -> bool, encode: impl FnOnce(&[u8]) -> Option<Coded>) -> &Pile {
        let mut bytes = piles::gather(self.plain, self.stretches, self.piles.len());
        let has_absolute_calls = is_code(&bytes);
        if has_absolute_calls {
            calls::make_absolute(bytes.to_mut());
        }
        let coded = encode(&bytes);
        let head = Head::of(&bytes, coded.as_ref());
        let mut payload =
            coded.filter(|_| !head.is_stored()).map_or_else(|| bytes.into_buffer(), |coded| coded.payload);
        payload.compact();
        self.payloads.push(payload);
        self.piles.push_mut(Pile { has_absolute_calls, head })
    }

    pub(crate) fn finish(self) -> Coded {
        let (list, parts_len) =
            (piles::write(self.stretches), self.payloads.iter().map(|part| part.len()).sum::<usize>());
        let mut payload = Buffer::with_capacity(LONGEST_HEADS + list.len() + 8 + parts_len);
        payload.push(self.piles.len() as u8);
        for pile in &self.piles {
            payload.push(pile.has_absolute_calls.into());
            pile.head.write(&mut payload);
        }
        varint::put_section(&mut payload, &list);
        self.payloads.iter().for_each(|part| payload.extend(part));
        Coded::new(&METHOD, payload)
    }
}

/// Takes the heads off the front of a payload.
pub(crate) fn read_piles(coded: &mut &[u8], plain_len: usize) -> Option<Vec<Pile>> {
    let count = Some(usize::from(*coded.split_off_first()?)).filter(|&count| count <= MAX_PILES)?;
    let mut left = plain_len;
    let read_pile = |_| {
        let has_absolute_calls = *coded.split_off_first().filter(|&&filter| filter <= 1)? == 1;
        let head = Head::take(coded, &METHOD, left)?;
        left -= head.plain_len;
        Some(Pile { has_absolute_calls, head })
    };
    (0..count).map(read_pile).collect()
}

fn decode(mut coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
    let piles = read_piles(&mut coded, plain_len)?;
    let stretches = piles::read(varint::take_section(&mut coded)?, piles.len(), plain_len)?;
    for (number, pile) in piles.iter().enumerate() {
        let mut bytes = pile.head.decode(&mut coded)?;
        if pile.has_absolute_calls {
            calls::make_relative(&mut bytes);
        }
        piles::scatter(&bytes, &stretches, number, out.room(plain_len))?;
    }
    coded.is_empty().then(|| out.advance(plain_len))
}
