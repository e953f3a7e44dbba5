//! A lazy parse of short text, which writes each step as soon as it has chosen it.

use crate::entropy::range::RangeEncoder;
use crate::format::context_map::mix;
use crate::format::short::lists::{LIST_BITS, LISTS, list_after};
use crate::format::short::models::Predict;
use crate::format::short::steps::{Coder, SHORTEST_MATCH, Source, Step};
use crate::format::short::{Pass, Run};
use crate::machine::buckets::Buckets;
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
/// top byte is more of the hash, which spares most looks at a text that would not match.
#[derive(Clone, Copy)]
struct Key {
    hash: u64,
    tag: u64,
}

impl Key {
    #[inline(always)]
    fn of(list: usize, text: &[u8]) -> Key {
        let hash = mix(0, u64::from(u32::from_le_bytes(load::<KEY_LEN>(text, 0))) << LIST_BITS | list as u64);
        Key { hash, tag: hash >> 56 << LIST_BITS | list as u64 }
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
    index.reset((base.lists().count() / 3).min(MOST_BUCKETS));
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
    /// Whether a match waits to see if the next byte has a better one.
    pub(super) is_lazy: bool,
}

/// The best step at some place.
#[derive(Clone, Copy)]
struct Found {
    step: Step,
    /// What it saves over literals.
    gain: usize,
    address: usize,
    key: Key,
}

impl Found {
    #[inline(always)]
    fn weigh(&mut self, source: Source, address: usize, len: usize, price: usize) {
        let gain = (LATE_LITERAL * len + (LITERAL - LATE_LITERAL) * len.min(16)).saturating_sub(price);
        if gain > self.gain && len >= SHORTEST_MATCH {
            *self = Found { step: Step { source, len }, gain, address, ..*self };
        }
    }
}

impl Parse<'_> {
    /// For the place `ahead` literals past the coder's, which is 0 or 1.
    #[inline(always)]
    fn search(&self, coder: &Coder<'_, impl Predict>, ahead: usize, aligned: usize) -> Found {
        let (here, rest) = (coder.address() + ahead, coder.from(coder.address()));
        let list = list_after(if ahead == 0 { coder.last() } else { coder.last() << 8 | u64::from(rest[0]) });
        let rest = &rest[ahead..];
        let key = Key::of(list, rest);
        let mut best = Found { step: Step::LITERAL, gain: 0, address: here, key };
        self.base_index.prefetch(key.hash);

        let [recent, older] = coder.distances();
        let usual = [(Source::Repeat, here - recent, REPEAT), (Source::Aligned, aligned, ALIGNED)];
        for (source, address, price) in usual.into_iter().chain([(Source::Older, here - older, OLDER)]) {
            let text = coder.from(address);
            if text.first_chunk::<SHORTEST_MATCH>() == rest.first_chunk() && address < here {
                best.weigh(source, address, common_prefix(text, rest), price);
            }
        }
        for index in [&*self.index, self.base_index] {
            for &item in index.get(key.hash).iter().filter(|&&item| item >> 44 == key.tag && item != 0) {
                let (entry, address) = ((item >> 24) as u32 & 0xF_FFFF, item as usize & 0xFF_FFFF);
                let price = LISTED + 4 * (coder.list_len(list) - entry as usize).ilog2() as usize;
                best.weigh(Source::Listed(entry), address, common_prefix(coder.from(address), rest), price);
            }
        }
        best
    }
}

impl Pass for Parse<'_> {
    /// How many bytes were copied from the base.
    type Output = usize;

    #[inline(always)]
    fn run(self, mut coder: Coder<'_, impl Predict>) -> usize {
        coder.fill(self.plain);
        let (mut aligned, mut waiting, mut from_base) = (coder.aligned(), None, 0);
        while !coder.is_done() {
            let mut found = match waiting.take() {
                Some(found) => found,
                None => self.search(&coder, 0, aligned),
            };
            if self.is_lazy && (SHORTEST_MATCH..NICE_LEN).contains(&found.step.len) {
                let next = self.search(&coder, 1, aligned);
                if next.gain > found.gain {
                    (found.step, waiting) = (Step::LITERAL, Some(next));
                }
            }
            found.key.file(self.index, coder.list_len(list_after(coder.last())), coder.address());
            coder.code(self.stream, found.step).expect("the match was found in the text");
            if found.step.len > 0 {
                aligned = coder.aligned();
                from_base += if found.address < coder.base_len() { found.step.len } else { 0 };
            }
        }
        coder.finish();
        from_base
    }
}
