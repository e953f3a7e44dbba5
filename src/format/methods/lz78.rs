//! `lz78`: the tags of each block, packed most significant bit first. An index is as wide as the number of
//! phrases so far, and the dictionary freezes at 65,535 of them.
//!
//! [`crate::machine::phrase_index`] says why encoding is fast. The decoder needs no dictionary of strings:
//! every phrase already lies in its output, so a tag is one wide copy and one byte.

use super::{Coded, Method, Needs};
use crate::entropy::bits::{BitWriter, PartialByte, bit_length, peek, top};
use crate::machine::buffer::{Buffer, load};
use crate::machine::cpu::dispatch;
use crate::machine::phrase_index::PhraseIndex;

pub(crate) static METHOD: Method =
    Method { id: 2, name: "lz78", tier: 0, needs: Needs { budget: 6, workspace: 1 }, decode };

pub(crate) const MAX_PHRASES: usize = u16::MAX as usize;

pub(crate) fn encode(plain: &[u8]) -> Option<Coded> {
    let mut payload = Buffer::stale(plain.len() + 2 * BitWriter::SLACK);
    let written = dispatch(
        #[inline(always)]
        |_| write_tags(plain, &mut payload),
    )?;
    payload.truncate(written);
    Some(Coded::new(&METHOD, payload))
}

fn decode(coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
    let mut starts = Buffer::stale(MAX_PHRASES + 2);
    dispatch(
        #[inline(always)]
        |_| read_tags(coded, starts.first_chunk_mut()?, out.room(plain_len + 16)),
    )?;
    out.advance(plain_len);
    Some(())
}

#[inline(always)]
fn write_tags(plain: &[u8], room: &mut [u8]) -> Option<usize> {
    let mut index = PhraseIndex::new(plain.len().min(MAX_PHRASES));
    let mut writer = BitWriter::new(room, PartialByte::default());
    // Leaving out the last byte splits a final known phrase without a special case.
    let (all_but_last, mut position, mut phrases) = (&plain[..plain.len() - 1], 0, 0);
    while position < plain.len() {
        let mut phrase = index.root(0);
        let vacancy = index.grow(&mut phrase, all_but_last, &mut position);
        writer.put(u64::from(index.code(phrase)) << 8 | u64::from(plain[position]), bit_length(phrases) + 8);
        position += 1;
        if let Some(vacancy) = vacancy.filter(|_| phrases < MAX_PHRASES as u32) {
            phrases += 1;
            index.insert(vacancy, phrases as u16);
        }
        if writer.len() >= plain.len() {
            return None;
        }
    }
    Some(writer.finish())
}

/// By phrase, and once more for the end of the last: where it starts in the output. Each follows the one before there.
type Starts = [u32; MAX_PHRASES + 2];

/// Fills all of `room` but its last 16 bytes.
#[inline(always)]
fn read_tags(coded: &[u8], starts: &mut Starts, room: &mut [u8]) -> Option<()> {
    let (plain_len, mut bit, mut written, mut count) = (room.len() - 16, 0, 0, 0);
    starts[..2].fill(0);
    while written < plain_len && count < MAX_PHRASES {
        let width = bit_length(count as u32) + 8;
        let tag = Some(top(peek(coded, bit), width)).filter(|&tag| tag >> 8 <= count as u64)?;
        written = write_tag(tag as u32, starts, room, written)?;
        (bit, count) = (bit + width as usize, count + 1);
        starts[count + 1] = written as u32;
    }
    // Now every tag has three bytes, and every index a phrase.
    let (mut rest, shift) = (coded.get(bit / 8..)?, 8 - bit % 8);
    while written < plain_len {
        let bytes = rest.first_chunk().copied().or_else(|| (!rest.is_empty()).then(|| load(rest, 0)))?;
        written = write_tag(u32::from_be_bytes(bytes) >> shift, starts, room, written)?;
        rest = rest.get(3..)?;
    }
    (written == plain_len && rest.len() == usize::from(shift < 8)).then_some(())
}

/// Returns where its bytes end.
#[inline(always)]
fn write_tag(tag: u32, starts: &Starts, room: &mut [u8], written: usize) -> Option<usize> {
    let index = usize::from((tag >> 8) as u16);
    let (start, len) = (starts[index] as usize, (starts[index + 1] - starts[index]) as usize);
    if len < 16 {
        let wide: [u8; 16] = *room.get(start..)?.first_chunk()?;
        let place = room.get_mut(written..)?.first_chunk_mut()?;
        *place = wide;
        place[len] = tag as u8;
    } else {
        *room.get_mut(written + len)? = tag as u8;
        room.copy_within(start..start + len, written);
    }
    Some(written + len + 1)
}
