//! `records`: logs, JSON lines and tables, as templates and columns. The records are coded in their
//! order, and the strings that are left go to a method for prose.
//!
//! `mixed-records` is the same with [mixed](Mixed) odds.

use super::ledger::Payload;
use super::{Coded, Encode, Ledger, MODELLING, Method, part};
use crate::entropy::range::{Model, RangeDecoder};
use crate::entropy::varint;
use crate::format::records::mixed::Mixed;
use crate::format::records::plan::{Plan, PlanModels};
use crate::format::records::templates::{self, Templates};
use crate::format::records::{Records, decoder};
use crate::format::transforms::repeats::Repeats;
use crate::machine::buffer::Buffer;

pub(crate) static METHOD: Method =
    Method { id: 5, name: "records", tier: 1, needs: MODELLING, decode: decode::<false> };
pub(crate) static MIXED: Method = Method { id: 9, name: "mixed-records", decode: decode::<true>, ..METHOD };

/// Writes the repeats and the templates, with which `columns` opens too. Returns the start of the pool.
pub(crate) fn open<'a>(
    repeats: &Repeats,
    records: &Records,
    text_len: usize,
    ledger: &'a mut Ledger,
) -> Option<(Payload<'a>, Buffer)> {
    let (texts, mut payload) = (templates::texts(records, text_len)?, Payload::new(repeats, ledger));
    payload
        .add("templates", format_args!("{} of them", records.template_count()), |side| templates::write(records, side));
    Some((payload, texts))
}

pub(crate) fn add_plans(plans: &[Plan], payload: &mut Payload<'_>) {
    payload.add("plans", format_args!("{} columns", plans.len()), |side| {
        let mut models = PlanModels::default();
        for (column, plan) in plans.iter().enumerate() {
            plan.code(side, &mut models, column, plans.len());
        }
    });
}

/// `pools` are the templates' texts and then each column's strings, which `strings` codes together. Also returns
/// what they came to.
pub(crate) fn write(
    method: &'static Method,
    mut payload: Payload<'_>,
    pools: Vec<Buffer>,
    strings: &impl Encode,
    stream: &[u8],
) -> (Coded, usize) {
    let (mut pool, mut lens) = (Buffer::with_capacity(pools.iter().map(|pool| pool.len()).sum()), Model::default());
    pools[1..].iter().for_each(|strings| payload.side.put_number(&mut lens, strings.len()));
    pools.into_iter().for_each(|strings| pool.extend(&strings));
    let mut body = part::Body::new(&[]);
    body.put_pool(&pool, std::iter::once(0..pool.len()), strings, payload.ledger);
    drop(pool);
    let strings_len = body.bytes.len();
    body.bytes.extend(stream);
    (body.finish_after(payload, method), strings_len)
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
