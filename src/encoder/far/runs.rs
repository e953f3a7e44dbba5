//! Groups the hits of the index into runs, and ranks them. The history may be slow to read, so only promising runs are
//! compared with it, and in the order in which it is stored.

use bytemuck::{Pod, Zeroable};

use super::anchors::Anchor;
use crate::machine::buffer::Buffer;

/// A run's *worth* is about how many bytes it would save: the bytes that each anchor stands for, divided by how often
/// the block itself has that anchor, since the block's own method pays for a repeated string only once. A run needs
/// `LEAST_WORTH` to be compared at all, and `STRONG` to be among the first.
const LEAST_WORTH: u64 = 128;
const STRONG: u64 = 1024;

/// An anchor that the history seems to have too.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Hit {
    pub(super) source: u64,
    pub(super) start: u32,
    worth: u32,
}

/// The hits of the strong runs, and those of the others. Both are in the order of the history.
pub(super) struct Runs {
    pub(super) strong: Buffer<Hit>,
    pub(super) weak: Buffer<Hit>,
}

impl Runs {
    pub(super) fn of(anchors: &[Anchor], rarity: u64, source_of: impl Fn(u64) -> Option<u64>) -> Runs {
        let counts = Counts::of(anchors);
        let hit = |anchor: &Anchor| {
            let (source, worth) = (source_of(anchor.hash)?, rarity / u64::from(counts.get(anchor.hash)));
            Some(Hit { source, start: anchor.start as u32, worth: worth as u32 })
        };
        let hits: Buffer<Hit> = anchors.iter().filter_map(hit).collect();
        drop(counts);
        let runs = || hits.chunk_by(|a, b| a.source + u64::from(b.start - a.start) == b.source);
        let bound = STRONG.max(2 * rarity);
        let [strong, weak] = [bound..u64::MAX, LEAST_WORTH..bound].map(|worths| {
            let mut chosen = Buffer::with_capacity(hits.len());
            let is_chosen = |run: &&[Hit]| worths.contains(&run.iter().map(|hit| u64::from(hit.worth)).sum());
            runs().filter(is_chosen).for_each(|run| chosen.extend(run));
            chosen.release_spare();
            chosen.sort_unstable_by_key(|hit| (hit.source, hit.start));
            chosen
        });
        Runs { strong, weak }
    }
}

/// A hash table of how often the block has each anchor. An entry has the count in its low byte, and 24 bits of the hash
/// above that.
struct Counts(Buffer<u32>);

impl Counts {
    fn of(anchors: &[Anchor]) -> Counts {
        let mut counts = Counts(Buffer::filled((2 * anchors.len()).next_power_of_two(), 0));
        for anchor in anchors {
            let (slot, count) = (counts.slot(anchor.hash), counts.find(anchor.hash).saturating_add(1));
            counts.0[slot] = anchor.hash as u32 & !0xFF | u32::from(count);
        }
        counts
    }

    fn slot(&self, hash: u64) -> usize {
        (hash >> 32) as usize & (self.0.len() - 1)
    }

    fn find(&self, hash: u64) -> u8 {
        u8::try_from(self.0[self.slot(hash)] ^ hash as u32 & !0xFF).unwrap_or(0)
    }

    fn get(&self, hash: u64) -> u8 {
        self.find(hash).max(1)
    }
}
