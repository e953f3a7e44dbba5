//! Parses greedily, and clears the dictionary when `compress` would.

use super::{BLOCK_MODE, CLEAR, FIRST_BLOCK_MODE_CODE, FIRST_WIDTH, GROUP};
use crate::error::Result;
use crate::machine::buffer::Buffer;
use crate::machine::phrase_index::{Phrase, PhraseIndex};
use crate::stream::{CHUNK, Coder, Mode, at_most, gather, signature};

/// Input bytes between two looks at the ratio, once the dictionary is full.
const CHECK_GAP: u64 = 10_000;

/// The first bytes wait until there are this many. An input that ends sooner gets an index to match, since the
/// page faults of a full one would take longer than all else.
const SHORT_INPUT: usize = 8 << 10;

pub(crate) struct Encoder {
    /// The first bytes; `None` once the index has its size.
    opening: Option<Vec<u8>>,
    index: PhraseIndex,
    max_width: u32,
    next_code: usize,
    /// What has been read but not yet written.
    phrase: Option<Phrase>,
    packer: Packer,
    read: u64,
    next_check: u64,
    best_ratio: u64,
}

/// Collects codes into groups.
struct Packer {
    group: [u16; GROUP],
    in_group: usize,
    width: u32,
    written: u64,
}

impl Packer {
    #[inline(always)]
    fn put(&mut self, code: u16, out: &mut Buffer) {
        self.group[self.in_group % GROUP] = code;
        self.in_group += 1;
        if self.in_group == GROUP {
            self.write_group(self.width as usize, out);
        }
    }

    #[inline(always)]
    fn write_group(&mut self, len: usize, out: &mut Buffer) {
        let half = |codes: &[u16]| codes.iter().rev().fold(0, |bits, &code| bits << self.width | u64::from(code));
        let bits = u128::from(half(&self.group[..4])) | u128::from(half(&self.group[4..])) << (4 * self.width);
        out.room(16).copy_from_slice(&bits.to_le_bytes());
        out.advance(len);
        self.written += len as u64;
        (self.group, self.in_group) = ([0; GROUP], 0);
    }

    fn clear(&mut self, out: &mut Buffer) {
        self.put(CLEAR, out);
        if self.in_group > 0 {
            self.write_group(self.width as usize, out);
        }
        self.width = FIRST_WIDTH;
    }

    fn bits_in_group(&self) -> usize {
        self.in_group * self.width as usize
    }

    fn finish(&mut self, out: &mut Buffer) {
        self.write_group(self.bits_in_group().div_ceil(8), out);
    }
}

impl Encoder {
    pub(crate) fn new(max_width: u32) -> Self {
        Encoder {
            opening: Some(Vec::new()),
            index: PhraseIndex::new(0),
            max_width,
            next_code: FIRST_BLOCK_MODE_CODE,
            phrase: None,
            packer: Packer { group: [0; GROUP], in_group: 0, width: FIRST_WIDTH, written: 0 },
            read: 0,
            next_check: CHECK_GAP,
            best_ratio: 0,
        }
    }

    fn write_header(&mut self, out: &mut Buffer) {
        if self.packer.written == 0 {
            out.extend(signature::UNIX_COMPRESS);
            out.push(BLOCK_MODE | self.max_width as u8);
            self.packer.written = super::HEADER_LEN as u64;
        }
    }

    fn encode(&mut self, input: &[u8], out: &mut Buffer) {
        let Some(&first) = input.first() else { return };
        out.room(2 * input.len() + 1024);
        let capacity = 1 << self.max_width;
        let mut position = usize::from(self.phrase.is_none());
        let mut phrase = self.phrase.unwrap_or(self.index.root(first));
        while let Some(vacancy) = self.index.grow(&mut phrase, input, &mut position) {
            self.packer.put(self.index.code(phrase), out);
            phrase = self.index.root(input[position]);
            position += 1;
            if self.next_code < capacity {
                self.index.insert(vacancy, self.next_code as u16);
                // In block mode this falls on a group's end, so there is nothing to skip.
                self.packer.width += u32::from(self.next_code == 1 << self.packer.width);
                self.next_code += 1;
            }
            if self.next_code == capacity && self.read + position as u64 >= self.next_check {
                self.check_ratio(self.read + position as u64, out);
            }
        }
        self.phrase = Some(phrase);
        self.read += input.len() as u64;
    }

    /// Clears when the ratio has fallen. The rounding is that of `compress`, as any other would clear at
    /// other places and now and then give a larger file.
    #[cold]
    fn check_ratio(&mut self, read: u64, out: &mut Buffer) {
        self.next_check = read + CHECK_GAP;
        let written = self.packer.written + self.packer.bits_in_group() as u64 / 8;
        let ratio = if read < 1 << 23 { (read << 8) / written } else { read / (written >> 8).max(1) };
        if ratio >= self.best_ratio {
            self.best_ratio = ratio;
        } else {
            self.best_ratio = 0;
            self.index.clear();
            self.next_code = FIRST_BLOCK_MODE_CODE;
            self.packer.clear(out);
        }
    }
}

impl Coder for Encoder {
    fn process(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        let mut taken = 0;
        if let Some(mut opening) = self.opening.take() {
            taken = gather(&mut opening, SHORT_INPUT, input);
            if mode == Mode::Run && opening.len() < SHORT_INPUT {
                self.opening = Some(opening);
                return Ok(taken);
            }
            self.index = PhraseIndex::new(if mode == Mode::Finish { opening.len() } else { 1 << self.max_width });
            self.write_header(out);
            self.encode(&opening, out);
        }
        let input = at_most(&input[taken..], CHUNK);
        self.encode(input, out);
        if mode == Mode::Finish
            && let Some(phrase) = self.phrase.take()
        {
            self.packer.put(self.index.code(phrase), out);
            self.packer.finish(out);
        }
        Ok(taken + input.len())
    }

    /// Ends on a code that an empty dictionary does not hold.
    fn abort(&mut self, out: &mut Buffer) {
        self.write_header(out);
        self.packer.clear(out);
        self.packer.put((1 << FIRST_WIDTH) - 1, out);
        self.packer.finish(out);
    }
}
