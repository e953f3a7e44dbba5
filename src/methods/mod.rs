//! One module for each kind of block. Adding one takes that module and a row of [`TABLE`].
//!
//! An encoder is a function from a block to a [`Coded`], and a decoder is its steps backwards. Neither keeps
//! anything from one block to the next.

mod ledger;
mod levels;
mod lz77;
pub(crate) mod lz78;
mod mixing;
mod opening;
mod part;
mod recoded;
mod records;
mod survey;
mod text;
pub(crate) mod words;

pub(crate) use ledger::Ledger;

use crate::error::Result;
use crate::machine::buffer::Buffer;
use crate::machine::refusal;

/// The most plain bytes in a block.
pub(crate) const MAX_BLOCK: usize = 16 << 20;
/// Room past a block's end for a decoder's wide copies, so that its output is allocated once.
pub(crate) const SLACK: usize = 4096;

/// A kind of block.
pub(crate) struct Method {
    /// The number in a block's header. 0 belongs to the frame.
    pub(crate) id: u8,
    pub(crate) name: &'static str,
    /// It hands parts of its block only to methods of a lower tier, so that no decoder recurses.
    tier: u8,
    pub(crate) needs: Needs,
    /// Puts that many plain bytes into the empty buffer; `None` if the payload is damaged.
    decode: fn(&[u8], usize, &mut Buffer) -> Option<()>,
}

/// Memory in either direction, for each plain byte of a block.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Needs {
    /// All that a thread counts for: its workspace, and its share of the blocks on their way in and out.
    pub(crate) budget: usize,
    pub(crate) workspace: usize,
}

/// The same for every method that the `text` stage may choose, so that no limit depends on the choice.
const MODELLING: Needs = Needs { budget: 15, workspace: 12 };

pub(crate) static STORED: Method = Method {
    id: 1,
    name: "stored",
    tier: 0,
    needs: Needs { budget: 4, workspace: 0 },
    decode: |coded, plain_len, out| (coded.len() == plain_len).then(|| out.extend(coded)),
};

static TABLE: &[&Method] = &[
    &STORED,
    &lz78::METHOD,
    &words::METHOD,
    &text::METHOD,
    &records::METHOD,
    &recoded::METHOD,
    &lz77::METHOD,
    &mixing::METHOD,
    &records::MIXED,
];

impl Method {
    pub(crate) fn with_id(id: u8) -> Option<&'static Method> {
        TABLE.iter().copied().find(|method| method.id == id)
    }

    /// Puts `plain_len` bytes into the empty `out`; `None` if `coded` is damaged.
    pub(crate) fn decode(&self, coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
        out.room(plain_len + SLACK);
        (self.decode)(coded, plain_len, out).filter(|()| out.len() == plain_len)
    }
}

/// A block after coding.
pub(crate) struct Coded {
    pub(crate) method: &'static Method,
    pub(crate) payload: Buffer,
}

/// An encoder that another may hand a part of its block to. It returns `None` for what is best stored.
trait Encode: Fn(&[u8], &mut Ledger) -> Option<Coded> {}

impl<F: Fn(&[u8], &mut Ledger) -> Option<Coded>> Encode for F {}

/// How a stage codes its blocks.
pub(crate) struct Recipe {
    /// The method whose number stands for the stage in a frame's header, and whose needs are the stage's.
    pub(crate) emblem: &'static Method,
    default_block: usize,
    encode: fn(&[u8], u32, &mut Ledger) -> Option<Coded>,
}

pub(crate) static TEXT: Recipe = Recipe { emblem: &text::METHOD, default_block: MAX_BLOCK, encode: levels::encode };
pub(crate) static WORDS: Recipe =
    Recipe { emblem: &words::METHOD, default_block: MAX_BLOCK, encode: |plain, _, _| words::encode(plain) };
pub(crate) static LZ78: Recipe =
    Recipe { emblem: &lz78::METHOD, default_block: 2 << 20, encode: |plain, _, _| lz78::encode(plain) };

impl Recipe {
    pub(crate) fn block_size(&self, wanted: Option<u64>) -> usize {
        wanted.map_or(self.default_block, |size| size.min(MAX_BLOCK as u64) as usize)
    }

    /// Codes a block that is not empty; `None` if it is best stored.
    pub(crate) fn encode(&self, plain: &[u8], level: u32, ledger: &mut Ledger) -> Result<Option<Coded>> {
        let Some(coded) = refusal::watch(|| (self.encode)(plain, level, ledger))? else { return Ok(None) };
        let noted: usize = ledger.costs().iter().map(|cost| cost.bytes).sum();
        ledger.note("tables", coded.payload.len().saturating_sub(noted), "decoding them");
        Ok((coded.payload.len() < plain.len()).then_some(coded))
    }
}
