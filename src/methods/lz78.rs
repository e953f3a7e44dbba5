//! `lz78`: the tags of each block, packed most significant bit first. An index is as wide as the number of
//! phrases so far, and the dictionary freezes at 65,535 of them.
//!
//! [`crate::dictionary::phrase_index`] says why encoding is fast. The decoder needs no dictionary of strings:
//! every phrase already lies in its output, so a tag is one wide copy and one byte.

use crate::dictionary::phrase_index::PhraseIndex;
use crate::entropy::bits::{BitWriter, PartialByte, bit_length, peek, top};
use crate::frame::{BlockCoder, Method};
use crate::machine::buffer::{Buffer, table};
use crate::machine::cpu::dispatch;

pub(crate) const METHOD: Method =
    Method { id: 2, default_block: 2 << 20, memory_per_byte: 6, coder: || Box::new(Packed::default()) };

pub(crate) const MAX_PHRASES: usize = u16::MAX as usize;

#[derive(Default)]
struct Packed {
    /// The start and the length of each phrase in the output.
    phrases: Option<Box<[[u32; 2]; MAX_PHRASES + 1]>>,
}

impl BlockCoder for Packed {
    fn encode(&mut self, plain: &[u8], out: &mut Buffer) -> Option<()> {
        let written = dispatch(
            #[inline(always)]
            |_| encode(plain, out.room(plain.len() + 2 * BitWriter::SLACK)),
        )?;
        out.advance(written);
        Some(())
    }

    fn decode(&mut self, coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
        let phrases = self.phrases.get_or_insert_with(table);
        dispatch(
            #[inline(always)]
            |_| decode(coded, phrases, out.room(plain_len + 16)),
        )?;
        out.advance(plain_len);
        Some(())
    }
}

#[inline(always)]
fn encode(plain: &[u8], room: &mut [u8]) -> Option<usize> {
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
fn decode(coded: &[u8], phrases: &mut [[u32; 2]; MAX_PHRASES + 1], room: &mut [u8]) -> Option<()> {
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
