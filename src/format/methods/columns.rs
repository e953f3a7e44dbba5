//! `columns`: the [templates and columns](crate::encoder::records) of `records`, with each column coded apart under static codes.
//! It is a little larger, and decodes several times as fast.

use std::ops::Range;

use super::ledger::Payload;
use super::records::Cut;
use super::{Coded, Encode, Ledger, MODELLING, Method, part};
use crate::encoder::finders::alphabets;
use crate::encoder::records::plan::Care;
use crate::encoder::records::report::Report;
use crate::encoder::records::sift::{self, Numbered, Sifted, proposals};
use crate::entropy::range::RangeDecoder;
use crate::entropy::varint;
use crate::format::records::columns::decoder::{self, Sections};
use crate::format::transforms::repeats::Repeats;
use crate::machine::buffer::Buffer;

pub(crate) static METHOD: Method = Method { id: 10, name: "columns", tier: 1, needs: MODELLING, decode };

const MAX_PARTS: usize = 64;

/// `None` if the block is past a cap, or so nearly all strings that it is prose.
pub(crate) fn encode(cut: Cut<'_>, care: Care, strings: &impl Encode, ledger: &mut Ledger) -> Option<Coded> {
    let mut payload = Payload::new(ledger);
    let (plain_len, mut pool) = (cut.plain_len(), cut.write_opening(&mut payload)?);
    let Cut { text, records, .. } = cut;
    let (proposals, numbered) = (proposals::propose(&text, &records, care), Numbered::new(&text, &records)?);
    let (record_count, kept) = (records.counts[0], payload.ledger.is_kept().then_some(records));

    let before = payload.side.len();
    let Sifted { identifiers, streams, columns } =
        sift::sift(&text, numbered, proposals, &mut payload.side, &mut pool)?;
    drop(text);
    payload.ledger.note("plans and tables", payload.side.len() - before, format_args!("{} columns", columns.len()));
    payload.ledger.note("fields", identifiers.len() + streams.len(), format_args!("{record_count} records"));

    pool.release_spare();
    let parts = parts(&pool, columns.iter().map(|column| column.strings.clone()));
    // The method for a part must fit into the workspace beside the pool.
    if pool.len() > plain_len || parts.iter().any(|part| part.len() > plain_len - plain_len / 8) {
        return None;
    }
    let mut body = Buffer::copy_of(&[parts.len() as u8]);
    parts
        .into_iter()
        .for_each(|part| part::put(&pool[part.clone()], strings(&pool[part], &mut Ledger::default()), &mut body));
    payload.ledger.note("strings", body.len(), format_args!("{} bytes of templates and new values", pool.len()));
    if let Some(records) = kept {
        let size_alone = |part: &[u8]| Some(strings(part, &mut Ledger::default())?.payload.len());
        payload.ledger.add_findings(&Report::of_columns(&records, &columns, &pool, &size_alone).render(body.len()));
    }
    drop(pool);
    varint::put_section(&mut body, &identifiers);
    body.extend(&streams);
    Some(payload.finish(&METHOD, &body))
}

/// Cuts the pool around the strings of each column that has an alphabet of its own.
fn parts(pool: &[u8], columns: impl Iterator<Item = Range<usize>>) -> Vec<Range<usize>> {
    let apart = columns.filter(|strings| alphabets::stands_apart(&pool[strings.clone()])).take(MAX_PARTS / 2 - 1);
    let cuts: Vec<usize> =
        [0].into_iter().chain(apart.flat_map(|part| [part.start, part.end])).chain([pool.len()]).collect();
    cuts.windows(2).map(|pair| pair[0]..pair[1]).filter(|part| !part.is_empty()).collect()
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
