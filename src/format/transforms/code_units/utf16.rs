//! UTF-16, in either byte order.

use super::{Item, LONGEST_WRITE, item_at, push_character, take_raw};
use crate::machine::buffer::Buffer;

/// This many ASCII characters are converted at once.
const RUN: usize = 16;

#[inline(always)]
pub(crate) fn unit(bytes: [u8; 2], is_big_endian: bool) -> u16 {
    if is_big_endian { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) }
}

pub(super) fn undo(rest: &mut &[u8], is_big_endian: bool, max_len: usize, text: &mut Buffer) {
    let (pairs, mut taken) = (rest.as_chunks::<2>().0, 0);
    while taken < pairs.len() && text.len() + 4 <= max_len {
        let has_room = text.len() + LONGEST_WRITE <= max_len;
        if let Some(run) = pairs[taken..]
            .first_chunk::<RUN>()
            .filter(|_| has_room)
            .map(|run| run.map(|pair| unit(pair, is_big_endian)))
            && run.iter().fold(0, |all, unit| all | unit) < 0x80
        {
            text.extend(&run.map(|unit| unit as u8));
            taken += RUN;
            continue;
        }
        let end = pairs.len().min(taken + if has_room { RUN } else { 1 });
        while taken < end {
            let next = pairs.get(taken + 1).map(|&pair| unit(pair, is_big_endian));
            taken += push_character(unit(pairs[taken], is_big_endian), next, text);
        }
    }
    *rest = &rest[2 * taken..];
    if rest.len() == 1 && text.len() + 2 <= max_len {
        take_raw(rest, text);
    }
}

pub(super) fn redo(text: &[u8], is_big_endian: bool, limit: usize, out: &mut Buffer) -> Option<()> {
    let bytes = |unit: u16| if is_big_endian { unit.to_be_bytes() } else { unit.to_le_bytes() };
    let mut position = 0;
    while position < text.len() && out.len() <= limit {
        if let Some(run) = text[position..].first_chunk::<RUN>().filter(|run| run.is_ascii()) {
            out.extend(run.map(|byte| bytes(byte.into())).as_flattened());
            position += RUN;
            continue;
        }
        let (end, room, mut len) = (text.len().min(position + RUN), out.room(LONGEST_WRITE), 0);
        while position < end {
            let (item, item_len) = item_at(text, position);
            let (spelled, spelled_len) = match item {
                Item::Unit(unit) => ([bytes(unit), [0; 2]], 2),
                Item::Pair(units) => (units.map(bytes), 4),
                Item::Raw(byte) => ([[byte; 2]; 2], 1),
            };
            room[len..len + 4].copy_from_slice(spelled.as_flattened());
            (position, len) = (position + item_len, len + spelled_len);
        }
        out.advance(len);
    }
    (position == text.len() && out.len() <= limit).then_some(())
}
