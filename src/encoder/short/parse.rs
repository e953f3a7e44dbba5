//! A lazy parse of short text, which writes each step as soon as it has chosen it.

use crate::entropy::range::RangeEncoder;
use crate::format::context_map::mix;
use crate::format::short::lists::{LIST_BITS, LISTS, list_after};
use crate::format::short::models::Predict;
use crate::format::short::steps::{Coder, SHORTEST_MATCH, Source, Step};
use crate::format::short::{Pass, Run};
use crate::machine::buckets::{Buckets, WAYS};
use crate::machine::buffer::{common_prefix, load};

/// A listed source is looked up by this many bytes. With three, records are no smaller and prose is 1% larger.
const KEY_LEN: usize = 4;
/// A match of this length is taken at once.
const NICE_LEN: usize = 32;
const MOST_BUCKETS: usize = 1 << 17;

/// About what things cost, in quarters of a bit. Past its first 16 bytes, a match saves only a part of the next match.
const LITERAL: usize = 16;
const LATE_LITERAL: usize = 6;
const REPEAT: usize = 20;
const ALIGNED: usize = 24;
const OLDER: usize = 32;
/// The bits of the rank come on top of this.
const LISTED: usize = 36;

/// A place that the index knows is one word: its list, its number in that, and its address, in 12, 20 and 24 bits. The
/// top byte is more of the hash, and never 0. That spares most looks at a text that would not match.
#[derive(Clone, Copy)]
struct Key {
    hash: u64,
    tag: u64,
}

impl Key {
    #[inline(always)]
    fn of(list: usize, text: &[u8]) -> Key {
        let hash = mix(0, u64::from(u32::from_le_bytes(load::<KEY_LEN>(text, 0))) << LIST_BITS | list as u64);
        Key { hash, tag: (hash >> 56 | 1) << LIST_BITS | list as u64 }
    }

    #[inline(always)]
    fn list(self) -> usize {
        self.tag as usize % LISTS
    }

    /// The format's limits keep `entry` and `address` within their bits.
    #[inline(always)]
    fn file(self, index: &mut Buckets, entry: usize, address: usize) {
        index.insert(self.hash, self.tag << 44 | (entry as u64) << 24 | address as u64);
    }
}

/// The index of all that a dictionary has listed.
pub(super) fn index_of(base: &Run) -> Buckets {
    let mut index = Buckets::default();
    index.reset((base.lists().count() / 4).min(MOST_BUCKETS));
    for list in 0..LISTS {
        for (entry, &address) in base.lists().of(list).iter().enumerate() {
            Key::of(list, &base.text()[address as usize..]).file(&mut index, entry, address as usize);
        }
    }
    index
}

pub(super) struct Parse<'a> {
    pub(super) plain: &'a [u8],
    pub(super) stream: &'a mut RangeEncoder,
    pub(super) index: &'a mut Buckets,
    pub(super) base_index: &'a Buckets,
}

/// The best step at some place.
#[derive(Clone, Copy)]
struct Found {
    step: Step,
    /// What it saves over literals.
    gain: usize,
    address: usize,
}

impl Found {
    #[inline(always)]
    fn weigh(&mut self, source: Source, address: usize, len: usize, price: usize) {
        let gain = (LATE_LITERAL * len + (LITERAL - LATE_LITERAL) * len.min(16)).saturating_sub(price);
        if gain > self.gain && len >= SHORTEST_MATCH {
            *self = Found { step: Step { source, len }, gain, address };
        }
    }
}

impl Parse<'_> {
    /// That of the place `ahead` bytes past the coder's.
    #[inline(always)]
    fn key_at(&self, coder: &Coder<'_, impl Predict>, ahead: usize) -> Key {
        let text = coder.from(coder.address() + ahead - 2);
        let key = Key::of(list_after(u16::from_be_bytes(load(text, 0)).into()), &text[2..]);
        self.base_index.prefetch(key.hash);
        key
    }

    /// For the place `ahead` literals past the coder's, which has that `key`.
    #[inline(always)]
    fn search(&self, coder: &Coder<'_, impl Predict>, ahead: usize, key: Key, aligned: usize) -> Found {
        let here = coder.address() + ahead;
        let (rest, mut best) = (coder.from(here), Found { step: Step::LITERAL, gain: 0, address: here });
        // Most places have no match, and each kind of source is ruled out by one branch.
        let [recent, older] = coder.distances();
        let usual = [
            (Source::Repeat, here - recent, REPEAT),
            (Source::Aligned, aligned, ALIGNED),
            (Source::Older, here - older, OLDER),
        ];
        let pair = coder.pair_at(here);
        for way in set_bits(usual.map(|(_, address, _)| (coder.pair_at(address) == pair) & (address < here))) {
            let (source, address, price) = usual[way];
            best.weigh(source, address, common_prefix(coder.from(address), rest), price);
        }
        let items: [u64; 2 * WAYS] = bytemuck::cast([self.index.get(key.hash), self.base_index.get(key.hash)]);
        let ways = set_bits(items.map(|item| item >> 44 == key.tag));
        ways.clone().for_each(|way| coder.prefetch(items[way] as usize & 0xFF_FFFF));
        for way in ways {
            let (entry, address) = ((items[way] >> 24) as u32 & 0xF_FFFF, items[way] as u32 & 0xFF_FFFF);
            let price = LISTED + 4 * (coder.list_len(key.list()) - entry as usize).ilog2() as usize;
            let len = common_prefix(coder.from(address as usize), rest);
            best.weigh(Source::Listed { entry, address }, address as usize, len, price);
        }
        best
    }
}

/// The places of the flags that are set.
#[inline(always)]
fn set_bits<const N: usize>(flags: [bool; N]) -> impl Iterator<Item = usize> + Clone {
    let mut mask = (0..N).fold(0u32, |mask, place| mask | u32::from(flags[place]) << place);
    std::iter::from_fn(move || {
        let place = (mask != 0).then_some(mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        place
    })
}

impl Pass for Parse<'_> {
    /// How many bytes were copied from the base.
    type Output = usize;

    #[inline(always)]
    fn run(self, mut coder: Coder<'_, impl Predict>) -> usize {
        coder.fill(self.plain);
        let (mut key, mut aligned, mut waiting, mut from_base) = (self.key_at(&coder, 0), coder.aligned(), None, 0);
        while !coder.is_done() {
            // Each key is made as early as it can be, so that its bucket is fetched meanwhile.
            let mut next_key = self.key_at(&coder, 1);
            let mut found = match waiting.take() {
                Some(found) => found,
                None => self.search(&coder, 0, key, aligned),
            };
            if found.step.len > 0 {
                let key_after = self.key_at(&coder, found.step.len);
                if found.step.len < NICE_LEN {
                    waiting = Some(self.search(&coder, 1, next_key, aligned)).filter(|next| next.gain > found.gain);
                }
                match waiting {
                    Some(_) => found.step = Step::LITERAL,
                    None => next_key = key_after,
                }
            }
            key.file(self.index, coder.list_len(key.list()), coder.address());
            coder.code(self.stream, found.step).expect("the match was found in the text");
            key = next_key;
            if found.step.len > 0 {
                aligned = coder.aligned();
                from_base += if found.address < coder.base_len() { found.step.len } else { 0 };
            }
        }
        coder.finish();
        from_base
    }
}
