//! Tells from samples that a block is in UTF-16, or spells its characters as `\uXXXX`.

use crate::format::transforms::code_units::Form;
use crate::format::transforms::code_units::escapes::escaped;
use crate::format::transforms::code_units::utf16::unit;

/// The form that `plain` has, if it is worth undoing.
pub(crate) fn form_of(plain: &[u8]) -> Option<Form> {
    utf16(plain).or_else(|| escapes(plain))
}

/// Short stretches from all over `plain`, at even offsets.
fn samples(plain: &[u8]) -> impl Iterator<Item = &[u8]> {
    plain.chunks((plain.len() / 64).next_multiple_of(2).max(256)).map(|stretch| &stretch[..stretch.len().min(256)])
}

/// Each byte order and alignment is tried. The right one shows blanks or punctuation in every line, and next to no
/// control characters. Data that is not UTF-16 never shows both.
fn utf16(plain: &[u8]) -> Option<Form> {
    if plain.len() < 64 || !samples(plain).any(|sample| memchr::memchr2(0, 2, sample).is_some()) {
        return None;
    }
    let score = |&(is_shifted, is_big_endian): &(bool, bool)| {
        let (mut units, mut separators, mut controls) = (0, 0, 0);
        for pairs in samples(plain).map(|sample| sample[usize::from(is_shifted)..].as_chunks().0) {
            // Archives pad text with zeros.
            for pair in pairs.windows(2).filter(|pair| pair != &[[0; 2]; 2]) {
                match unit(pair[0], is_big_endian) {
                    0x09 | 0x0A | 0x0D | 0x20 | 0x2C | 0x3B | 0x7C | 0x3001 | 0x3002 | 0xFF0C => separators += 1,
                    ..=0x1A | 0x1C..0x20 | 0x7F..0xA0 | 0xFFFE.. => controls += 1,
                    _ => {}
                }
                units += 1;
            }
        }
        // ASCII text also looks right in the other byte order and shifted by a byte, so a tie goes to the unshifted
        // reading.
        if 100 * separators > units && 50 * controls < units { separators * (9 - usize::from(is_shifted)) } else { 0 }
    };
    let readings = [(true, true), (true, false), (false, true), (false, false)];
    let (_, (is_shifted, is_big_endian)) =
        readings.map(|reading| (score(&reading), reading)).into_iter().filter(|best| best.0 > 0).max()?;
    Some(Form::Utf16 { is_big_endian, is_shifted })
}

/// Undoing the escapes pays if they are common, and if bytes above ASCII, which would then have to be quoted, are rare.
fn escapes(plain: &[u8]) -> Option<Form> {
    let (mut counts, mut total) = ([0; 2], 0);
    for sample in samples(plain) {
        for start in memchr::memchr_iter(b'\\', sample) {
            counts[0] += usize::from(escaped(&sample[start..], false).is_some());
            counts[1] += usize::from(escaped(&sample[start..], true).is_some());
        }
        total += sample.len();
    }
    let count = counts[0].max(counts[1]);
    let high = || samples(plain).flatten().filter(|byte| !byte.is_ascii()).count();
    (count > 2 && count > 2 + 2 * high() + total / 1000)
        .then_some(Form::Escapes { is_upper_case: counts[1] > counts[0] })
}
