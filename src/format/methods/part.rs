//! A part of a block that one method hands to another: the method's number, the plain length, and the payload.

use std::ops::Range;

use super::ledger::Payload;
use super::{Coded, Encode, Ledger, MAX_BLOCK, Method, STORED};
use crate::entropy::varint;
use crate::machine::buffer::Buffer;

/// All of a part but its payload.
pub(crate) struct Head {
    pub(crate) method: &'static Method,
    pub(crate) plain_len: usize,
    pub(crate) coded_len: usize,
}

impl Head {
    /// For `plain` as `coded`, or stored if that is no larger.
    pub(super) fn of(plain: &[u8], coded: Option<&Coded>) -> Head {
        let smaller = coded.map(|coded| (coded.method, coded.payload.len())).filter(|coded| coded.1 < plain.len());
        let (method, coded_len) = smaller.unwrap_or((&STORED, plain.len()));
        Head { method, plain_len: plain.len(), coded_len }
    }

    pub(super) fn is_stored(&self) -> bool {
        self.method.id == STORED.id
    }

    pub(super) fn write(&self, out: &mut Buffer) {
        out.push(self.method.id);
        varint::put(out, self.plain_len as u64);
        varint::put(out, self.coded_len as u64);
    }

    /// Takes that of a part of `owner`, of at most `max_len` plain bytes, off the front of `coded`.
    pub(super) fn take(coded: &mut &[u8], owner: &Method, max_len: usize) -> Option<Head> {
        let method = Method::of_part(*coded.split_off_first()?).filter(|method| owner.may_hand_to(method))?;
        let plain_len = varint::take(coded).filter(|&len| len <= max_len.min(MAX_BLOCK) as u64)? as usize;
        let coded_len = varint::take(coded).filter(|&len| len <= plain_len as u64)? as usize;
        Some(Head { method, plain_len, coded_len }).filter(|head| coded_len < plain_len || head.is_stored())
    }

    /// Takes its payload off the front of `coded`.
    pub(super) fn decode(&self, coded: &mut &[u8]) -> Option<Buffer> {
        let mut plain = Buffer::default();
        self.method.decode(coded.split_off(..self.coded_len)?, self.plain_len, &mut plain).map(|()| plain)
    }
}

/// The body of a payload that has parts, as it is put together.
pub(super) struct Body {
    pub(super) bytes: Buffer,
}

impl Body {
    pub(super) fn new(start: &[u8]) -> Body {
        Body { bytes: Buffer::copy_of(start) }
    }

    /// Appends `plain` as `coded`, or stored if that is no larger.
    pub(super) fn put(&mut self, plain: &[u8], coded: Option<Coded>) {
        let head = Head::of(plain, coded.as_ref());
        let coded = coded.filter(|_| !head.is_stored());
        head.write(&mut self.bytes);
        self.bytes.extend(coded.as_ref().map_or(plain, |coded| &coded.payload));
    }

    /// Appends the `parts` of a pool, each as `strings` codes it.
    pub(super) fn put_pool(
        &mut self,
        pool: &[u8],
        parts: impl Iterator<Item = Range<usize>>,
        strings: &impl Encode,
        ledger: &mut Ledger,
    ) {
        parts.for_each(|part| self.put(&pool[part.clone()], strings(&pool[part], &mut Ledger::default())));
        ledger.note("strings", self.bytes.len(), format_args!("{} bytes of templates and new values", pool.len()));
    }

    /// For a payload that is all body.
    pub(super) fn finish(self, method: &'static Method) -> Coded {
        Coded::new(method, self.bytes)
    }

    pub(super) fn finish_after(self, side: Payload<'_>, method: &'static Method) -> Coded {
        side.finish(method, &self.bytes)
    }
}

/// Takes a part of `owner` off the front of `coded`, and decodes it to at most `max_len` bytes.
pub(super) fn take(coded: &mut &[u8], owner: &Method, max_len: usize) -> Option<Buffer> {
    Head::take(coded, owner, max_len)?.decode(coded)
}
