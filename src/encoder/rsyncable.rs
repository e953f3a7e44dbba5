//! Cuts that a small change to the input does not move.
//!
//! A piece ends at the anchor whose surroundings have the least hash. A cut by a threshold would come too soon or too
//! late as often as not, and never on some input. The least is always there, and stays when its stretch slides a little.

use twox_hash::XxHash3_64;

use super::far::anchors;
use super::finders::novelty;

/// The cut is looked for in this many bytes, or in twice as many until they have enough new strings. So a piece of a log
/// is long, which it needs to shrink well, and one of random keys is short, as it would be dear to send again.
pub(super) const SHORTEST_LOOK: usize = 2 << 20;
const ENOUGH_NEW_STRINGS: usize = 1_200_000;
/// An anchor's own bytes come again in most records. This many seldom do.
const SURROUNDINGS: usize = 256;
const RARITY: u64 = 256;
const LONGEST_LINE: usize = 4096;

pub(super) fn is_enough(plain: &[u8]) -> bool {
    novelty::of(plain).distinct[0] >= ENOUGH_NEW_STRINGS
}

/// How much to take, which is at least a quarter. It is whole lines, if there are any.
pub(super) fn piece_len(plain: &[u8]) -> usize {
    let (least, most) = (plain.len().div_ceil(4), plain.len());
    let anchors = anchors::of(&plain[least..], RARITY.min(most as u64 / 64 + 1));
    let ends = anchors.iter().map(|anchor| least + anchor.start as usize);
    let Some(end) = ends.min_by_key(|&end| XxHash3_64::oneshot(&plain[end.saturating_sub(SURROUNDINGS)..end])) else {
        return most;
    };
    memchr::memchr(b'\n', &plain[end..most.min(end + LONGEST_LINE)]).map_or(end, |line_end| end + line_end + 1)
}
