//! The four kinds of block that hold [short text](crate::format::short). They differ in what they start from.

use super::{Coded, MODELLING, Method};
use crate::entropy::range::RangeDecoder;
use crate::format::short::{LONGEST_BLOCK, Run};
use crate::machine::buffer::Buffer;

/// It starts from the built-in odds, and stands alone as other methods do.
pub(crate) static METHOD: Method = Method { id: 15, name: "short", tier: 0, needs: MODELLING, decode };
/// The same, but it opens a run. This and the next two are never parts, and whoever holds the run decodes them.
pub(crate) static FLUSHED: Method = Method { id: 16, name: "flushed", tier: u8::MAX, decode: |_, _, _| None, ..METHOD };
/// It opens a run with a dictionary, whose id is the start of its payload.
pub(crate) static PRIMED: Method = Method { id: 17, name: "dictionary", ..FLUSHED };
/// It goes on from the block before it.
pub(crate) static CONTINUED: Method = Method { id: 18, name: "continued", ..FLUSHED };

/// Whether a block of the method with that number belongs to a run.
pub(crate) fn is_in_run(id: u8) -> bool {
    (FLUSHED.id..=CONTINUED.id).contains(&id)
}

/// The longest payload of such a block. It may be longer than its text, which the next block needs to be in the run.
pub(crate) fn longest_payload(plain_len: usize) -> usize {
    plain_len + plain_len / 4 + 16
}

pub(crate) fn write(stream: Buffer) -> Coded {
    Coded::new(&METHOD, stream)
}

fn decode(coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
    let mut run = (plain_len <= LONGEST_BLOCK).then(Run::default)?;
    run.decode_first(None, &mut RangeDecoder::new(coded), plain_len).map(|plain| out.extend(plain))
}
