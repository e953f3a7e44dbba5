//! Finds stretches of base 64: attachments, images in notebooks, certificates.

use crate::format::transforms::base64::{ABSENT, DIGITS, GROUP, LONGEST_SEPARATOR, Stretch};

/// A shorter stretch is likely a key or a token in a record. A column of identifiers codes that as well, and needs no
/// entry in the list of stretches.
const SHORTEST: usize = 256;
/// No program wraps its lines shorter than this.
const NARROWEST: usize = 48;
const WINDOWS: usize = 64;

/// Whether about a sixteenth of `text` or more is base 64. Unpacking copies all of the text, which a smaller share does
/// not pay for.
pub(crate) fn is_common(text: &[u8]) -> bool {
    let windows = text.chunks((text.len() / WINDOWS).max(SHORTEST)).filter_map(<[u8]>::first_chunk::<SHORTEST>);
    let is_base64 = |window: &&[u8; SHORTEST]| {
        let others = window.iter().filter(|&&byte| DIGITS[usize::from(byte)] == ABSENT && byte != b' ');
        run_len(*window).max(run_len(&window[NARROWEST..])).max(run_len(&window[2 * NARROWEST..])) >= NARROWEST / 2
            && others.count() <= SHORTEST / 16
            && is_mixed(*window)
    };
    16 * windows.clone().filter(is_base64).count() >= windows.count().max(1)
}

fn run_len(text: &[u8]) -> usize {
    text.iter().take_while(|&&byte| DIGITS[usize::from(byte)] != ABSENT).count()
}

/// Whether it has capitals, small letters and digits together. Genomes, hex and long names use the characters of base
/// 64 too, but never in that mix.
fn is_mixed(text: &[u8]) -> bool {
    let sample = &text[..text.len().min(4 * SHORTEST)];
    let has =
        |share: usize, test: fn(&u8) -> bool| share * sample.iter().filter(|byte| test(byte)).count() >= sample.len();
    has(5, u8::is_ascii_uppercase) && has(16, u8::is_ascii_lowercase) && has(64, u8::is_ascii_digit)
}

pub(crate) fn stretches(text: &[u8]) -> impl Iterator<Item = Stretch<'_>> {
    let (mut covered, mut position) = (0, 0);
    std::iter::from_fn(move || {
        loop {
            // Any line of base 64 that starts from here on and before this byte must include it, so the bytes between
            // need no look unless this one is a digit of base 64.
            let inside = Some(position + NARROWEST - 1).filter(|&inside| inside < text.len())?;
            let before = text[position..=inside].iter().rev().take_while(|&&byte| DIGITS[usize::from(byte)] != ABSENT);
            let start = inside + 1 - before.count();
            if start > position {
                position = start;
                continue;
            }
            let Some(stretch) = stretch_at(&text[start..]) else {
                position = start + run_len(&text[start..]) + 1;
                continue;
            };
            position = start + stretch.len();
            if stretch.len() >= SHORTEST && is_mixed(&text[start..position]) {
                return Some(Stretch { gap: start - std::mem::replace(&mut covered, position), ..stretch });
            }
        }
    })
}

/// The stretch that starts `text`. `None` if its first line is shorter than the second: it is then the end of a cut
/// line, and where its groups of four start is unknown.
fn stretch_at(text: &[u8]) -> Option<Stretch<'_>> {
    let line = run_len(text);
    let after = &text[line..text.len().min(line + LONGEST_SEPARATOR)];
    let is_escape = |place: usize| place > 0 && after[place - 1] == b'\\';
    let separator =
        (0..after.len()).take_while(|&place| DIGITS[usize::from(after[place])] == ABSENT || is_escape(place));
    let separator = &after[..separator.count()];
    let (mut groups, mut position) = (line / GROUP, line);
    while line.is_multiple_of(GROUP) && !separator.is_empty() && text[position..].starts_with(separator) {
        position += separator.len();
        let len = run_len(&text[position..]);
        if len > line {
            return (groups > line / GROUP).then_some(Stretch { gap: 0, groups, width: line / GROUP, separator });
        }
        (groups, position) = (groups + len / GROUP, position + len);
        if len < line {
            break;
        }
    }
    let separator = if groups > line / GROUP { separator } else { &[] };
    Some(Stretch { gap: 0, groups, width: line / GROUP, separator })
}
