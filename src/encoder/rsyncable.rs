//! Cuts that a small change to the input does not move.
//!
//! A piece ends at the anchor whose surroundings have the least hash. The usual rule, to cut where a hash is below a
//! threshold, makes pieces of very uneven lengths, and on some input never cuts. A least hash always exists, and stays
//! the same when the stretch that is searched slides a little.

use twox_hash::XxHash3_64;

use super::far::anchors;
use super::finders::novelty;

/// The cut is looked for in this many bytes, doubled until they have enough distinct strings. So a log gets long
/// pieces, which it needs to shrink well, and random keys get short ones, since those are dear to send again.
pub(super) const SHORTEST_LOOK: usize = 2 << 20;
const ENOUGH_NEW_STRINGS: usize = 1_200_000;
/// This many bytes before an anchor are hashed. Its own 32 may recur in every record, and would tie.
const SURROUNDINGS: usize = 256;
const RARITY: u64 = 256;
const LONGEST_LINE: usize = 4096;

pub(super) fn is_enough(plain: &[u8]) -> bool {
    novelty::of(plain).distinct >= ENOUGH_NEW_STRINGS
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
