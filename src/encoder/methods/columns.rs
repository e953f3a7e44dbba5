//! `columns`: sifts each column of a cut text, and cuts the pool into parts.

use std::ops::Range;

use super::records::Cut;
use crate::encoder::finders::alphabets;
use crate::encoder::records::plan::Care;
use crate::encoder::records::report::Report;
use crate::encoder::records::sift::{self, Numbered, proposals};
use crate::format::methods::columns::{MAX_PARTS, Writer};
use crate::format::methods::{Coded, Encode, Ledger};

/// `None` if the block is past a cap, or so nearly all strings that it is prose.
#[inline(never)]
pub(crate) fn encode(cut: Cut<'_>, care: Care, strings: &impl Encode, ledger: &mut Ledger) -> Option<Coded> {
    let ([most_in_pool, most_strings], care, is_explained) = (cut.most_strings(), cut.care(care), ledger.is_kept());
    let mut out = Writer::new(cut.open(ledger)?, cut.records.counts[0]);
    let Cut { text, records, .. } = cut;
    let (proposals, numbered) = (proposals::propose(&text, &records, care), Numbered::new(&text, &records)?);
    let (counts, kept) = ([proposals.len(), records.counts[0], text.len()], is_explained.then_some(records));
    let columns = sift::sift(&text, numbered, proposals, &mut out)?;
    drop(text);

    out.pool.release_spare();
    let parts = parts(&out.pool, columns.iter().map(|column| column.strings.clone()));
    if out.pool.len() > most_in_pool || parts.iter().any(|part| part.len() > most_strings) {
        return None;
    }
    let report = kept.map(|records| Report::of_columns(&records, &columns, &out.pool, strings));
    let (coded, strings_len) = out.finish(counts, parts, strings)?;
    report.into_iter().for_each(|report| ledger.add_findings(&report.render(strings_len)));
    Some(coded)
}

/// Cuts the pool around the strings of each column that has an alphabet of its own.
fn parts(pool: &[u8], columns: impl Iterator<Item = Range<usize>>) -> Vec<Range<usize>> {
    let apart = columns.filter(|strings| alphabets::stands_apart(&pool[strings.clone()])).take(MAX_PARTS / 2 - 1);
    let cuts: Vec<usize> =
        [0].into_iter().chain(apart.flat_map(|part| [part.start, part.end])).chain([pool.len()]).collect();
    cuts.windows(2).map(|pair| pair[0]..pair[1]).filter(|part| !part.is_empty()).collect()
}
