//! LZ77 over bytes or the symbols of tokens: [`sequences`], two codes for the [`literals`], and the copying back.

pub(crate) mod literals;
pub(crate) mod ranked;
pub(crate) mod sequences;

use bytemuck::{Pod, Zeroable};

use super::bwt::Symbol;
use crate::machine::buffer::Buffer;
use crate::machine::cpu::{Cpu, dispatch};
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

/// The literals of a block, as the decoder takes them.
pub(crate) trait Literals<S> {
    /// Puts the next `run` at `written`. It may spoil [`WIDE`] symbols from there.
    fn put(&mut self, cpu: Cpu, room: &mut [S], written: usize, run: usize) -> Option<()>;

    fn is_at_end(&self) -> bool;
}

/// Fills the empty `out` with `count` symbols. `literals` must come out even.
pub(crate) fn expand<S: Symbol>(
    sequences: &Sequences<'_>,
    literals: impl Literals<S>,
    count: usize,
    out: &mut Buffer<S>,
) -> Option<()> {
    let room = out.room(count + WIDE);
    dispatch(
        #[inline(always)]
        move |cpu| {
            let (mut reader, mut literals, mut written) = (sequences.reader(), literals, 0);
            // A batch at a time, so that the matches are in the cache by the time that they are copied.
            let mut batch = [Sequence::zeroed(); 32];
            while let batch @ [_, ..] = reader.fill(&mut batch, &room[..], written) {
                for sequence in batch {
                    let [run, len, distance] = [sequence.literals, sequence.len, sequence.distance].map(|n| n as usize);
                    literals.put(cpu, room, written, run)?;
                    copy_match(room, written + run, len, distance)?;
                    written += run + len;
                }
            }
            literals.put(cpu, room, written, count - written)?;
            (literals.is_at_end() && reader.is_at_end()).then_some(())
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
