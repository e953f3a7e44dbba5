//! What follows the header: groups of codes, and the dictionary that they build.

use super::{BLOCK_MODE, CLEAR, FIRST_BLOCK_MODE_CODE, FIRST_WIDTH, GROUP, HEADER_LEN};
use crate::error::{Error, ErrorKind, Result};
use crate::machine::buffer::{Buffer, load};
use crate::machine::cpu::dispatch;
use crate::machine::phrase_store::PhraseStore;
use crate::stream::CHUNK;

type Store = PhraseStore<{ 1 << 16 }>;

const RESERVED_FLAGS: u8 = 0x60;
const WIDTH_FLAGS: u8 = 0x1F;

/// Hears of each code, with its width, its phrase and the entry that it completes. A clear code has no phrase.
pub(crate) trait Listener: Send + Sync {
    fn hear(&mut self, code: u16, width: u32, phrase: &[u8], added: Option<usize>);
}

impl Listener for () {
    #[inline(always)]
    fn hear(&mut self, _: u16, _: u32, _: &[u8], _: Option<usize>) {}
}

#[derive(Clone)]
pub(super) struct Body {
    store: Store,
    block_mode: bool,
    width: u32,
    max_width: u32,
    /// Whether it is still open how wide the codes grow, as it is at first if the header says 9 bits.
    is_undecided: bool,
    /// Where the next group starts.
    offset: u64,
}

impl Body {
    pub(super) fn new(flags: u8) -> Result<Self> {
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
        let is_undecided = max_width == FIRST_WIDTH;
        Ok(Body { store, block_mode, width: FIRST_WIDTH, max_width, is_undecided, offset: HEADER_LEN as u64 })
    }

    pub(super) fn with_max_width(&self, max_width: u32) -> Body {
        Body { max_width, is_undecided: false, ..self.clone() }
    }

    #[inline(always)]
    pub(super) fn group_len(&self) -> usize {
        self.width as usize
    }

    /// Whether the group that `bytes` starts with can fill a table whose dialect is still open.
    #[inline(always)]
    pub(super) fn needs_dialect(&self, bytes: &[u8]) -> bool {
        self.is_undecided
            && self.store.next_code() + GROUP >= 1 << FIRST_WIDTH
            && !(self.block_mode && self.unpack(bytes).contains(&CLEAR))
    }

    #[inline(always)]
    fn unpack(&self, bytes: &[u8]) -> [u16; GROUP] {
        let (group, width) = (u128::from_le_bytes(load(bytes, 0)), self.width);
        let halves = [group as u64, (group >> (4 * width)) as u64];
        std::array::from_fn(|index| (halves[index / 4] >> (index as u32 % 4 * width) & ((1 << width) - 1)) as u16)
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
        let codes = self.unpack(bytes);
        let room = out.room(GROUP * Store::ROOM);
        let mut written = 0;
        // All codes of the widest kind exist once the dictionary is full.
        if count == GROUP && self.store.next_code() == 1 << width && self.store.is_full() && !codes.contains(&CLEAR) {
            let ends = self.store.copy_all(codes, room);
            for (code, end) in codes.into_iter().zip(ends) {
                listener.hear(
                    code,
                    width,
                    room.get(std::mem::replace(&mut written, end)..end).unwrap_or_default(),
                    None,
                );
            }
            out.advance(written);
            return Ok(false);
        }
        let mut outcome = Ok(false);
        for (&code, bit) in codes[..count].iter().zip((0..).step_by(width as usize)) {
            if code == CLEAR && self.block_mode && start + bit as u64 > HEADER_LEN as u64 {
                listener.hear(code, width, &[], None);
                self.store.restart(FIRST_BLOCK_MODE_CODE);
                self.width = FIRST_WIDTH;
                outcome = Ok(true);
                break;
            }
            let free = self.store.next_code();
            let Some(len) = self.store.decode(code, &mut room[written..]) else {
                outcome = Err(self.store.bad_code(code, start + bit as u64 / 8));
                break;
            };
            listener.hear(code, width, &room[written..written + len], (self.store.next_code() > free).then_some(free));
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

    /// Decodes the whole groups that `input` starts with, until there is enough output or the dialect is needed.
    /// Returns the bytes taken.
    pub(super) fn decode_groups(
        &mut self,
        input: &[u8],
        out: &mut Buffer,
        listener: &mut impl Listener,
    ) -> Result<usize> {
        out.room(CHUNK + GROUP * Store::ROOM);
        dispatch(
            #[inline(always)]
            |_| {
                let mut rest = input;
                while out.len() < CHUNK && rest.len() >= self.group_len() && !self.needs_dialect(rest) {
                    let group = rest;
                    rest = &rest[self.width as usize..];
                    self.decode_group(group, GROUP, out, listener)?;
                }
                Ok(input.len() - rest.len())
            },
        )
    }

    pub(super) fn decode_whole_group(
        &mut self,
        bytes: &[u8],
        out: &mut Buffer,
        listener: &mut impl Listener,
    ) -> Result<()> {
        self.decode_group(bytes, GROUP, out, listener).map(drop)
    }

    pub(super) fn decode_last_group(
        &mut self,
        bytes: &[u8],
        out: &mut Buffer,
        listener: &mut impl Listener,
    ) -> Result<()> {
        let (bits, width, end) = (8 * bytes.len(), self.width as usize, self.offset + bytes.len() as u64);
        let skipped = self.decode_group(bytes, bits / width, out, listener)?;
        if !skipped && bits % width >= 8 {
            return Err(Error::truncated(end, "the last code is incomplete"));
        }
        Ok(())
    }
}
