//! How a stage of the `.wpk` frame cuts its input into blocks, and codes them.

use std::ops::Range;

use super::choice;
use super::dealing::{self, Deal};
use super::methods::{copies, gathered};
use crate::format::methods::gathered::METHOD as GATHERED;
use crate::format::methods::{Coded, Ledger, MAX_BLOCK, Method, text};
use crate::format::transforms::copies::Copied;
use crate::options::Options;

pub(crate) struct Recipe {
    /// The method whose number stands for the stage in a frame's header, and whose needs are the stage's.
    pub(crate) method: &'static Method,
    /// The default size of a block at each level.
    pub(crate) default_block: fn(u32) -> usize,
    /// The first level, if any, at which it cuts and gathers by content.
    pub(crate) deals_from: Option<u32>,
    pub(crate) encode: EncodeAtLevel,
}

/// Codes bytes at a level. The third argument is the method that they are a part of, or `None` for a whole block.
type EncodeAtLevel = fn(&[u8], u32, Option<&Method>, &mut Ledger) -> Option<Coded>;

pub(crate) static TEXT: Recipe = Recipe {
    method: &text::METHOD,
    // At the first level, half the size stays in the cache. That makes tars an eighth faster, and 4% larger.
    default_block: |level| if level == 1 { MAX_BLOCK / 2 } else { MAX_BLOCK },
    deals_from: Some(2),
    encode: choice::encode,
};

/// One block of what a recipe was given. It has no `coded` if it is best stored.
pub(crate) struct Block {
    pub(crate) place: Range<usize>,
    pub(crate) coded: Option<Coded>,
    pub(crate) ledger: Ledger,
}

impl Recipe {
    /// Whether `--long`, `--patch-from` and `--rsyncable` apply to it.
    pub(crate) fn goes_by_content(&self) -> bool {
        self.deals_from.is_some()
    }

    pub(super) fn deals(&self, level: u32) -> bool {
        self.deals_from.is_some_and(|first| level >= first)
    }

    pub(crate) fn block_size(&self, options: &Options) -> usize {
        options.block_size.map_or((self.default_block)(options.level), |size| size.min(MAX_BLOCK as u64) as usize)
    }

    /// Codes `plain` as one block or several, and gives each to `take`. `found` are its far repeats. Each block keeps a
    /// ledger only if `blank` does.
    pub(crate) fn encode<E>(
        &self,
        (plain, found): (&[u8], &[Copied]),
        level: u32,
        blank: &Ledger,
        mut take: impl FnMut(Block) -> Result<(), E>,
    ) -> Result<(), E> {
        let encode_rest = |rest: &[u8], ledger: &mut Ledger| {
            let deal = if self.deals(level) { dealing::as_one(rest) } else { Deal::whole(rest.len()) };
            self.encode_dealt(rest, &deal, level, ledger)
        };
        let copied = Block::of(0..plain.len(), blank, |ledger| copies::encode(plain, found, encode_rest, ledger));
        if copied.coded.is_some() {
            return take(copied);
        }
        let deals = if self.deals(level) { dealing::deal(plain) } else { vec![Deal::whole(plain.len())] };
        deals.iter().try_for_each(|deal| {
            let encode = |ledger: &mut Ledger| self.encode_dealt(&plain[deal.place.clone()], deal, level, ledger);
            take(Block::of(deal.place.clone(), blank, encode))
        })
    }

    fn encode_dealt(&self, plain: &[u8], deal: &Deal, level: u32, ledger: &mut Ledger) -> Option<Coded> {
        let owner = (deal.pile_count() > 1).then_some(&GATHERED);
        let encode = |plain: &[u8], ledger: &mut Ledger| (self.encode)(plain, level, owner, ledger);
        if self.deals(level) { gathered::encode(plain, deal, encode, ledger) } else { encode(plain, ledger) }
    }
}

impl Block {
    fn of(place: Range<usize>, blank: &Ledger, encode: impl FnOnce(&mut Ledger) -> Option<Coded>) -> Block {
        let mut ledger = blank.blank();
        let coded = encode(&mut ledger);
        if let Some(coded) = &coded {
            let noted: usize = ledger.costs().iter().map(|cost| cost.bytes).sum();
            ledger.note("tables", coded.payload.len().saturating_sub(noted), "decoding them");
        }
        Block { coded: coded.filter(|coded| coded.payload.len() < place.len()), place, ledger }
    }
}
