//! Finds long repeats, which every method takes out of a block before it codes the rest. Only one position in each 64
//! bytes is hashed, the *anchor*. It is chosen by the bytes there, so two copies of a text often pick the same anchors,
//! wherever they start.

use crate::format::transforms::repeats::{Match, Repeats, SHORTEST};
use crate::machine::buffer::{Buffer, common_prefix, load};
use crate::machine::cpu::{Cpu, dispatch, prefetch};

const LONG: usize = 4096;
const HASHED: usize = 32;
/// The search for long repeats also hashes the bytes this far on, which is past the end of most lines.
const FURTHER: usize = 500;
/// A block this short is searched at every position, and for short matches too. Block sorting would code those poorly,
/// since its models have too little text to learn from.
const SHORT_BLOCK: usize = 16 << 10;

#[derive(Default)]
pub(crate) struct Found {
    pub(crate) repeats: Repeats,
    /// The bytes of the matches that were too short to take.
    passed_over: usize,
}

impl Found {
    /// Drops the matches unless together they cover `len` bytes.
    fn if_at_least(mut self, len: usize) -> Self {
        if self.repeats.len() < len {
            self.repeats.matches.clear();
        }
        self
    }

    /// The bytes that were seen to repeat, in the matches or not.
    fn seen_len(&self) -> usize {
        self.repeats.len() + self.passed_over
    }
}

/// Block sorting codes a repeat of under a kilobyte better than a match does, and loses context if it is taken out.
pub(crate) fn for_sorting(plain: &[u8]) -> Found {
    find(plain, 1024)
}

/// The mixing model predicts a shorter repeat at next to no cost.
pub(crate) fn for_mixing(plain: &[u8]) -> Found {
    find(plain, 512)
}

pub(crate) fn very_long(plain: &[u8]) -> Found {
    find(plain, 1 << 16)
}

/// Also takes out shorter repeats, if that saves the tokenizer more time than the search takes. The search for `long`
/// ones has come across a few of them, which is enough to tell.
pub(crate) fn for_fast_tokens(plain: &[u8], long: &Found) -> Option<Found> {
    (long.seen_len() > plain.len() / 256).then(|| find(plain, 256).if_at_least(plain.len() / 16))
}

/// Finds matches of `worthwhile` bytes or more. Shorter ones may be taken in a short block.
fn find(plain: &[u8], worthwhile: usize) -> Found {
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

/// Finds most matches of several pages. Taking them out copies the block, so none is returned unless together they are
/// a sixty-fourth of it.
pub(crate) fn long(plain: &[u8]) -> Found {
    let mut search = Search::with_slots(plain.len() / 256);
    dispatch(
        #[inline(always)]
        |cpu| search.at_anchors::<true>(cpu, plain, LONG),
    );
    search.found.if_at_least(plain.len() / 64)
}

struct Search {
    found: Found,
    /// The hash table. An entry has a position in its low 24 bits, and eight more bits of the hash in its top byte.
    seen: Buffer<u32>,
}

impl Search {
    fn with_slots(count: usize) -> Self {
        Search { found: Found::default(), seen: Buffer::filled(count.next_power_of_two(), 0) }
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
                (probes[count].0, count) = (chunk, count + 1);
                if ONLY_LONG {
                    [0, 64, FURTHER, FURTHER + 64].into_iter().for_each(|offset| prefetch(plain, chunk + offset));
                    // The steps are irregular. With even steps, two copies at some distances would never be sampled at
                    // the same offset.
                    chunk += 64 * (hash(&(chunk as u64 * chunk as u64).to_le_bytes()) >> 60) as usize;
                }
                chunk += 64;
            }
            for (anchor, key) in &mut probes[..count] {
                *anchor += first_anchor(cpu, plain, *anchor);
                *key = hash(&load::<HASHED>(plain, *anchor));
                if ONLY_LONG {
                    *key ^= hash(&load::<HASHED>(plain, *anchor + FURTHER)).rotate_left(7);
                }
                prefetch(&self.seen, self.slot(*key));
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
            self.found.repeats.matches.push(Match { gap, len, distance });
            anchor + ahead
        })
    }
}

/// The offset of the anchor among 64 positions: the first whose three bytes pass a test that one in 32 passes, or 0 if
/// none does.
#[inline(always)]
fn first_anchor(cpu: Cpu, plain: &[u8], chunk: usize) -> usize {
    let [a, b, c]: [[u8; 64]; 3] = [load(plain, chunk), load(plain, chunk + 1), load(plain, chunk + 2)];
    let mixed = std::array::from_fn(|i| (a[i].wrapping_add(a[i]).wrapping_add(b[i]) ^ c[i]).wrapping_add(c[i] >> 3));
    cpu.mask(&mixed, |byte| byte % 32 == 11).trailing_zeros() as usize % 64
}

/// It has no random seed, since the output depends on it. Colliding keys only overwrite each other, so no input can
/// make the table slow.
#[inline(always)]
fn hash(bytes: &[u8]) -> u64 {
    let mix = |hash: u64, &word| (hash.rotate_left(29) ^ u64::from_le_bytes(word)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    bytes.as_chunks().0.iter().fold(0, mix)
}
