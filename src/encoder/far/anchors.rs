//! Anchors: positions that a rolling gear hash of 32 bytes picks. They depend only on those bytes, so a copy of a text
//! has the same anchors wherever it lies.

use bytemuck::{Pod, Zeroable};

use crate::format::context_map::mix;
use crate::machine::buffer::Buffer;

/// Each byte is shifted out of the hash after this many more.
pub(super) const SPAN: usize = 32;
/// Anchors are at least this far apart, which bounds their number on any input.
const SPACING: usize = 16;

static GEAR: [u64; 256] = {
    let (mut gear, mut byte) = ([0; 256], 0);
    while byte < 256 {
        gear[byte] = mix(mix(mix(1, byte as u64), 0), 0);
        byte += 1;
    }
    gear
};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Anchor {
    pub(crate) hash: u64,
    /// Where the hashed bytes start.
    pub(crate) start: u64,
}

/// The anchors of `text`, which are about one position in `rarity`.
pub(crate) fn of(text: &[u8], rarity: u64) -> Buffer<Anchor> {
    let (mut anchors, bound) = (Buffer::with_capacity(text.len() / SPACING + 1), u64::MAX / rarity);
    let (mut hash, mut earliest) = (0u64, SPAN);
    for (bytes, offset) in text.as_chunks::<8>().0.iter().zip((0..).step_by(8)) {
        for (&byte, end) in bytes.iter().zip(offset + 1..) {
            hash = (hash << (64 / SPAN)).wrapping_add(GEAR[usize::from(byte)]);
            if hash < bound && end >= earliest {
                anchors.push(Anchor { hash: mix(mix(0, hash), 0), start: (end - SPAN) as u64 });
                earliest = end + SPACING;
            }
        }
    }
    anchors.release_spare();
    anchors
}
