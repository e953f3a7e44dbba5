//! Unpacks the codes and writes their phrases.

use super::{CODE_BITS, CODES};
use crate::error::{Error, Result};
use crate::machine::buffer::Buffer;
use crate::machine::cpu::dispatch;
use crate::machine::phrase_store::PhraseStore;
use crate::stream::{CHUNK, Coder, Mode};

type Store = PhraseStore<CODES>;

pub(crate) struct Decoder {
    store: Store,
    /// The bits of a code that is not yet whole: none, eight or four.
    bits: u32,
    bit_count: u32,
    offset: u64,
}

impl Decoder {
    pub(crate) fn new() -> Self {
        Decoder { store: Store::new(256, CODES), bits: 0, bit_count: 0, offset: 0 }
    }

    /// Takes one byte, which may complete a code.
    fn decode_carefully(&mut self, byte: u8, offset: u64, out: &mut Buffer) -> Result<()> {
        self.bits = self.bits << 8 | u32::from(byte);
        self.bit_count += 8;
        if let Some(spare) = self.bit_count.checked_sub(CODE_BITS) {
            let code = (self.bits >> spare) as u16;
            (self.bits, self.bit_count) = (self.bits & ((1 << spare) - 1), spare);
            let len =
                self.store.decode(code, out.room(Store::ROOM)).ok_or_else(|| self.store.bad_code(code, offset - 1))?;
            out.advance(len);
        }
        Ok(())
    }

    /// Takes four codes at a time, all of which exist once the dictionary is full. Returns the bytes taken.
    #[inline(always)]
    fn decode_frozen(&self, input: &[u8], out: &mut Buffer) -> usize {
        let wanted = CHUNK - out.len();
        let room = out.room(wanted + 4 * Store::ROOM);
        let (mut rest, mut written) = (input, 0);
        while written < wanted
            && let Some(&eight) = rest.first_chunk()
        {
            let codes = [52, 40, 28, 16].map(|shift| (u64::from_be_bytes(eight) >> shift) as u16 % CODES as u16);
            written += self.store.copy_all(codes, &mut room[written..])[3];
            rest = &rest[6..];
        }
        out.advance(written);
        input.len() - rest.len()
    }
}

impl Coder for Decoder {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        out.room(CHUNK + 4 * Store::ROOM);
        let mut taken = 0;
        while taken < input.len() && out.len() < CHUNK {
            if self.store.is_full() && self.bit_count == 0 {
                taken += dispatch(
                    #[inline(always)]
                    |_| self.decode_frozen(&input[taken..], out),
                );
            }
            self.decode_carefully(input[taken], self.offset + taken as u64, out)?;
            taken += 1;
        }
        self.offset += taken as u64;
        match (mode, self.bit_count, self.bits) {
            (Mode::Finish, 8, _) => Err(Error::truncated(self.offset, "the last code is incomplete")),
            (Mode::Finish, 4, 1..) => Err(Error::truncated(self.offset, "the last four bits are not zero padding")),
            _ => Ok(taken),
        }
    }
}
