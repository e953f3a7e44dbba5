//! `records`: logs, JSON lines and tables, as templates and columns.
//!
//! The text is cut into [`fields`], and a [`planner`] works out from a sample what predicts each column. Then the
//! records are coded in their order. Most values are [guessed](guesses) whole. The others are named in a list, or
//! spelled as [`digits`] or as [`random`] identifiers, and the strings that are left go to a method for prose.
//!
//! `mixed-records` is the same with [`mixed`] odds, for the best level.
//!
//! It is fast because its cost is per field and not per byte: a value is one word, and a right guess is one flag.

mod coder;
mod decoder;
mod digits;
mod encoder;
mod guesses;
mod layout;
mod mixed;
mod model;
mod output;
mod plan;
mod planner;
mod random;
mod report;
mod symbols;
mod ways;

use super::ledger::Payload;
use super::{Coded, Encode, Ledger, MODELLING, Method, part};
use crate::entropy::range::{Model, RangeDecoder, RangeEncoder};
use crate::entropy::varint;
use crate::machine::buffer::Buffer;
use crate::steps::fields;
use crate::steps::repeats::Repeats;
use encoder::Encoded;
use layout::Templates;
use mixed::Mixed;
use plan::{Plan, PlanModels};
use report::Report;

pub(super) static METHOD: Method =
    Method { id: 5, name: "records", tier: 1, needs: MODELLING, decode: decode::<false> };
pub(super) static MIXED: Method = Method { id: 9, name: "mixed-records", decode: decode::<true>, ..METHOD };

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// A choice must pay for the time that it takes, and not only for its bits.
    Usual,
    /// No fields are glued, the plans come from a larger sample, and the odds are mixed.
    Best,
}

/// `None` if the block is too dense with fields, or so nearly all strings that it is prose.
pub(super) fn encode(plain: &[u8], effort: Effort, prose: &impl Encode, ledger: &mut Ledger) -> Option<Coded> {
    let mut payload = Payload::new(ledger);
    let repeats = Repeats::find_long(plain);
    let residue = repeats.remove(plain);
    let text = &*residue;
    payload.add_repeats(&repeats);

    let records = fields::cut(text, layout::max_columns(text.len()), effort == Effort::Usual)?;
    let plans = planner::plan(text, &records, effort);
    let texts = layout::texts(&records, text.len())?;
    payload
        .add("templates", format_args!("{} of them", records.template_count()), |side| layout::write(&records, side));
    payload.add("plans", format_args!("{} columns", plans.len()), |side| {
        let mut models = PlanModels::default();
        for (column, plan) in plans.iter().enumerate() {
            plan.code(side, &mut models, column, plans.len());
        }
    });

    let (method, Encoded { stream, pools, costs }) = match effort {
        Effort::Usual => (&METHOD, encoder::encode(RangeEncoder::new(), text, &records, plans.clone())),
        Effort::Best => {
            let coder = Mixed::new(RangeEncoder::new(), plans.len(), text.len());
            (&MIXED, encoder::encode(coder, text, &records, plans.clone()))
        }
    };
    payload.ledger.note("fields", stream.len(), format_args!("{} records", records.counts[0]));
    let pools: Vec<Buffer> = [texts].into_iter().chain(pools.into_iter().skip(1)).collect();
    let report = payload.ledger.is_kept().then(|| Report::new(&records, &plans, costs, &pools, prose));
    drop((records, residue));

    let pool = gather(pools, plain.len(), &mut payload.side)?;
    let mut body = Buffer::default();
    part::put(&pool, prose(&pool, &mut Ledger::default()), &mut body);
    payload.ledger.note("strings", body.len(), format_args!("{} bytes of templates and new values", pool.len()));
    report.into_iter().for_each(|report| payload.ledger.add_findings(&report.render(body.len())));
    drop(pool);
    body.extend(&stream);
    Some(payload.finish(method, &body))
}

/// Joins the templates' texts and the columns' strings, and writes the lengths of the latter.
fn gather(pools: Vec<Buffer>, plain_len: usize, side: &mut RangeEncoder) -> Option<Buffer> {
    // The method for the strings must fit into the workspace beside them.
    let len = Some(pools.iter().map(|pool| pool.len()).sum()).filter(|&len| len <= plain_len - plain_len / 8)?;
    let (mut all, mut lens) = (Buffer::with_capacity(len), Model::default());
    pools[1..].iter().for_each(|strings| side.put_number(&mut lens, strings.len()));
    pools.into_iter().for_each(|strings| all.extend(&strings));
    Some(all)
}

fn decode<const IS_MIXED: bool>(mut coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
    let side = &mut RangeDecoder::new(varint::take_section(&mut coded)?);
    let pool = part::take(&mut coded, &METHOD, plain_len)?;
    let repeats = Repeats::read(side, plain_len)?;
    let text_len = plain_len - repeats.len();

    let templates = Templates::read(side, &pool, text_len)?;
    let (count, mut models) = (templates.column_count, PlanModels::default());
    let plans =
        (0..count).map(|column| Plan::default().code(side, &mut models, column, count)).collect::<Option<_>>()?;
    let (mut strings, mut lens) = (&pool[templates.len..], Model::default());
    let pools = (0..count).map(|column| strings.split_off(..if column == 0 { 0 } else { side.get_number(&mut lens) }));
    let pools = pools.collect::<Option<_>>().filter(|_| strings.is_empty())?;

    let stream = RangeDecoder::new(coded);
    match IS_MIXED {
        false => decoder::decode(stream, &templates, (plans, pools), text_len, out)?,
        true => decoder::decode(Mixed::new(stream, count, text_len), &templates, (plans, pools), text_len, out)?,
    }
    (out.len() == text_len).then(|| repeats.restore(out))
}
