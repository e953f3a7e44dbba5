//! `base64`: a text with attachments. They are coded as the bytes that they stand for, apart from the text around them.

use super::{Coded, Encode, Ledger, MODELLING, Method, part};
use crate::format::transforms::base64::Unpacked;
use crate::machine::buffer::Buffer;

pub(crate) static METHOD: Method = Method { id: 11, name: "base64", tier: 3, needs: MODELLING, decode };

/// `None` if there is no stretch of base 64.
pub(crate) fn write(unpacked: Unpacked, parts: &impl Encode, ledger: &mut Ledger) -> Option<Coded> {
    let unpacked = Some(unpacked).filter(|all| !all.bytes.is_empty())?;
    let mut body = part::Body::new(&[]);
    for part in [&unpacked.list, &unpacked.bytes] {
        body.put(part, parts(part, &mut Ledger::default()));
    }
    ledger.note("base 64", body.bytes.len(), format_args!("{} bytes of attachments", unpacked.bytes.len()));
    let Unpacked { text: rest, .. } = unpacked;
    body.put(&rest, parts(&rest, ledger));
    Some(body.finish(&METHOD))
}

fn decode(mut coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
    let list = part::take(&mut coded, &METHOD, plain_len / 4)?;
    let bytes = part::take(&mut coded, &METHOD, plain_len / 4 * 3)?;
    let text = part::take(&mut coded, &METHOD, plain_len - bytes.len() / 3 * 4)?;
    Some(Unpacked { list, text, bytes }).filter(|_| coded.is_empty())?.restore(plain_len, out)
}
