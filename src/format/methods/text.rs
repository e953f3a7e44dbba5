//! `text`: block sorting over words.
//!
//! After the [`opening`], the symbols go through the [Burrows-Wheeler transform](bwt) and [`move_to_front`].
//!
//! It is fast because those two see a word where other block sorters see a byte, and because on prose no
//! loop of the decoder branches on the data or waits on one chain of cache misses.

use super::ledger::Payload;
use super::opening::{self, Meaning, Rest};
use super::{Coded, MODELLING, Method};
use crate::format::transforms::bwt::{self, Lanes};
use crate::format::transforms::classes::Classes;
use crate::format::transforms::move_to_front::{self, Ranked};
use crate::format::transforms::numbering::Numbering;
use crate::machine::buffer::Buffer;

pub(crate) static METHOD: Method = Method { id: 4, name: "text", tier: 0, needs: MODELLING, decode };

/// Also returns the lengths of the side and of the coded symbols.
pub(crate) fn write(mut payload: Payload<'_>, numbering: Option<Numbering>, ranked: Ranked) -> Coded {
    let (unit, count) = (opening::add_symbols(numbering, &ranked.classes, &mut payload), ranked.len());
    let body = ranked.write(&mut payload.side);
    payload.ledger.note("sorted symbols", body.len(), format_args!("{count} {unit}"));
    payload.finish(&METHOD, &body)
}

fn decode(coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
    opening::decode(coded, plain_len, out, |rest, meaning, out| match meaning {
        Meaning::Tokens(words) => words.spell(read_symbols(rest, &words.speller.classes, out)?.iter(), out),
        Meaning::Bytes(classes) => {
            for lane in read_symbols(rest, classes, out)?.iter() {
                out.room(lane.len()).iter_mut().zip(lane).for_each(|(byte, &symbol)| *byte = symbol as u8);
                out.advance(lane.len());
            }
            Some(())
        }
    })
}

/// The rows borrow the room of the empty `out` if they fit, so that its pages are faulted in once for both.
fn read_symbols(mut rest: Rest<'_>, classes: &Classes, out: &mut Buffer) -> Option<Lanes> {
    let own = &mut Buffer::<u8>::default();
    let make_room = |count: usize| {
        let (out, own, len) = (out, own, size_of::<u32>() * count);
        if len > out.capacity() {
            *own = Buffer::stale(len);
            return bytemuck::cast_slice_mut(own);
        }
        bytemuck::cast_slice_mut(out.room(len))
    };
    Some(bwt::invert(move_to_front::read(&mut rest.side, rest.body, classes, rest.text_len, make_room)?))
}
