//! `lz78`: the tags of each block, packed most significant bit first. An index is as wide as the number of
//! phrases so far, and the dictionary freezes at 65,535 of them.
//!
//! [`crate::dictionary::phrase_index`] says why encoding is fast. The decoder needs no dictionary of strings:
//! every phrase already lies in its output, so a tag is one wide copy and one byte.

use super::{Coded, Method, Needs};
use crate::dictionary::phrase_index::PhraseIndex;
use crate::entropy::bits::{BitWriter, PartialByte, bit_length, peek, top};
use crate::machine::buffer::Buffer;
use crate::machine::cpu::dispatch;

pub(super) static METHOD: Method =
    Method { id: 2, name: "lz78", tier: 0, needs: Needs { budget: 6, workspace: 1 }, decode };

pub(crate) const MAX_PHRASES: usize = u16::MAX as usize;

pub(super) fn encode(plain: &[u8]) -> Option<Coded> {
    let mut payload = Buffer::stale(plain.len() + 2 * BitWriter::SLACK);
    let written = dispatch(
        #[inline(always)]
        |_| write_tags(plain, &mut payload),
    )?;
    payload.truncate(written);
    Some(Coded { method: &METHOD, payload })
}

fn decode(coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
    // The start and the length of each phrase in the output. Phrase 0 is empty.
    let mut phrases = Buffer::stale(MAX_PHRASES + 1);
    phrases[0] = [0, 0];
    dispatch(
        #[inline(always)]
        |_| read_tags(coded, phrases.first_chunk_mut()?, out.room(plain_len + 16)),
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

/// Fills all of `room` but its last 16 bytes.
#[inline(always)]
fn read_tags(coded: &[u8], phrases: &mut [[u32; 2]; MAX_PHRASES + 1], room: &mut [u8]) -> Option<()> {
    let plain_len = room.len() - 16;
    let (mut bit, mut written, mut count) = (0, 0, 0);
    while written < plain_len {
        let width = bit_length(count) + 8;
        let tag = top(peek(coded, bit), width);
        bit += width as usize;
        let index = (tag >> 8) as u16;
        let [start, len] = phrases[usize::from(index)].map(|field| field as usize);
        if u32::from(index) > count || written + len >= plain_len {
            return None;
        }
        if len <= 16 {
            room.copy_within(start..start + 16, written);
        } else {
            room.copy_within(start..start + len, written);
        }
        room[written + len] = tag as u8;
        if count < MAX_PHRASES as u32 {
            count += 1;
            phrases[usize::from(count as u16)] = [written as u32, len as u32 + 1];
        }
        written += len + 1;
    }
    (bit.div_ceil(8) == coded.len()).then_some(())
}
