//! LZ77 over bytes or the symbols of tokens: [`sequences`], two codes for the [`literals`], and the copying back.

pub(crate) mod literals;
pub(crate) mod ranked;
pub(crate) mod sequences;

use bytemuck::{Pod, Zeroable};

use super::bwt::Symbol;
use crate::machine::buffer::{Buffer, chunk, chunk_mut};
use crate::machine::cpu::{Cpu, dispatch, prefetch};
use sequences::Sequences;

/// This many symbols are copied at once, wanted or not.
pub(crate) const WIDE: usize = 32;
/// Sequences are read this far ahead of their copying. So a match is in the cache in time, and the copies fill the
/// waits of the entropy decoder.
const AHEAD: usize = 16;
/// The output is fetched this far beyond those.
const SYMBOLS_AHEAD: usize = 512;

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
            let (mut queue, mut read) = ([Sequence::zeroed(); AHEAD], 0);
            for index in 0..sequences.count + AHEAD {
                let Sequence { literals: run, len, distance } = queue[index % AHEAD];
                if index < sequences.count {
                    let next = reader.next();
                    prefetch(
                        room,
                        usize::wrapping_sub(usize::wrapping_add(read, next.literals as usize), next.distance as usize),
                    );
                    prefetch(room, usize::wrapping_add(read, SYMBOLS_AHEAD));
                    (queue[index % AHEAD], read) = (next, read.wrapping_add((next.literals + next.len) as usize));
                }
                if index >= AHEAD {
                    literals.put(cpu, room, written, run as usize)?;
                    written += run as usize;
                    copy_match(room, written, len as usize, distance as usize)?;
                    written += len as usize;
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
    } else if distance >= WIDE / 2 && len <= 8 * WIDE {
        while written < end {
            for half in [0, WIDE / 2] {
                let wide: [S; WIDE / 2] = *chunk(room, source + half)?;
                *chunk_mut(room, written + half)? = wide;
            }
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
