//! `text`: block sorting over words.
//!
//! After the [`opening`], tokens that keep occurring together are merged, and all are numbered. The symbols go through
//! the Burrows-Wheeler [`sort`] and are coded by their [`ranks`].
//!
//! It is fast because the last two steps see a word where other block sorters see a byte, and because on prose no
//! loop of the decoder branches on the data or waits on one chain of cache misses.

use super::ledger::Payload;
use super::opening::{self, Meaning, Rest, Symbols, Unit};
use super::{Coded, Ledger, MODELLING, Method};
use crate::encoder::finders::{classes, merging, repeats, tokens};
use crate::format::transforms::bwt::{self, Lanes};
use crate::format::transforms::classes::Classes;
use crate::format::transforms::front_coding::max_tokens;
use crate::format::transforms::move_to_front::{self, Ranked};
use crate::format::transforms::numbering;
use crate::format::transforms::tokens::Tokens;
use crate::machine::buffer::Buffer;

pub(crate) static METHOD: Method = Method { id: 4, name: "text", tier: 0, needs: MODELLING, decode };

pub(crate) fn encode(plain: &[u8], ledger: &mut Ledger) -> Option<Coded> {
    let mut payload = Payload::new(ledger);
    let repeats = repeats::for_sorting(plain);
    let (ranked, unit) = match opening::encode(plain, &repeats, Unit::FlowingTokens, &mut payload)? {
        Symbols::Tokens(tokens) => (rank_words(tokens, plain.len() - repeats.len(), &mut payload)?, "tokens"),
        Symbols::Bytes(text) => (rank_bytes(text.into_buffer(), &mut payload)?, "bytes"),
    };
    let count = ranked.len();
    let body = ranked.write(&mut payload.side);
    payload.ledger.is_doubtful |= tokens::are_no_words(payload.side.len(), body.len());
    payload.ledger.note("sorted symbols", body.len(), format_args!("{count} {unit}"));
    Some(payload.finish(&METHOD, &body))
}

fn rank_words(tokens: Tokens, text_len: usize, payload: &mut Payload<'_>) -> Option<Ranked> {
    let tokens = merging::merge(tokens, max_tokens(text_len));
    let (numbering, symbols) = numbering::number(tokens);
    let sorted = bwt::transform_words(symbols, numbering.len())?;
    let echoes = classes::echoes(&sorted.symbols);
    payload.ledger.is_doubtful = classes::lacks_contexts(echoes, sorted.symbols.len());
    let is_tabled = numbering.len() > 256 && classes::suits_tables(echoes, sorted.symbols.len());
    let ranked = move_to_front::rank(sorted, numbering.len(), is_tabled, classes::from_misses);
    opening::add_vocabulary(&numbering, &ranked.classes, payload);
    Some(ranked)
}

fn rank_bytes(text: Buffer, payload: &mut Payload<'_>) -> Option<Ranked> {
    /// Below this, the general sorter takes longer to set up than ours takes to sort.
    const SHORT: usize = 8 << 10;
    let ranked = if text.len() < SHORT {
        move_to_front::rank(
            bwt::transform_words(text.iter().map(|&byte| byte.into()).collect(), 256)?,
            256,
            false,
            classes::from_misses,
        )
    } else {
        let sorted = bwt::transform(text)?;
        payload.ledger.is_doubtful = classes::lacks_contexts(classes::echoes(&sorted.symbols), sorted.symbols.len());
        move_to_front::rank(sorted, 256, false, classes::from_misses)
    };
    ranked.classes.write_for_bytes(&mut payload.side);
    Some(ranked)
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
