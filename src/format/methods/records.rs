//! `records`: logs, JSON lines and tables, as [templates and columns](crate::encoder::records). The records are coded in their
//! order, and the strings that are left go to a method for prose.
//!
//! `mixed-records` is the same with [mixed](Mixed) odds.

use super::ledger::Payload;
use super::{Coded, Encode, Ledger, MODELLING, Method, part};
use crate::encoder::finders;
use crate::encoder::records::cut::{self, Gluing};
use crate::encoder::records::give::{self, Encoded};
use crate::encoder::records::plan::{self, Care};
use crate::encoder::records::report::Report;
use crate::entropy::range::{Model, RangeDecoder, RangeEncoder};
use crate::entropy::varint;
use crate::format::records::mixed::Mixed;
use crate::format::records::plan::{Plan, PlanModels};
use crate::format::records::templates::{self, Templates};
use crate::format::records::{Records, decoder};
use crate::format::transforms::repeats::{Repeats, Residue};
use crate::machine::buffer::Buffer;

pub(crate) static METHOD: Method =
    Method { id: 5, name: "records", tier: 1, needs: MODELLING, decode: decode::<false> };
pub(super) static MIXED: Method = Method { id: 9, name: "mixed-records", decode: decode::<true>, ..METHOD };

/// A block without its long repeats, as records. Each method for records starts from it.
pub(crate) struct Cut<'a> {
    repeats: Repeats,
    pub(super) text: Residue<'a>,
    pub(crate) records: Records,
}

impl<'a> Cut<'a> {
    /// `None` if the block is too dense with fields.
    pub(crate) fn new(plain: &'a [u8], gluing: Gluing) -> Option<Self> {
        let repeats = finders::repeats::long(plain);
        let text = repeats.remove(plain);
        Some(Cut { records: cut::cut(&text, templates::max_columns(text.len()), gluing)?, repeats, text })
    }

    pub(super) fn plain_len(&self) -> usize {
        self.text.len() + self.repeats.len()
    }

    /// Writes the repeats and the templates, and returns the start of the pool.
    pub(super) fn write_opening(&self, payload: &mut Payload<'_>) -> Option<Buffer> {
        let texts = templates::texts(&self.records, self.text.len())?;
        payload.ledger.say(format_args!("cut as {}", self.records.syntax));
        payload.add_repeats(&self.repeats);
        let subject = format_args!("{} of them", self.records.template_count());
        payload.add("templates", subject, |side| templates::write(&self.records, side));
        Some(texts)
    }
}

/// `None` if the block is past a cap, or so nearly all strings that it is prose.
pub(crate) fn encode(cut: Cut<'_>, care: Care, mixes: bool, prose: &impl Encode, ledger: &mut Ledger) -> Option<Coded> {
    let mut payload = Payload::new(ledger);
    let (plain_len, texts) = (cut.plain_len(), cut.write_opening(&mut payload)?);
    let Cut { text: residue, records, .. } = cut;
    let text = &*residue;
    let plans = plan::plan(text, &records, care);
    payload.add("plans", format_args!("{} columns", plans.len()), |side| {
        let mut models = PlanModels::default();
        for (column, plan) in plans.iter().enumerate() {
            plan.code(side, &mut models, column, plans.len());
        }
    });

    let (method, Encoded { stream, pools, costs }) = match mixes {
        false => (&METHOD, give::encode(RangeEncoder::new(), text, &records, plans.clone())),
        true => {
            let coder = Mixed::new(RangeEncoder::new(), plans.len(), text.len());
            (&MIXED, give::encode(coder, text, &records, plans.clone()))
        }
    };
    payload.ledger.note("fields", stream.len(), format_args!("{} records", records.counts[0]));
    let pools: Vec<Buffer> = [texts].into_iter().chain(pools.into_iter().skip(1)).collect();
    let size_alone = |strings: &[u8]| Some(prose(strings, &mut Ledger::default())?.payload.len());
    let report = payload.ledger.is_kept().then(|| Report::of_records(&records, &plans, costs, &pools, &size_alone));
    drop((records, residue));

    let pool = gather(pools, plain_len, &mut payload.side)?;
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
