//! Turns hits into copies. Every byte of a copy is compared with its source here, so a false hit does no harm.

use super::anchors::SPAN;
use super::runs::{Hit, Runs};
use crate::error::Result;
use crate::format::context_map::mix;
use crate::format::history::History;
use crate::format::transforms::copies::Copied;
use crate::machine::buffer::{Buffer, common_prefix, load};

/// Copies are at least this long on average, which keeps their list small.
const MEAN_LEN: usize = 64;
/// The least length of a copy that comes from no strong run.
const SHORTEST_ALONE: usize = 128;
/// The least lengths of a copy that follows another across a change: on the same diagonal, and on a new one.
const SHORTEST_RESUMED: usize = 8;
const SHORTEST_SHIFTED: usize = 16;
/// The end of a change is looked for within each of these lengths in turn. The first try keeps to the same diagonal.
const REACHES: [usize; 3] = [24, 256, 4096];
/// A copy is followed across changes for as long as the bytes copied pay for the gaps between them. At most this much
/// credit is carried forward, so that a long copy cannot pay for endless poor ones.
const MOST_CREDIT: isize = 512;
const LONGEST_READ: usize = 64 << 10;

pub(super) struct Search<'a, H> {
    block: &'a [u8],
    history: &'a mut H,
    /// For each byte of the block: 1 if a copy covers it.
    is_taken: Buffer,
    copies: Buffer<Copied>,
    /// What was last read of the history.
    read: Buffer,
}

impl<'a, H: History> Search<'a, H> {
    pub(super) fn new(block: &'a [u8], history: &'a mut H) -> Self {
        let (is_taken, read) = (Buffer::filled(block.len(), 0), Buffer::with_capacity(LONGEST_READ));
        Search { block, history, is_taken, copies: Buffer::with_capacity(block.len() / MEAN_LEN + 1), read }
    }

    /// `sequel` is a guess at the source of the block's start. All strong hits become copies before any is followed
    /// across a change, and likewise the weak ones, so that a poor diagonal cannot take bytes from a good one.
    pub(super) fn run(mut self, sequel: u64, runs: &Runs) -> Result<Buffer<Copied>> {
        let mut followed = 0;
        self.seed(0, sequel, SHORTEST_ALONE)?;
        for (hits, shortest) in [(&runs.strong, SPAN), (&runs.weak, SHORTEST_ALONE)] {
            hits.iter().try_for_each(|&Hit { source, start, .. }| self.seed(start as usize, source, shortest))?;
            (followed..self.copies.len()).try_for_each(|index| self.follow(self.copies[index]))?;
            followed = self.copies.len();
        }
        self.copies.sort_unstable_by_key(|copy| copy.start);
        Ok(self.copies)
    }

    fn seed(&mut self, start: usize, source: u64, shortest: usize) -> Result<()> {
        if let after @ 1.. = self.same_after(start, source)?
            && let before = self.same_before(start, source)?
            && before + after >= shortest
        {
            self.take(start - before, source - before as u64, before + after);
        }
        Ok(())
    }

    /// `None` if the list is full.
    fn take(&mut self, start: usize, source: u64, len: usize) -> Option<Copied> {
        let copy = Copied { source, start: start as u32, len: len as u32 };
        (self.copies.len() <= self.block.len() / MEAN_LEN).then(|| {
            self.is_taken[copy.place()].fill(1);
            self.copies.push(copy);
            copy
        })
    }

    fn follow(&mut self, mut last: Copied) -> Result<()> {
        let mut credit = MOST_CREDIT.min(last.len as isize);
        while let Some((start, source)) = self.resume(last)? {
            let (len, gap) = (self.same_after(start, source)?, start - last.place().end);
            let is_shifted = source != last.source + (start - last.place().start) as u64;
            let price = 2 * gap + if is_shifted { 2 * SHORTEST_SHIFTED } else { SHORTEST_RESUMED / 2 };
            credit = MOST_CREDIT.min(credit + len as isize - price as isize);
            let Some(copy) = (credit >= 0).then(|| self.take(start, source, len)).flatten() else { break };
            last = copy;
        }
        Ok(())
    }

