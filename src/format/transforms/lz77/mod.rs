//! LZ77 over bytes or the symbols of tokens: [`literals`] and [`sequences`], and the copying back.

pub(crate) mod literals;
pub(crate) mod sequences;

use bytemuck::{Pod, Zeroable};

use super::bwt::Symbol;
use crate::machine::buffer::Buffer;
use crate::machine::cpu::dispatch;
use sequences::Sequences;

/// This many symbols are copied at once, wanted or not.
pub(crate) const WIDE: usize = 16;

/// Some literals, and then a match.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Sequence {
    pub(crate) literals: u32,
    pub(crate) len: u32,
    pub(crate) distance: u32,
}

/// Fills the empty `out` with `count` symbols. `literals` must come out even.
pub(crate) fn expand<S: Symbol>(
    sequences: &Sequences<'_>,
    mut literals: Buffer<S>,
    count: usize,
    out: &mut Buffer<S>,
) -> Option<()> {
    let literal_count = literals.len();
    literals.extend(&[S::zeroed(); WIDE]);
    let (room, literals) = (out.room(count + WIDE), &*literals);
    dispatch(
        #[inline(always)]
        move |_| {
            let (mut reader, mut taken, mut written) = (sequences.reader(), 0, 0);
            // A batch at a time, so that the matches are in the cache by the time that they are copied.
            let mut batch = [Sequence::zeroed(); 32];
            while let batch @ [_, ..] = reader.fill(&mut batch, &room[..], written) {
                for sequence in batch {
                    let [run, len, distance] = [sequence.literals, sequence.len, sequence.distance].map(|n| n as usize);
                    if run <= WIDE {
                        room.get_mut(written..written + WIDE)?.copy_from_slice(literals.get(taken..taken + WIDE)?);
                    } else {
                        room.get_mut(written..written + run)?.copy_from_slice(literals.get(taken..taken + run)?);
                    }
                    (taken, written) = (taken + run, written + run);
                    copy_match(room, written, len, distance)?;
                    written += len;
                }
            }
            let rest = literals
                .get(taken..literal_count)
                .filter(|rest| written + rest.len() == count && reader.is_at_end())?;
            room[written..count].copy_from_slice(rest);
            Some(())
        },
    )?;
    out.advance(count);
    Some(())
}

#[inline(always)]
fn copy_match<S: Symbol>(room: &mut [S], mut written: usize, len: usize, distance: usize) -> Option<()> {
    let (mut source, end) = (written.checked_sub(distance)?, written + len);
    if end + WIDE > room.len() {
        return None;
    } else if distance >= WIDE && len <= 16 * WIDE {
        while written < end {
            let wide: [S; WIDE] = *room[source..].first_chunk()?;
            *room[written..].first_chunk_mut()? = wide;
            (source, written) = (source + WIDE, written + WIDE);
        }
    }
    // What has been copied doubles the period that can be copied next.
    while written < end {
        let count = (written - source).min(end - written);
        room.copy_within(source..source + count, written);
        written += count;
    }
    Some(())
}
