//! One module for each kind of block, with its writer and its decoder. Adding one takes that and a row of [`TABLE`].
//!
//! A writer is a list of transforms, and a decoder is that list backwards. Neither keeps anything from block to block.
//! Only `copies` and the blocks of a run are handed what came before them.

pub(crate) mod base64;
pub(crate) mod columns;
pub(crate) mod copies;
pub(crate) mod gathered;
pub(crate) mod ledger;
pub(crate) mod lz77;
pub(crate) mod lz78;
pub(crate) mod mixing;
pub(crate) mod opening;
mod part;
pub(crate) mod recoded;
pub(crate) mod records;
pub(crate) mod short;
pub(crate) mod text;
pub(crate) mod words;

pub(crate) use ledger::Ledger;

use crate::machine::buffer::Buffer;

/// The most plain bytes in a block.
pub(crate) const MAX_BLOCK: usize = 16 << 20;
/// Room past a block's end for a decoder's wide copies, so that its output is allocated once.
pub(crate) const SLACK: usize = 4096;
/// 0.4.0 added [`NEWER_PARTS`] to the number of a method up to this one, if it had a part of a later method. That means
/// nothing else, and is no longer written.
const LAST_OLDER: u8 = 11;
const NEWER_PARTS: u8 = 64;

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
pub(crate) const MODELLING: Needs = Needs { budget: 15, workspace: 12 };

pub(crate) static STORED: Method = Method {
    id: 1,
    name: "stored",
    tier: 0,
    needs: Needs { budget: 4, workspace: 0 },
    decode: |coded, plain_len, out| (coded.len() == plain_len).then(|| out.extend(coded)),
};

/// In the order of their numbers.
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
    &columns::METHOD,
    &base64::METHOD,
    &lz77::RANKED,
    &gathered::METHOD,
    &copies::METHOD,
    &short::METHOD,
    &short::FLUSHED,
    &short::PRIMED,
    &short::CONTINUED,
];

impl Method {
    /// By the number in a block's header.
    pub(crate) fn with_id(id: u8) -> Option<&'static Method> {
        let may_have_newer_parts = |method: &&Method| method.tier > 0 && method.id <= LAST_OLDER;
        Method::of_part(id).or_else(|| Method::of_part(id.checked_sub(NEWER_PARTS)?).filter(may_have_newer_parts))
    }

    fn of_part(id: u8) -> Option<&'static Method> {
        TABLE.get(usize::from(id).wrapping_sub(1)).copied()
    }

    pub(crate) fn may_hand_to(&self, other: &Method) -> bool {
        other.tier < self.tier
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

impl Coded {
    fn new(method: &'static Method, payload: Buffer) -> Coded {
        Coded { method, payload }
    }
}

/// An encoder that another may hand a part of its block to. It returns `None` for what is best stored.
pub(crate) trait Encode: Fn(&[u8], &mut Ledger) -> Option<Coded> {}

impl<F: Fn(&[u8], &mut Ledger) -> Option<Coded>> Encode for F {}
