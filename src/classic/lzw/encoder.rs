//! Grows the dictionary, hands over to its frozen form, and packs the codes.

use super::full::Frozen;
use super::{CODE_BITS, CODES};
use crate::entropy::bits::{BitWriter, PartialByte};
use crate::error::Result;
use crate::machine::buffer::Buffer;
use crate::machine::cpu::dispatch;
use crate::machine::phrase_index::{Phrase, PhraseIndex};
use crate::stream::{CHUNK, Coder, Mode, at_most};

pub(crate) struct Encoder {
    dictionary: Dictionary,
    codes: Vec<u16>,
    partial: PartialByte,
}

enum Dictionary {
    Growing(Growing),
    Frozen(Frozen),
    Finished,
}

struct Growing {
    index: PhraseIndex,
    /// The (prefix code, last byte) of each entry from 256 on.
    entries: Vec<(u16, u8)>,
    /// What has been read but not yet written.
    phrase: Option<Phrase>,
}

impl Growing {
    /// Codes `input` until it ends or the dictionary is full, and returns how much it took.
    fn encode(&mut self, input: &[u8], codes: &mut Vec<u16>) -> usize {
        let Some(&first) = input.first() else { return 0 };
        let mut position = usize::from(self.phrase.is_none());
        let phrase = self.phrase.get_or_insert(self.index.root(first));
        while self.entries.len() < CODES - 256
            && let Some(vacancy) = self.index.grow(phrase, input, &mut position)
        {
            let (code, byte) = (self.index.code(*phrase), input[position]);
            codes.push(code);
            self.index.insert(vacancy, 256 + self.entries.len() as u16);
            self.entries.push((code, byte));
            *phrase = self.index.root(byte);
            position += 1;
        }
        position
    }

    fn pending_code(&self) -> Option<u16> {
        self.phrase.map(|phrase| self.index.code(phrase))
    }
}

impl Encoder {
    pub(crate) fn new() -> Self {
        let growing = Growing { index: PhraseIndex::new(CODES), entries: Vec::new(), phrase: None };
        Encoder { dictionary: Dictionary::Growing(growing), codes: Vec::new(), partial: PartialByte::default() }
    }

    #[inline(always)]
    fn pack(&mut self, out: &mut Buffer) {
        let mut writer = BitWriter::new(out.room(2 * self.codes.len() + BitWriter::SLACK), self.partial);
        let (fours, rest) = self.codes.as_chunks::<4>();
        for four in fours {
            writer.put(four.iter().fold(0, |bits, &code| bits << CODE_BITS | u64::from(code)), 4 * CODE_BITS);
        }
        rest.iter().for_each(|&code| writer.put(code.into(), CODE_BITS));
        let written;
        (written, self.partial) = writer.pause();
        out.advance(written);
        self.codes.clear();
    }
}

impl Coder for Encoder {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        let mut input = at_most(input, CHUNK);
        let pending_code = match &mut self.dictionary {
            Dictionary::Growing(growing) => {
                input = &input[..growing.encode(input, &mut self.codes)];
                let pending_code = growing.pending_code();
                if let Some(code) = pending_code.filter(|_| growing.entries.len() == CODES - 256) {
                    self.dictionary = Dictionary::Frozen(Frozen::new(&growing.entries, code));
                }
                pending_code
            }
            Dictionary::Frozen(frozen) => Some(frozen.encode(input, &mut self.codes)),
            Dictionary::Finished => None,
        };
        if mode == Mode::Finish {
            self.codes.extend(pending_code);
            self.dictionary = Dictionary::Finished;
        }
        dispatch(
            #[inline(always)]
            |_| self.pack(out),
        );
        if mode == Mode::Finish {
            out.extend(std::mem::take(&mut self.partial).padded().as_slice());
        }
        Ok(input.len())
    }

    /// Leaves a length of 1 mod 3, which an odd number of codes has already.
    fn abort(&mut self, out: &mut Buffer) {
        if self.partial.padded().is_none() {
            out.push(0);
        }
    }
}
