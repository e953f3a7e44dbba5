//! A part of a block that one method hands to another: the method's number, the plain length, and the payload.

use std::ops::Range;

use super::{Coded, Encode, Ledger, MAX_BLOCK, Method, STORED};
use crate::entropy::varint;
use crate::machine::buffer::Buffer;

/// Appends `plain` as `coded`, or stored if that is no larger.
pub(super) fn put(plain: &[u8], coded: Option<Coded>, out: &mut Buffer) {
    let coded = coded.filter(|coded| coded.payload.len() < plain.len());
    let (method, payload) = coded.as_ref().map_or((&STORED, plain), |coded| (coded.method, &coded.payload));
    out.push(method.id);
    varint::put(out, plain.len() as u64);
    varint::put_section(out, payload);
}

/// Appends the `parts` of a pool, each as `strings` codes it.
pub(super) fn of_pool(
    pool: &[u8],
    parts: impl Iterator<Item = Range<usize>>,
    strings: &impl Encode,
    mut out: Buffer,
    ledger: &mut Ledger,
) -> Buffer {
    parts.for_each(|part| put(&pool[part.clone()], strings(&pool[part], &mut Ledger::default()), &mut out));
    ledger.note("strings", out.len(), format_args!("{} bytes of templates and new values", pool.len()));
    out
}

/// Takes a part of `owner` off the front of `coded`, and decodes it to at most `max_len` bytes.
pub(super) fn take(coded: &mut &[u8], owner: &Method, max_len: usize) -> Option<Buffer> {
    let method = Method::with_id(*coded.split_off_first()?).filter(|method| owner.may_hand_to(method))?;
    let len = varint::take(coded).filter(|&len| len <= max_len.min(MAX_BLOCK) as u64)? as usize;
    let payload = varint::take_section(coded).filter(|payload| payload.len() < len || method.id == STORED.id)?;
    let mut plain = Buffer::default();
    method.decode(payload, len, &mut plain).map(|()| plain)
}
