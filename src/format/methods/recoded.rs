//! `recoded`: UTF-16, or text with `\u` escapes, as UTF-8 that any other method codes.

use super::{Coded, Encode, Ledger, MAX_BLOCK, MODELLING, Method, part};
use crate::format::transforms::code_units::Form;
use crate::machine::buffer::Buffer;

pub(crate) static METHOD: Method = Method { id: 6, name: "recoded", tier: 2, needs: MODELLING, decode };

/// The most bytes in a part. Ideographs grow by half, and so may need two parts.
fn longest_part(plain_len: usize) -> usize {
    (plain_len + plain_len / 2 + 8).min(MAX_BLOCK)
}

/// A part has about `part_len` bytes at most.
pub(crate) fn write(
    plain: &[u8],
    form: Form,
    part_len: usize,
    ledger: &mut Ledger,
    encode_part: impl Encode,
) -> Option<Coded> {
    let (mut body, mut rest) = (part::Body::new(&[form.number()]), plain);
    while !rest.is_empty() {
        let text = form.undo(&mut rest, plain.len(), part_len.min(longest_part(plain.len())));
        ledger.note("recoding", 0, format_args!("{form}, as {} bytes of UTF-8", text.len()));
        body.put(&text, encode_part(&text, ledger));
    }
    Some(body.finish(&METHOD))
}

fn decode(mut coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
    let form = Form::numbered(*coded.split_off_first()?)?;
    while !coded.is_empty() {
        let text = part::take(&mut coded, &METHOD, longest_part(plain_len)).filter(|text| !text.is_empty())?;
        form.redo(&text, plain_len, out)?;
    }
    Some(())
}
