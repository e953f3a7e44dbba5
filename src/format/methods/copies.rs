//! `copies`: a list of [`copies`] from the frame's history, and a part for the rest.
//!
//! It is decoded in two steps. The first needs no other block, and leaves holes. Then [`fill`] takes its turn.

use super::{Coded, Encode, Ledger, Method, Needs, part};
use crate::entropy::varint;
use crate::error::Result;
use crate::format::history::History;
use crate::format::transforms::copies::{self, Copied};
use crate::machine::buffer::Buffer;

/// Beside what the part's method takes, there are the rest and the list.
pub(crate) static METHOD: Method =
    Method { id: 14, name: "copies", tier: 5, needs: Needs { budget: 17, workspace: 14 }, decode };

pub(crate) fn write(plain: &[u8], copies: &[Copied], encode_rest: &impl Encode, ledger: &mut Ledger) -> Coded {
    let mut rest = Buffer::with_capacity(copies::rest_len(copies, plain.len()));
    copies::gaps(copies, plain.len()).for_each(|gap| rest.extend(&plain[gap]));
    let mut list = copies::write(copies);
    list.release_spare();
    ledger.note("copies", list.len(), format_args!("{} of them, for {} bytes", copies.len(), plain.len() - rest.len()));
    let (coded, mut body) = (encode_rest(&rest, ledger), part::Body::new(&[]));
    varint::put_section(&mut body.bytes, &list);
    body.put(&rest, coded);
    body.finish(&METHOD)
}

fn decode(mut coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
    let list = varint::take_section(&mut coded)?;
    let (rest, room) = (part::take(&mut coded, &METHOD, plain_len)?, out.room(plain_len));
    let mut rest = &rest[..];
    for gap in copies::gaps(&copies::read(list, plain_len)?, plain_len) {
        room[gap.clone()].copy_from_slice(rest.split_off(..gap.len())?);
    }
    (rest.is_empty() && coded.is_empty()).then(|| out.advance(plain_len))
}

/// Fills the holes in what `coded` was decoded to. Returns false if it asks for what the history lacks.
pub(crate) fn fill(mut coded: &[u8], plain: &mut [u8], history: &mut impl History) -> Result<bool> {
    let Some(mut copies) = varint::take_section(&mut coded).and_then(|list| copies::read(list, plain.len())) else {
        return Ok(false);
    };
    // A reference is read quickest in its own order, above all a compressed one.
    copies.sort_unstable_by_key(|copy| copy.source);
    for copy in copies.iter() {
        if copy.source + u64::from(copy.len) > history.span_of(copy.source).end {
            return Ok(false);
        }
        history.read(copy.source, &mut plain[copy.place()])?;
    }
    Ok(true)
}
