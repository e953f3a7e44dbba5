//! What a run of frames holds, from its headers alone.

use super::place::{Block, Passed, Skim};
use crate::error::{Error, Result};
use crate::format::history::Reach;
use crate::format::methods::{Method, gathered, short, text};
use crate::format::short::dictionary::{Id, number_of};
use crate::stream::at_most;

/// One block of a listing.
pub struct ListedBlock {
    /// Where its header starts.
    pub offset: u64,
    /// How many plain bytes come before it, in all frames.
    pub plain_offset: u64,
    /// The method's name.
    pub method: &'static str,
    /// The bytes of its payload.
    pub coded_len: usize,
    /// The bytes that it stands for.
    pub plain_len: usize,
    /// The method, the coded length and the plain length of each, if it is gathered.
    pub piles: Vec<(&'static str, usize, usize)>,
}

/// How many bytes whole `.wpk` data restores to, by its headers alone.
///
/// # Errors
/// Data of another format, and headers that are damaged or end too early.
pub fn plain_len(mut coded: &[u8]) -> std::result::Result<u64, Error> {
    let mut skim = Skim::default();
    while !coded.is_empty() {
        skim.advance(&mut coded)?;
    }
    skim.finish().map(|()| skim.place.plain_offset)
}

/// The totals of the frames seen so far.
#[derive(Default)]
pub(crate) struct Listing {
    /// The methods that the frames' writers were asked for, each once.
    pub(crate) methods: Vec<u8>,
    /// Those of the frames that have a history, but for repeats in a row.
    pub(crate) reaches: Vec<Reach>,
    /// Those that its blocks name, likewise.
    pub(crate) dictionaries: Vec<u32>,
    pub(crate) coded_len: u64,
    /// Of the blocks that are whole.
    pub(crate) block_count: u64,
    pub(crate) plain_len: u64,
    skim: Skim,
    /// The block whose payload has not all been seen.
    open: Option<Block>,
    /// The start of that payload, and how much more of it is wanted.
    head: Vec<u8>,
    unseen_head: usize,
}

impl Listing {
    /// Calls `report` with each block that ends in `input`.
    pub(crate) fn see(&mut self, mut input: &[u8], mut report: impl FnMut(ListedBlock)) -> Result<()> {
        self.coded_len += input.len() as u64;
        loop {
            let head = at_most(input, self.unseen_head);
            self.head.extend(head);
            self.unseen_head -= head.len();
            if let Some(block) = self.open.take_if(|_| self.skim.unseen_payload <= input.len()) {
                let Block { header, offset, plain_offset, .. } = block;
                let method = Method::with_id(header.method).map_or("unknown", |method| method.name);
                let (coded_len, plain_len) = (header.coded_len, header.plain_len);
                (self.block_count, self.plain_len) = (self.block_count + 1, block.plain_end());
                let head = std::mem::take(&mut self.head);
                let id = Id::try_from(&head[..]).ok().filter(|_| header.method == short::PRIMED.id).map(number_of);
                self.dictionaries.extend(id.filter(|id| self.dictionaries.last() != Some(id)));
                let piles =
                    (header.method == gathered::METHOD.id).then(|| gathered::read_piles(&mut &head[..], plain_len));
                let piles = piles.into_iter().flatten().flatten();
                let piles =
                    piles.map(|pile| (pile.head.method.name, pile.head.coded_len, pile.head.plain_len)).collect();
                report(ListedBlock { offset, plain_offset, method, coded_len, plain_len, piles });
            }
            if input.is_empty() {
                return Ok(());
            }
            match self.skim.advance(&mut input)? {
                Some(Passed::FrameStart { method }) => {
                    let reach = self.skim.place.headers.reach;
                    self.note_stage(method);
                    self.reaches.extend(
                        Some(reach).filter(|reach| *reach != Reach::default() && self.reaches.last() != Some(reach)),
                    );
                }
                Some(Passed::Block(block)) => {
                    if block.header.method == gathered::METHOD.id {
                        self.unseen_head = gathered::LONGEST_HEADS.min(block.header.coded_len);
                    } else if block.header.method == short::PRIMED.id {
                        self.unseen_head = size_of::<Id>().min(block.header.coded_len);
                    }
                    if block.header.is_alone {
                        self.note_stage(text::METHOD.id);
                    }
                    self.open = Some(block);
                }
                _ => {}
            }
        }
    }

    fn note_stage(&mut self, method: u8) {
        self.methods.extend(Some(method).filter(|method| !self.methods.contains(method)));
    }

    /// Passes over the rest of a payload, but not past the end of an input of `len` bytes. Returns how much.
    pub(crate) fn skip(&mut self, len: u64) -> u64 {
        if self.unseen_head > 0 {
            return 0;
        }
        // The last byte is left for `see`, which then reports the block.
        let skipped = len.saturating_sub(self.coded_len).min(self.skim.unseen_payload.saturating_sub(1) as u64);
        self.skim.unseen_payload -= skipped as usize;
        self.coded_len += skipped;
        skipped
    }

    pub(crate) fn finish(&self) -> Result<()> {
        self.skim.finish()
    }
}
