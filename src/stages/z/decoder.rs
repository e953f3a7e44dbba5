//! Reads the header, and then one group of codes at a time.

use super::{BLOCK_MODE, CLEAR, FIRST_BLOCK_MODE_CODE, FIRST_WIDTH, GROUP, HEADER_LEN};
use crate::coding::buffer::{Buffer, load};
use crate::coding::cpu::dispatch;
use crate::coding::phrase_store::PhraseStore;
use crate::coding::signature;
use crate::error::{Error, ErrorKind, Result};
use crate::stream::{CHUNK, Coder, Mode, gather};

type Store = PhraseStore<{ 1 << 16 }>;

const RESERVED_FLAGS: u8 = 0x60;
const WIDTH_FLAGS: u8 = 0x1F;

/// Hears of each code, with its width and its phrase. A clear code has no phrase.
pub(crate) trait Listener: Send {
    fn hear(&mut self, code: u16, width: u32, phrase: &[u8]);
}

impl Listener for () {
    #[inline(always)]
    fn hear(&mut self, _: u16, _: u32, _: &[u8]) {}
}

pub(crate) struct Decoder<L> {
    /// A header or a group that is not yet whole.
    partial: Vec<u8>,
    body: Option<Body>,
    pub(crate) listener: L,
}

struct Body {
    store: Store,
    block_mode: bool,
    width: u32,
    max_width: u32,
    /// Where the next group starts.
    offset: u64,
}

impl Body {
    fn new(flags: u8) -> Result<Self> {
        let max_width = u32::from(flags & WIDTH_FLAGS);
        if flags & RESERVED_FLAGS != 0 {
            return Err(Error::new(ErrorKind::Unsupported, format!("reserved bits in the flags {flags:#04x}")).at(2));
        }
        if !(FIRST_WIDTH..=16).contains(&max_width) {
            let cause = format!("the widest code has {max_width} bits, and only 9 to 16 exist");
            return Err(Error::new(ErrorKind::Unsupported, cause).at(2));
        }
        let block_mode = flags & BLOCK_MODE != 0;
        let store = Store::new(if block_mode { FIRST_BLOCK_MODE_CODE } else { 256 }, 1 << max_width);
        // gzip widens a full 9-bit table once all the same, and files were written to match.
        Ok(Body { store, block_mode, width: FIRST_WIDTH, max_width: max_width.max(10), offset: HEADER_LEN as u64 })
    }

    /// Decodes up to `count` codes of the group that `bytes` starts with. Returns whether it skipped the rest.
    #[inline(always)]
    fn decode_group(
        &mut self,
        bytes: &[u8],
        count: usize,
        out: &mut Buffer,
        listener: &mut impl Listener,
    ) -> Result<bool> {
        let (width, start) = (self.width, self.offset);
        self.offset += u64::from(width);
        let widen_at = if width < self.max_width { 1 << width } else { usize::MAX };
        let group = u128::from_le_bytes(load(bytes, 0));
        let halves = [group as u64, (group >> (4 * width)) as u64];
        let codes: [u16; GROUP] =
            std::array::from_fn(|index| (halves[index / 4] >> (index as u32 % 4 * width) & ((1 << width) - 1)) as u16);
        let room = out.room(GROUP * Store::ROOM);
        let mut written = 0;
        // All codes of the widest kind exist once the dictionary is full.
        if count == GROUP && self.store.next_code() == 1 << width && self.store.is_full() && !codes.contains(&CLEAR) {
            let ends = self.store.copy_all(codes, room);
            for (code, end) in codes.into_iter().zip(ends) {
                listener.hear(code, width, room.get(std::mem::replace(&mut written, end)..end).unwrap_or_default());
            }
            out.advance(written);
            return Ok(false);
        }
        let mut outcome = Ok(false);
        for (&code, bit) in codes[..count].iter().zip((0..).step_by(width as usize)) {
            if code == CLEAR && self.block_mode && start + bit as u64 > HEADER_LEN as u64 {
                listener.hear(code, width, &[]);
                self.store.restart(FIRST_BLOCK_MODE_CODE);
                self.width = FIRST_WIDTH;
                outcome = Ok(true);
                break;
            }
            let Some(len) = self.store.decode(code, &mut room[written..]) else {
                outcome = Err(self.store.bad_code(code, start + bit as u64 / 8));
                break;
            };
            listener.hear(code, width, &room[written..written + len]);
            written += len;
            if self.store.next_code() == widen_at {
                self.width += 1;
                outcome = Ok(true);
                break;
            }
        }
        out.advance(written);
        outcome
    }

    /// Decodes the whole groups that `input` starts with, until there is enough output. Returns the bytes taken.
    fn decode_groups(&mut self, input: &[u8], out: &mut Buffer, listener: &mut impl Listener) -> Result<usize> {
        dispatch(
            #[inline(always)]
            |_| {
                let mut rest = input;
                while out.len() < CHUNK && rest.len() >= self.width as usize {
                    let group = rest;
                    rest = &rest[self.width as usize..];
                    self.decode_group(group, GROUP, out, listener)?;
                }
                Ok(input.len() - rest.len())
            },
        )
    }

    fn decode_last_group(&mut self, bytes: &[u8], out: &mut Buffer, listener: &mut impl Listener) -> Result<()> {
        let (bits, width, end) = (8 * bytes.len(), self.width as usize, self.offset + bytes.len() as u64);
        let skipped = self.decode_group(bytes, bits / width, out, listener)?;
        if !skipped && bits % width >= 8 {
            return Err(Error::truncated(end, "the last code is incomplete"));
        }
        Ok(())
    }
}

impl<L: Listener> Decoder<L> {
    pub(crate) fn new(listener: L) -> Self {
        Decoder { partial: Vec::new(), body: None, listener }
    }

    fn read_header(&mut self, input: &[u8], mode: Mode) -> Result<usize> {
        let is_ours = |head: &[u8]| head.iter().zip(signature::UNIX_COMPRESS).all(|(a, b)| a == b);
        let mut taken = gather(&mut self.partial, HEADER_LEN, input);
        if !is_ours(&self.partial) {
            // A few bytes more can tell what it is instead.
            taken += gather(&mut self.partial, signature::LONGEST, &input[taken..]);
            if mode == Mode::Finish || self.partial.len() == signature::LONGEST {
                return Err(signature::wrong_format("a .Z file", &self.partial));
            }
        } else if let [_, _, flags] = self.partial[..] {
            self.body = Some(Body::new(flags)?);
            self.partial.clear();
        } else if mode == Mode::Finish {
            return Err(Error::truncated(self.partial.len() as u64, "the header is incomplete"));
        }
        Ok(taken)
    }
}

impl<L: Listener> Coder for Decoder<L> {
    fn step(&mut self, input: &[u8], mode: Mode, out: &mut Buffer) -> Result<usize> {
        let Some(body) = &mut self.body else { return self.read_header(input, mode) };
        out.room(CHUNK + GROUP * Store::ROOM);
        if self.partial.is_empty() && input.len() >= body.width as usize {
            return body.decode_groups(input, out, &mut self.listener);
        }
        let taken = gather(&mut self.partial, body.width as usize, input);
        if self.partial.len() == body.width as usize {
            body.decode_groups(&self.partial, out, &mut self.listener)?;
            self.partial.clear();
        } else if mode == Mode::Finish && !self.partial.is_empty() {
            body.decode_last_group(&std::mem::take(&mut self.partial), out, &mut self.listener)?;
        }
        Ok(taken)
    }
}
