//! The symbols that no match covers. Each is its [class](crate::format::transforms::classes), under the one before, and its place.
//!
//! Their two halves are two streams of bits, so that the decoder has a second chain of loads to work on.

use super::{Literals, WIDE};
use crate::entropy::ans::{self, Alphabet, CONTEXTS, Cursor, MAX_SYMBOLS};
use crate::entropy::range::{RangeDecoder, RangeEncoder};
use crate::entropy::varint;
use crate::format::transforms::bwt::Symbol;
use crate::format::transforms::classes::Classes;
use crate::machine::buffer::{Buffer, chunk_mut};
use crate::machine::cpu::{Cpu, dispatch};

/// Fewer literals than this cannot pay for a table in each context.
pub(crate) const FEWEST_FOR_CONTEXTS: usize = 8192;

/// A code is a class less one. The commonest classes come first, and are a context each.
fn alphabet(classes: &Classes, count: usize) -> Alphabet {
    Alphabet {
        raw_bits: (1..=classes.count()).map(|class| classes.place_bits(class)).collect(),
        second_group: MAX_SYMBOLS,
        context_after: if count < FEWEST_FOR_CONTEXTS { |_, _| 0 } else { |_, code| code.min(CONTEXTS - 1) },
    }
}

/// The count and the tables go to `side`, and the bits are returned.
pub(crate) fn encode<S: Symbol>(literals: Buffer<S>, classes: &Classes, side: &mut RangeEncoder) -> Buffer {
    let (places, alphabet) = (&*classes.places(), alphabet(classes, literals.len()));
    let (last_context, half) = ((alphabet.context_after)(0, MAX_SYMBOLS) as u32, literals.len().div_ceil(2).max(1));
    let (mut events, mut counts) = (Buffer::stale(literals.len()), [[0; MAX_SYMBOLS]; CONTEXTS]);
    for (events, literals) in events.chunks_mut(half).zip(literals.chunks(half)) {
        let mut context = 0;
        for (event, &literal) in events.iter_mut().zip(literals) {
            let place_and_code = places[usize::from(literal.into())] - 1;
            *event = place_and_code | (context * MAX_SYMBOLS as u32);
            counts.as_flattened_mut()[*event as usize % (CONTEXTS * MAX_SYMBOLS)] += 1;
            context = (place_and_code % MAX_SYMBOLS as u32).min(last_context);
        }
    }
    drop(literals);
    side.put_count(events.len());
    let (encoder, (first, second)) =
        (ans::Encoder::new(&counts, &alphabet, side), events.split_at(events.len().div_ceil(2)));
    let [first, second] = [first, second].map(|events| encoder.encode::<16>(events));
    drop(events);
    let mut bits = Buffer::with_capacity(first.len() + second.len() + 8);
    varint::put_section(&mut bits, &first);
    bits.extend(&second);
    bits
}

/// Reads at most `max_count`, and adds [`WIDE`] more for the sake of wide copies.
pub(crate) fn decode<S: Symbol>(
    side: &mut RangeDecoder<'_>,
    mut bits: &[u8],
    classes: &Classes,
    max_count: usize,
) -> Option<Buffer<S>> {
    let count = side.get_count(max_count)?;
    let (decoder, members) = (ans::Decoder::read(side, &alphabet(classes, count))?, classes.members());
    let firsts: [u32; MAX_SYMBOLS] = std::array::from_fn(|code| members.first(code + 1));
    let mut literals = Buffer::with_capacity(count + WIDE);
    let (first, second) = literals.room(count).split_at_mut(count.div_ceil(2));
    let starts = [Cursor::start(varint::take_section(&mut bits)?)?, Cursor::start(bits)?];
    dispatch(
        #[inline(always)]
        move |_| {
            let ([mut in_first, mut in_second], member) = (starts, members.getter());
            let next = |cursor: &mut Cursor<'_>| {
                let (code, place) = decoder.next(cursor);
                S::truncated(member(firsts[code] + place))
            };
            for (first, second) in first.iter_mut().zip(&mut *second) {
                (*first, *second) = (next(&mut in_first), next(&mut in_second));
            }
            first[second.len()..].iter_mut().for_each(|odd| *odd = next(&mut in_first));
            (in_first.is_at_end() && in_second.is_at_end()).then_some(())
        },
    )?;
    literals.advance(count + WIDE);
    Some(literals)
}

/// What is left of those that [`decode`] gave.
impl<S: Symbol> Literals<S> for &[S] {
    #[inline(always)]
    fn put(&mut self, _: Cpu, room: &mut [S], written: usize, run: usize) -> Option<()> {
        if run <= WIDE {
            *chunk_mut(room, written)? = *self.first_chunk::<WIDE>()?;
        } else {
            room.get_mut(written..written + run)?.copy_from_slice(self.get(..run)?);
        }
        *self = &self[run..];
        Some(())
    }

    fn is_at_end(&self) -> bool {
        self.len() == WIDE
    }
}
