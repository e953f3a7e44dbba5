//! `records` and `mixed-records`: cuts the text, plans each column, and gives each value.

use crate::encoder::finders::repeats;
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
use crate::format::transforms::repeats::{Repeats, Residue};
use crate::machine::buffer::Buffer;

/// A block without its long repeats, as records. Each method for records starts from it.
pub(crate) struct Cut<'a> {
    repeats: Repeats,
    pub(super) text: Residue<'a>,
    pub(super) records: Records,
    /// The most bytes in a part of the pool. Their method must fit into the workspace beside them.
    pub(super) most_strings: usize,
}

impl<'a> Cut<'a> {
    /// `None` if the block is too dense with fields.
    pub(crate) fn new(plain: &'a [u8], gluing: Gluing) -> Option<Self> {
        let repeats = repeats::long(plain).repeats;
        let (text, most_strings) = (repeats.remove(plain), plain.len() - plain.len() / 8);
        Some(Cut { records: cut::cut(&text, templates::max_columns(text.len()), gluing)?, repeats, text, most_strings })
    }

    /// A sample is all templates and new values sooner than its block is, and is short enough for any workspace.
    pub(crate) fn of_sample(sample: &'a [u8], gluing: Gluing) -> Option<Self> {
        Some(Cut { most_strings: usize::MAX, ..Cut::new(sample, gluing)? })
    }

    pub(super) fn plain_len(&self) -> usize {
        self.text.len() + self.repeats.len()
    }

    /// Returns the start of the pool too.
    pub(super) fn open<'l>(&self, ledger: &'l mut Ledger) -> Option<(Payload<'l>, Buffer)> {
        ledger.say(format_args!("cut as {}", self.records.syntax));
        records::open(&self.repeats, &self.records, self.text.len(), ledger)
    }
}

/// `None` if the block is past a cap, or so nearly all strings that it is prose.
pub(crate) fn encode(
    cut: Cut<'_>,
    care: Care,
    mixes: bool,
    strings: &impl Encode,
    ledger: &mut Ledger,
) -> Option<Coded> {
    let (mut payload, texts) = cut.open(ledger)?;
    let Cut { text, records, most_strings, .. } = cut;
    let plans = plan::plan(&text, &records, care.for_length(text.len()));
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
