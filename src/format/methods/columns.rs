//! `columns`: the templates and columns of `records`, with each column coded apart under static codes.
//! It is a little larger, and decodes several times as fast.

use std::ops::Range;

use super::ledger::Payload;
use super::{Coded, Encode, MODELLING, Method, part};
use crate::entropy::bins::{self, Binned};
use crate::entropy::range::{Model, RangeDecoder, RangeEncoder};
use crate::entropy::varint;
use crate::format::records::columns::decoder::{self, Sections};
use crate::format::records::columns::entries::{Spelling, SpellingModels};
use crate::format::records::columns::plan::{Plan, PlanModels};
use crate::format::transforms::repeats::Repeats;
use crate::machine::buffer::Buffer;

pub(crate) static METHOD: Method = Method { id: 10, name: "columns", tier: 1, needs: MODELLING, decode };

pub(crate) const MAX_PARTS: usize = 64;

/// Writes a block that [`records::open`](super::records::open) has opened. Each column has in turn its plan, the misses of
/// each guess, its places and its new entries.
pub(crate) struct Writer<'a> {
    payload: Payload<'a>,
    pub(crate) pool: Buffer,
    pub(crate) identifiers: RangeEncoder,
    streams: bins::Writer,
    plans: PlanModels,
    miss_counts: Model,
    spellings: SpellingModels,
    /// Where the columns start in the side.
    start: usize,
}

impl<'a> Writer<'a> {
    pub(crate) fn new((mut payload, pool): (Payload<'a>, Buffer), record_count: usize) -> Self {
        let (start, (streams, plans, miss_counts, spellings)) = (payload.side.len(), Default::default());
        payload.side.put_count(record_count);
        Writer { payload, pool, identifiers: RangeEncoder::new(), streams, plans, miss_counts, spellings, start }
    }

    /// The bytes so far, but for the pool.
    pub(crate) fn len(&self) -> usize {
        self.payload.side.len() + self.streams.len() + self.identifiers.len()
    }

    pub(crate) fn plan(&mut self, plan: &Plan, column: usize) -> Option<()> {
        plan.code(&mut self.payload.side, &mut self.plans, column).map(drop)
    }

    pub(crate) fn misses(&mut self, runs: Binned<'_, u32>) {
        self.payload.side.put_number(&mut self.miss_counts, runs.numbers.len());
        self.streams.put(runs, &mut self.payload.side);
    }

    pub(crate) fn places(&mut self, places: Binned<'_, u32>) {
        self.streams.put(places, &mut self.payload.side);
    }

    /// Their shapes and strings are in the pool by now.
    pub(crate) fn entries(&mut self, spelling: &Spelling, numbers: Binned<'_, u64>) {
        spelling.write(&mut self.payload.side, &mut self.spellings);
        self.streams.put(numbers, &mut self.payload.side);
    }

    /// `counts` are of the columns, the records, and the bytes of the text. `strings` codes each of the pool's `parts`.
    /// Also returns what those came to.
    pub(crate) fn finish(
        self,
        counts: [usize; 3],
        parts: Vec<Range<usize>>,
        strings: &impl Encode,
    ) -> Option<(Coded, usize)> {
        let (payload, pool, [columns, records, text_len]) = (self.payload, self.pool, counts);
        let (identifiers, streams) = (self.identifiers.finish(), self.streams.finish(text_len)?);
        payload.ledger.note("plans and tables", payload.side.len() - self.start, format_args!("{columns} columns"));
        payload.ledger.note("fields", identifiers.len() + streams.len(), format_args!("{records} records"));
        let mut body = part::Body::new(&[parts.len() as u8]);
        body.put_pool(&pool, parts.into_iter(), strings, payload.ledger);
        drop(pool);
        let strings_len = body.bytes.len();
        varint::put_section(&mut body.bytes, &identifiers);
        body.bytes.extend(&streams);
        Some((body.finish_after(payload, &METHOD), strings_len))
    }
}

fn decode(mut coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
    let mut side = RangeDecoder::new(varint::take_section(&mut coded)?);
    let mut pool = Buffer::default();
    for _ in 0..Some(*coded.split_off_first()?).filter(|&count| usize::from(count) <= MAX_PARTS)? {
        let part = part::take(&mut coded, &METHOD, plain_len - pool.len())?;
        if pool.is_empty() { pool = part } else { pool.extend(&part) }
    }
    let (identifiers, repeats) = (varint::take_section(&mut coded)?, Repeats::read(&mut side, plain_len)?);
    decoder::decode(Sections { side, pool: &pool, identifiers, streams: coded }, plain_len - repeats.len(), out)?;
    repeats.restore(out);
    Some(())
}
