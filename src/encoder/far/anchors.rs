//! Places that are chosen by the 32 bytes before them, with a gear hash.

use bytemuck::{Pod, Zeroable};

use crate::format::context_map::mix;
use crate::machine::buffer::Buffer;

/// Each byte is shifted out of the hash after this many more.
pub(super) const SPAN: usize = 32;
/// The least distance between two, which bounds their number on any input.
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
    /// Of the bytes that it is the hash of.
    pub(crate) start: u64,
}

/// About one place in `rarity`.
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
