//! `records` and `mixed-records`: cuts the text, plans each column, and gives each value.

use super::input::Input;
use crate::encoder::records::cut::{self, Gluing};
use crate::encoder::records::give::{self, Encoded};
use crate::encoder::records::plan::{self, Care};
use crate::encoder::records::report::Report;
use crate::entropy::range::RangeEncoder;
use crate::format::methods::ledger::Payload;
use crate::format::methods::records::{self, METHOD, MIXED};
use crate::format::methods::{Coded, Encode, Ledger};
use crate::format::records::mixed::Mixed;
use crate::format::records::{Records, templates};
use crate::format::transforms::repeats::Residue;
use crate::machine::buffer::Buffer;

/// A block without its long repeats, as records. Each method for records starts from it.
pub(crate) struct Cut<'a> {
    input: &'a Input<'a>,
    pub(super) text: Residue<'a>,
    pub(super) records: Records,
}

impl<'a> Cut<'a> {
    /// `None` if the block is too dense with fields.
    pub(crate) fn new(input: &'a Input<'a>, gluing: Gluing) -> Option<Self> {
        let text = input.long.repeats.remove(input.plain);
        Some(Cut { records: cut::cut(&text, templates::max_columns(text.len()), gluing)?, input, text })
    }

    /// So that two methods can start from one cut of a sample.
    pub(crate) fn copy(&self) -> Self {
        Cut { input: self.input, text: self.input.long.repeats.remove(self.input.plain), records: self.records.clone() }
    }

    /// The most bytes that the pool of strings may have, and one part of it. The method for a part must fit into the
    /// workspace beside the records. A sample has a larger share of new values than its block, so it is refused only if
    /// it is nearly all strings.
    pub(super) fn most_strings(&self) -> [usize; 2] {
        let len = self.input.plain.len();
        if self.input.is_sample { [usize::MAX, len - len / 20] } else { [len, len - len / 8] }
    }

    pub(super) fn care(&self, care: Care) -> Care {
        let care = care.for_length(self.input.whole_len);
        if self.input.is_sample { care.for_sample() } else { care }
    }

    /// Writes the repeats and the templates. Returns the payload, and the texts of the templates, with which the pool
    /// starts.
    pub(super) fn open<'l>(&self, ledger: &'l mut Ledger) -> Option<(Payload<'l>, Buffer)> {
        ledger.say(format_args!("cut as {}", self.records.syntax));
        records::open(&self.input.long.repeats, &self.records, self.text.len(), ledger)
    }
}

/// `None` if the block is past a cap, or so nearly all strings that it is prose.
#[inline(never)]
pub(crate) fn encode(
    cut: Cut<'_>,
    care: Care,
    mixes: bool,
    strings: &impl Encode,
    ledger: &mut Ledger,
) -> Option<Coded> {
    let (mut payload, texts) = cut.open(ledger)?;
    let ([_, most_strings], care, Cut { text, records, .. }) = (cut.most_strings(), cut.care(care), cut);
    let plans = plan::plan(&text, &records, care);
    records::add_plans(&plans, &mut payload);

    let (method, Encoded { stream, pools, costs }) = match mixes {
        false => (&METHOD, give::encode(RangeEncoder::new(), &text, &records, plans.clone())),
        true => {
            let coder = Mixed::new(RangeEncoder::new(), plans.len(), text.len());
            (&MIXED, give::encode(coder, &text, &records, plans.clone()))
        }
    };
    payload.ledger.note("fields", stream.len(), format_args!("{} records", records.counts[0]));
    let pools: Vec<Buffer> = [texts].into_iter().chain(pools.into_iter().skip(1)).collect();
    let report = payload.ledger.is_kept().then(|| Report::of_records(&records, &plans, costs, &pools, strings));
    drop((records, text));
    if pools.iter().map(|pool| pool.len()).sum::<usize>() > most_strings {
        return None;
    }
    let (coded, strings_len) = records::write(method, payload, pools, strings, &stream);
    report.into_iter().for_each(|report| ledger.add_findings(&report.render(strings_len)));
    Some(coded)
}
