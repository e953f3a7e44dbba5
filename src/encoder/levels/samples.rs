//! Samples of a block, and what can be told from them without coding anything.

use memchr::memmem;

use crate::encoder::finders::matches::parse_bytes;
use crate::encoder::records::cut::{self, Gluing};
use crate::machine::buffer::Buffer;

/// More would start cold too often, and fewer would miss a change of subject.
const STRETCHES: usize = 4;

/// Where records may meet, after the first byte of each. Lines come first, and the last is a poor place but a common
/// one.
const JOINTS: [&[u8]; 12] =
    [b"\n", b"\r", b"\0", b"),(", b"), (", b"><", b"}{", b"},{", b"}, {", b"],[", b"], [", b"\",\""];

/// About `len` bytes of whole records, from all over the text.
pub(super) fn take(text: &[u8], len: usize) -> Buffer {
    if text.len() <= len {
        return Buffer::copy_of(text);
    }
    let mut sample = Buffer::with_capacity(len);
    for middle in middles(text, len, STRETCHES) {
        let between = |joint: &&[u8]| {
            let (first, last) = (memmem::find(middle, joint)?, memmem::rfind(middle, joint)?);
            (last - first > middle.len() / 4).then(|| &middle[first + 1..=last])
        };
        sample.extend(JOINTS.iter().find_map(between).unwrap_or(middle));
    }
    sample
}

/// That many pieces from all over the text, of about `len` bytes together.
fn middles(text: &[u8], len: usize, count: usize) -> impl Iterator<Item = &[u8]> {
    text.chunks(text.len().div_ceil(count).max(1)).map(move |stretch| {
        let middle = &stretch[stretch.len().saturating_sub(len / count) / 2..];
        &middle[..middle.len().min(len / count)]
    })
}

fn digit_count(bytes: &[u8]) -> usize {
    bytes.iter().map(|byte| u32::from(byte.is_ascii_digit())).sum::<u32>() as usize
}

pub(super) fn is_numeric(sample: &[u8]) -> bool {
    5 * digit_count(sample) > 2 * sample.len()
}

/// About what `lz77` would make of the bytes, with no tables built.
pub(super) fn rough_matched_size(text: &[u8]) -> usize {
    let parsed = parse_bytes(text);
    3 * parsed.sequences.len() + 3 * parsed.literals.len() / 4
}

/// False where the text is thick with numbers or with long matches. For LZ77, tokens then cost much and gain little.
pub(super) fn is_wordy(text: &[u8]) -> bool {
    let (len, mut sample) = ((text.len() / 64).clamp(16 << 10, 64 << 10), Buffer::default());
    middles(text, len, 8).for_each(|middle| sample.extend(middle));
    8 * digit_count(&sample) < sample.len() && 6 * rough_matched_size(&sample) >= sample.len()
}

/// What a text looks like once it is cut. It spares the plain cases a trial, and decides none of the others.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Look {
    /// Its lines are all different, and have next to no numbers.
    Prose,
    /// A few templates cover it, and numbers fill them.
    Regular,
    /// The same, in one document of JSON or XML.
    RegularlyNested,
    /// It is JSON or XML, and not plainly regular.
    Nested,
    /// Sequences with their scores, whose two alphabets only `columns` keeps apart.
    Reads,
    Unclear,
}

impl Look {
    pub(super) fn is_regular(self) -> bool {
        matches!(self, Look::Regular | Look::RegularlyNested | Look::Reads)
    }

    pub(super) fn is_nested(self) -> bool {
        matches!(self, Look::Nested | Look::RegularlyNested)
    }
}

pub(super) fn look(sample: &[u8]) -> Look {
    let Some(records) = cut::cut(sample, 512, Gluing::None) else { return Look::Unclear };
    let values = records.iter().flat_map(|(_, _, values)| values).map(|value| value.bytes(sample));
    let numbers: usize = values.filter(|value| 4 * digit_count(value) >= value.len()).map(<[u8]>::len).sum();
    // Lines with no template of their own are one field, and as good as template text.
    let has_fields = 2 * records.values.len() >= 5 * records.counts[0];
    let is_nested = [cut::JSON, cut::XML].contains(&records.syntax);
    // In percent. On some eighty files of all kinds, records won for none that is prose by these.
    match [records.texts.len(), numbers].map(|bytes| 100 * bytes / sample.len().max(1)) {
        _ if records.syntax == cut::READS => Look::Reads,
        [0..=25, (5..)] if has_fields && is_nested && !is_json_lines(sample) => Look::RegularlyNested,
        [0..=25, (5..)] if has_fields => Look::Regular,
        [(50..), 0..5] => Look::Prose,
        _ if is_nested => Look::Nested,
        [_, 0] if !has_fields && records.syntax == cut::LOG => Look::Prose,
        _ => Look::Unclear,
    }
}

fn is_json_lines(sample: &[u8]) -> bool {
    let line_count = memchr::memchr_iter(b'\n', sample).count();
    line_count >= 8 && 8 * memmem::find_iter(sample, b"\n{\"").count() >= 7 * line_count
}

/// Most prose shows what it is in its want of digits.
pub(super) fn glimpse(text: &[u8]) -> Option<Look> {
    let sample = take(text, (text.len() / 256).clamp(2 << 10, 16 << 10));
    (100 * digit_count(&sample) < sample.len() && look(&sample) == Look::Prose).then_some(Look::Prose)
}

/// Whether `bytes` have next to no control characters.
pub(super) fn is_text(bytes: &[u8]) -> bool {
    let controls = middles(bytes, 4096, 16).flatten().filter(|byte| **byte < b' ' && !byte.is_ascii_whitespace());
    64 * controls.count() < bytes.len().min(4096)
}

/// Whether the lines are longer than any program wraps them, and yet many.
pub(super) fn has_long_lines(text: &[u8]) -> bool {
    const LEN: usize = 32 << 10;
    let line_count: usize = middles(text, LEN, 16).map(|middle| memchr::memchr_iter(b'\n', middle).count()).sum();
    (LEN / 2048..LEN / 128).contains(&line_count)
}

/// Whether `text` has the signs of markup or of a program.
pub(super) fn is_code(text: &[u8]) -> bool {
    let signs = middles(text, 4096, 16).flatten().filter(|byte| b"<>{}=_\\".contains(byte));
    100 * signs.count() > text.len().min(4096)
}
