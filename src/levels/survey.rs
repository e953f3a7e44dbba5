//! What kind of text a block is, judged from samples.

use super::table::USUAL;
use crate::finders::matches::parse_bytes;
use crate::machine::buffer::Buffer;
use crate::methods::{Encode, Ledger, records, text};
use crate::records::cut;

/// The start of a line is looked for this far back.
const LONGEST_LINE: usize = 1 << 20;
const STRETCHES: usize = 8;
/// From this much text, the share of templates is to be trusted.
const FAIR_SAMPLE: usize = 32 << 10;

/// Whether a text suits the `records` method.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    Records,
    /// Probably not, but it has some of their marks.
    Doubtful,
    Prose,
}

/// False where the text is thick with numbers or with long matches. For LZ77, tokens then cost much and gain little.
pub(super) fn is_wordy(text: &[u8]) -> bool {
    let (len, mut sample) = ((text.len() / 64).clamp(16 << 10, 64 << 10), Buffer::default());
    middles(text, len).for_each(|middle| sample.extend(middle));
    if 8 * digit_count(&sample) >= sample.len() {
        return false;
    }
    let parsed = parse_bytes(&sample);
    let rough_size = 3 * parsed.sequences.len() + 3 * parsed.literals.len() / 4;
    6 * rough_size >= sample.len()
}

/// Pieces from all over the text, of about `len` bytes together.
fn middles(text: &[u8], len: usize) -> impl Iterator<Item = &[u8]> {
    text.chunks(text.len().div_ceil(STRETCHES).max(1)).map(move |stretch| {
        let middle = &stretch[stretch.len().saturating_sub(len / STRETCHES) / 2..];
        &middle[..middle.len().min(len / STRETCHES)]
    })
}

/// About `len` bytes of whole lines, from all over the text.
fn sample(text: &[u8], len: usize) -> Buffer {
    let mut sample = Buffer::with_capacity(len.min(text.len()));
    if text.len() <= len {
        sample.extend(text);
        return sample;
    }
    for middle in middles(text, len) {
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
pub(super) fn verdict(text: &[u8]) -> Verdict {
    let glimpse = sample(text, (text.len() / 256).clamp(4 << 10, 16 << 10));
    let has_numbers = 100 * digit_count(&glimpse) >= glimpse.len();
    let sample =
        if has_numbers { sample(text, (text.len() / 64).clamp(FAIR_SAMPLE, 4 * FAIR_SAMPLE)) } else { glimpse };
    let Some(records) = cut::cut(&sample, 512, false) else { return Verdict::Prose };
    let values = records.iter().flat_map(|(_, _, values)| values).map(|value| value.bytes(&sample));
    let numbers: usize = values.filter(|value| 4 * digit_count(value) >= value.len()).map(<[u8]>::len).sum();
    let [templates, numbers] = [records.texts.len(), numbers].map(|bytes| 100 * bytes / sample.len());
    let has_fields = 2 * records.values.len() >= 5 * records.counts[0];
    drop(records);
    let by_trial = || match sizes(&sample) {
        [as_records, as_prose] if as_records < as_prose - as_prose / 128 => Verdict::Records,
        _ => Verdict::Doubtful,
    };
    match (templates, numbers) {
        (..=10, 8..) if has_fields && text.len() > FAIR_SAMPLE => Verdict::Records,
        (..=2, _) if has_fields => by_trial(),
        (..=30, 5..) | (..=50, 10..) => by_trial(),
        (..=10, _) => Verdict::Doubtful,
        (_, 5..) if has_fields => Verdict::Doubtful,
        _ => Verdict::Prose,
    }
}

/// A closer look. Mixing gains more from strings that are grouped by column than sorting does, so a tie is a win.
pub(super) fn nearly_wins_as_records(text: &[u8]) -> bool {
    let [as_records, as_prose] = sizes(&sample(text, (text.len() / 16).max(256 << 10)));
    as_records < as_prose + as_prose / 64
}

fn digit_count(bytes: &[u8]) -> usize {
    bytes.iter().map(|byte| u32::from(byte.is_ascii_digit())).sum::<u32>() as usize
}

/// As records, and as prose.
fn sizes(sample: &[u8]) -> [usize; 2] {
    let as_records = |text: &[u8], ledger: &mut Ledger| records::encode(text, USUAL, &text::encode, ledger);
    [size(sample, as_records), size(sample, text::encode)]
}

pub(super) fn size(text: &[u8], encode: impl Encode) -> usize {
    encode(text, &mut Ledger::default()).map_or(text.len(), |coded| coded.payload.len())
}
