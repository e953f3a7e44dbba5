//! Finds where the content of a text changes, and deals its stretches onto piles of like content, each of which gets
//! its own method. It goes by the bytes alone, and knows no format of archive.
//!
//! 1. Windows from all over the text show what [`kinds`] it has. If it is one, that is all.
//! 2. One pass cuts it into [`stretches`] of those kinds.
//! 3. [`merging`] puts the stretches on piles, by what keeping them apart would gain and lose.
//! 4. A block ends at each *seam* that no pile reaches across. What is left of more than one pile is gathered.

mod kinds;
mod merging;
mod stretches;

use std::ops::Range;

use crate::format::transforms::piles::{Stretch, placed};
use crate::machine::buffer::Buffer;
use kinds::{Histogram, Kinds};

/// Less than this has too few windows, and too little to gain.
const SHORTEST_TEXT: usize = 48 << 10;
/// A shorter stretch is cheaper as a pile than as a block.
const SHORTEST_BLOCK: usize = 64 << 10;
/// From this length on, a sample of short pieces is dealt first, and the whole only if the sample ends up with several
/// piles. Most logs have several kinds of line and yet end as one pile, and finding that out on the whole would take a
/// tenth of their time.
const LONG_TEXT: usize = 1 << 20;
const PIECE: usize = 8 << 10;

/// One block, and how it is dealt.
pub(crate) struct Deal {
    pub(crate) place: Range<usize>,
    /// Their piles are numbered in order of first use.
    pub(crate) stretches: Buffer<Stretch>,
}

impl Deal {
    pub(crate) fn whole(len: usize) -> Deal {
        Deal::of(0, &[Stretch { pile: 0, len: len as u32 }])
    }

    fn of(start: usize, dealt: &[Stretch]) -> Deal {
        let mut piles = Vec::new();
        let joined = dealt.chunk_by(|a, b| a.pile == b.pile).map(|run| {
            let known = piles.iter().position(|&pile| pile == run[0].pile);
            let pile = known.unwrap_or(piles.len()) as u32;
            piles.extend(known.is_none().then_some(run[0].pile));
            Stretch { pile, len: run.iter().map(|stretch| stretch.len).sum() }
        });
        let stretches: Buffer<Stretch> = joined.collect();
        Deal { place: start..start + stretches.iter().map(|stretch| stretch.len as usize).sum::<usize>(), stretches }
    }

    pub(crate) fn pile_count(&self) -> usize {
        self.stretches.iter().map(|stretch| stretch.pile as usize + 1).max().unwrap_or(0)
    }
}

/// The stretches of `text`, each with its pile.
fn stretches_of(text: &[u8]) -> Buffer<Stretch> {
    match kinds_of(text) {
        Some(kinds) if text.len() < LONG_TEXT || has_piles(&digest(text), &kinds) => piled(text, &kinds),
        _ => Deal::whole(text.len()).stretches,
    }
}

fn piled(text: &[u8], kinds: &Kinds) -> Buffer<Stretch> {
    let mut stretches = stretches::of(text, &kinds.prices);
    if stretches.len() > 1 {
        merging::merge(text, &mut stretches);
    }
    stretches
}

fn has_piles(text: &[u8], kinds: &Kinds) -> bool {
    piled(text, kinds).windows(2).any(|pair| pair[0].pile != pair[1].pile)
}

/// Short pieces from all over `text`. They share fewer strings than the whole does, so this sample errs towards piles,
/// and never hides them.
fn digest(text: &[u8]) -> Buffer {
    let (mut digest, count) = (Buffer::default(), (LONG_TEXT / 4 + text.len() / 32) / PIECE);
    text.chunks(text.len() / count).for_each(|stretch| digest.extend(&stretch[..PIECE.min(stretch.len())]));
    digest
}

/// For a text that may not be cut into blocks.
pub(crate) fn as_one(text: &[u8]) -> Deal {
    Deal::of(0, &stretches_of(text))
}

/// The blocks of `text`, in order.
pub(crate) fn deal(text: &[u8]) -> Vec<Deal> {
    let stretches = stretches_of(text);
    let (mut deals, mut first, mut start) = (Vec::new(), 0, 0);
    let mut ends = placed(&stretches).map(|(_, place)| place.end).enumerate();
    for seam in seams(stretches.iter().map(|stretch| stretch.pile as usize)) {
        let end = ends.find(|&(index, _)| index + 1 == seam).map_or(0, |(_, end)| end);
        if end - start >= SHORTEST_BLOCK && text.len() - end >= SHORTEST_BLOCK {
            deals.push(Deal::of(start, &stretches[first..seam]));
            (first, start) = (seam, end);
        }
    }
    deals.push(Deal::of(start, &stretches[first..]));
    deals
}

/// `None` if the text is all of one kind.
fn kinds_of(text: &[u8]) -> Option<Kinds> {
    (text.len() >= SHORTEST_TEXT).then(|| Kinds::of(text)).filter(|kinds| kinds.prices.len() > 1)
}

/// The indexes at which `labels` can be split with no label on both sides. Labels are below 64.
fn seams(labels: impl Iterator<Item = usize> + Clone) -> impl Iterator<Item = usize> {
    let (mut last_places, mut reach) = ([0; 64], 0);
    labels.clone().enumerate().for_each(|(place, label)| last_places[label] = place);
    labels.enumerate().filter_map(move |(place, label)| {
        let is_seam = reach < place;
        reach = reach.max(last_places[label]);
        is_seam.then_some(place)
    })
}

/// How much of `text` to code now, if more may follow. If a new kind of content has only just begun, it is better off
/// at the start of the next block. The reading of the input waits for this, so it looks only at the sampled windows.
#[inline(never)] // Its histograms would otherwise stay on the stack while a block is coded.
pub(crate) fn ripe_len(text: &[u8]) -> usize {
    let Some(Kinds { windows, .. }) = kinds_of(text) else { return text.len() };
    let sum = |windows: &[kinds::Window]| {
        let mut histogram: Histogram = [0; 256];
        windows.iter().for_each(|window| kinds::count(&text[window.place.clone()], &mut histogram));
        histogram
    };
    let late = seams(windows.iter().map(|window| window.kind)).filter(|&seam| 2 * seam > windows.len());
    let abrupt = late.filter_map(|seam| {
        let sides = [&windows[seam.saturating_sub(8)..seam], &windows[seam..windows.len().min(seam + 8)]].map(sum);
        let prices = sides.each_ref().map(kinds::prices_of);
        let between = windows[seam - 1].place.start..windows[seam].place.end;
        kinds::are_far_apart(&sides, &prices).then(|| stretches::seam(text, between, prices.each_ref()))
    });
    abrupt.last().unwrap_or(text.len())
}
