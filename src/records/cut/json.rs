//! An object within a line. Its keys are the template, and its values are fields. Nothing is validated.
//!
//! Each object in an array is a record of its own, and an array of anything else is one field, so that arrays of
//! every length have the same templates.

use super::columns::Scope;
use super::cutter::{Cutter, LONG_RECORD};
use super::scan::closing_quote;

/// Whether a key follows the brace before `position`.
#[inline(always)]
pub(super) fn opens_object(text: &[u8], position: usize) -> bool {
    text.get(skip_blanks(text, position)) == Some(&b'"')
}

#[inline(always)]
fn skip_blanks(text: &[u8], mut position: usize) -> usize {
    while text.get(position) == Some(&b' ') {
        position += 1;
    }
    position
}

/// Cuts from just inside a brace to its partner, or to where the line or the JSON ends. Returns where that is, and
/// whether the record should end there.
pub(super) fn cut_object(cutter: &mut Cutter<'_>, mut position: usize) -> (usize, bool) {
    let (text, mut depth) = (cutter.text, 1usize);
    while let Some(&byte) = text.get(position) {
        let start = position;
        position += 1;
        let mut ends_record = false;
        match byte {
            b'"' => {
                let Some(close) = closing_quote(text, start) else { return (position, false) };
                position = close + 1;
                if text.get(skip_blanks(text, position)) == Some(&b':') {
                    continue;
                }
                cutter.field(start + 1, close);
            }
            b':' | b',' | b' ' | b']' | b'\r' => continue,
            b'\n' => return (position, true),
            b'{' => depth += 1,
            b'}' => {
                depth -= 1;
                let next = skip_blanks(text, position + 1);
                ends_record =
                    matches!((text.get(position), text.get(next)), (Some(b','), Some(b'{')) | (Some(b']'), _));
                if depth == 0 {
                    return (position, ends_record);
                }
            }
            b'[' => match flat_array_end(text, position) {
                Ok(end) => {
                    cutter.field(position, end);
                    position = end;
                }
                Err(stop) => {
                    ends_record = text.get(stop) == Some(&b'{');
                    if skip_blanks(text, position) < stop {
                        cutter.field(position, stop);
                    }
                    position = stop;
                }
            },
            _ => {
                position += text[position..].iter().take_while(|&&byte| !b",}] \r\n\"".contains(&byte)).count();
                cutter.field(start, position);
            }
        }
        if ends_record || cutter.field_count() >= LONG_RECORD {
            cutter.end_record(position, Scope::Words);
        }
    }
    (position, true)
}

/// Where the bracket before `position` closes, or else where an object or a fault comes first.
fn flat_array_end(text: &[u8], mut position: usize) -> Result<usize, usize> {
    let mut depth = 0usize;
    loop {
        match text.get(position) {
            Some(b']') if depth == 0 => return Ok(position),
            Some(b']') => depth -= 1,
            Some(b'[') => depth += 1,
            Some(b'"') => position = closing_quote(text, position).ok_or(position)?,
            Some(b'{' | b'}' | b'\n') | None => return Err(position),
            Some(_) => {}
        }
        position += 1;
    }
}
