//! The choice among methods, from a block's bytes and the level alone. It looks at samples, and codes a block once.

use super::levels::Level;
use super::{Coded, Ledger, recoded, records};
use crate::machine::buffer::Buffer;
use crate::steps::code_units::Form;
use crate::steps::fields;

/// The start of a line is looked for this far back.
const LONGEST_LINE: usize = 1 << 20;
const STRETCHES: usize = 8;
/// From this much text, the share of templates is to be trusted.
const FAIR_SAMPLE: usize = 32 << 10;

pub(super) fn encode(plain: &[u8], level: &Level, ledger: &mut Ledger) -> Option<Coded> {
    match Form::of(plain) {
        Some(form) => recoded::encode(plain, form, ledger, |text, ledger| encode_text(text, level, ledger)),
        None => encode_text(plain, level, ledger),
    }
}

fn encode_text(text: &[u8], level: &Level, ledger: &mut Ledger) -> Option<Coded> {
    let as_records = suits_records(text, level).then(|| ledger.trial(|ledger| records::encode(text, level, ledger)));
    as_records.flatten().map(|trial| ledger.adopt(trial)).or_else(|| (level.prose)(text, ledger))
}

/// About `len` bytes of whole lines, from all over the text.
fn sample(text: &[u8], len: usize) -> Buffer {
    let mut sample = Buffer::with_capacity(len.min(text.len()));
    if text.len() <= len {
        sample.extend(text);
        return sample;
    }
    for stretch in text.chunks(text.len().div_ceil(STRETCHES)) {
        let middle = &stretch[stretch.len().saturating_sub(len / STRETCHES) / 2..];
        let middle = &middle[..middle.len().min(len / STRETCHES)];
        let lines =
            memchr::memchr(b'\n', middle).zip(memchr::memrchr(b'\n', middle)).filter(|(first, last)| first < last);
        if let Some((first, last)) = lines {
            sample.extend(&middle[first + 1..=last]);
        } else {
            // Only its start shows what a very long line is, such as a statement of a dump.
            let end = text.element_offset(&middle[0]).unwrap_or(0);
            let start = memchr::memrchr(b'\n', &text[end.saturating_sub(LONGEST_LINE)..end]);
            let line = start.map_or(end, |start| end.saturating_sub(LONGEST_LINE) + start + 1);
            sample.extend(&text[line..line + middle.len() - 1]);
            sample.push(b'\n');
        }
    }
    sample
}

/// Records pay where few templates cover the text, and numbers fill them. In doubt, a sample is coded both ways.
fn suits_records(text: &[u8], level: &Level) -> bool {
    let glimpse = sample(text, (text.len() / 256).clamp(4 << 10, 16 << 10));
    let has_numbers = 100 * digit_count(&glimpse) >= glimpse.len();
    let sample =
        if has_numbers { sample(text, (text.len() / 64).clamp(FAIR_SAMPLE, 4 * FAIR_SAMPLE)) } else { glimpse };
    let Some(records) = fields::cut(&sample, 512, false) else { return false };
    let values = records.iter().flat_map(|(_, _, values)| values).map(|value| value.bytes(&sample));
    let numbers: usize = values.filter(|value| 4 * digit_count(value) >= value.len()).map(<[u8]>::len).sum();
    let [templates, numbers] = [records.texts.len(), numbers].map(|bytes| 100 * bytes / sample.len());
    let has_fields = 2 * records.values.len() >= 5 * records.counts[0];
    drop(records);
    match (templates, numbers) {
        (..=10, 8..) if has_fields && text.len() > FAIR_SAMPLE => true,
        (..=2, _) if has_fields => wins_as_records(&sample, level),
        (..=30, 5..) | (..=50, 10..) => wins_as_records(&sample, level),
        _ => false,
    }
}

fn digit_count(bytes: &[u8]) -> usize {
    bytes.iter().map(|byte| u32::from(byte.is_ascii_digit())).sum::<u32>() as usize
}

fn wins_as_records(sample: &[u8], level: &Level) -> bool {
    let Some(as_records) = records::encode(sample, level, &mut Ledger::default()) else { return false };
    let as_prose = (level.prose)(sample, &mut Ledger::default()).map_or(sample.len(), |coded| coded.payload.len());
    as_records.payload.len() < as_prose - as_prose / 128
}