    /// The first place after `last` at which the block and the history agree again, and its source.
    fn resume(&mut self, last: Copied) -> Result<Option<(usize, u64)>> {
        let (start, source) = (last.place().end, last.source + u64::from(last.len));
        let span = self.history.span_of(last.source);
        for reach in REACHES {
            let (ours, behind) = (self.free_after(start, reach), (source - span.start).min(reach as u64 / 8));
            if ours.len() < SHORTEST_RESUMED {
                break;
            }
            let theirs = self.fetch(source - behind, (behind + (span.end - source).min(reach as u64)) as usize)?;
            let mut pairs = ours.windows(SHORTEST_RESUMED).zip(theirs[behind as usize..].windows(SHORTEST_RESUMED));
            let resumed = pairs.position(|(a, b)| a == b);
            let before = &ours[..resumed.map_or(usize::MAX, |gap| gap + SHORTEST_SHIFTED - 1).min(ours.len())];
            let shifted = (reach > REACHES[0]).then(|| first_common(before, theirs)).flatten();
            if let Some((gap, place)) = shifted.or(resumed.map(|gap| (gap, behind as usize + gap))) {
                return Ok(Some((start + gap, source - behind + place as u64)));
            } else if ours.len() < reach && reach > REACHES[0] {
                break;
            }
        }
        Ok(None)
    }

    /// Up to `most` bytes of the block from `start` on, as far as no copy has them.
    fn free_after(&self, start: usize, most: usize) -> &'a [u8] {
        let marks = &self.is_taken[start..self.block.len().min(start + most)];
        &self.block[start..][..memchr::memchr(1, marks).unwrap_or(marks.len())]
    }

    fn free_before(&self, end: usize, most: usize) -> &'a [u8] {
        let start = end.saturating_sub(most);
        &self.block[memchr::memrchr(1, &self.is_taken[start..end]).map_or(start, |taken| start + taken + 1)..end]
    }

    fn fetch(&mut self, address: u64, len: usize) -> Result<&[u8]> {
        self.history.read(address, self.read.scratch(len))?;
        Ok(&self.read)
    }

    fn same_after(&mut self, start: usize, source: u64) -> Result<usize> {
        let room = self.history.span_of(source).end - source;
        in_growing_steps(room, |len, step| {
            let ours = self.free_after(start + len, step);
            Ok(common_prefix(ours, self.fetch(source + len as u64, ours.len())?))
        })
    }

    fn same_before(&mut self, start: usize, source: u64) -> Result<usize> {
        let room = source - self.history.span_of(source).start;
        in_growing_steps(room, |len, step| {
            let ours = self.free_before(start - len, step);
            let theirs = self.fetch(source - (len + ours.len()) as u64, ours.len())?;
            Ok(ours.iter().rev().zip(theirs.iter().rev()).take_while(|(a, b)| a == b).count())
        })
    }
}

/// The length of a match of at most `room` bytes. `compare` is told the length so far, and how many more to try.
fn in_growing_steps(room: u64, mut compare: impl FnMut(usize, usize) -> Result<usize>) -> Result<usize> {
    let mut len = 0;
    while let step @ 1.. = (room - len as u64).min((64 + len).min(LONGEST_READ) as u64) as usize {
        let same = compare(len, step)?;
        len += same;
        if same < step {
            break;
        }
    }
    Ok(len)
}

/// The first string of `ours` that `theirs` has too, and its first place there.
fn first_common(ours: &[u8], theirs: &[u8]) -> Option<(usize, usize)> {
    let mut places = Buffer::filled((4 * theirs.len()).next_power_of_two(), 0u16);
    let mask = places.len() - 1;
    let slot = |string: &[u8]| {
        let [first, second] = [0, 8].map(|skip| u64::from_le_bytes(load(string, skip)));
        (mix(mix(0, first), second) >> 40) as usize & mask
    };
    for (place, string) in theirs.windows(SHORTEST_SHIFTED).enumerate().rev() {
        places[slot(string)] = place as u16;
    }
    ours.windows(SHORTEST_SHIFTED).enumerate().find_map(|(gap, string)| {
        let place = usize::from(places[slot(string)]);
        theirs[place..].starts_with(string).then_some((gap, place))
    })
}
