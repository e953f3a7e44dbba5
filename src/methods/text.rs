//! `text`: block sorting over words.
//!
//! Long [`repeats`](crate::steps::repeats) are taken out, wrapped [`lines`](crate::steps::lines) are joined, and the
//! rest is cut into [`tokens`]. Those that keep occurring together are merged, all are numbered, and the numbers go
//! through the Burrows-Wheeler [`sort`] and are coded by their [`ranks`]. In a block that is not made of words, the
//! bytes are the symbols.
//!
//! It is fast because the last two steps see a word where other block sorters see a byte, and because on prose no
//! loop of the decoder branches on the data or waits on one chain of cache misses.

use super::ledger::Payload;
use super::{Coded, Ledger, MODELLING, Method};
use crate::dictionary::front_coding::max_tokens;
use crate::entropy::range::RangeDecoder;
use crate::entropy::varint;
use crate::machine::buffer::Buffer;
use crate::steps::classes::Classes;
use crate::steps::lines::{Breaks, Joined};
use crate::steps::numbering::{self, Speller};
use crate::steps::ranks::{self, Ranked};
use crate::steps::repeats::Repeats;
use crate::steps::tokens::{self, Tokens};
use crate::steps::{merging, noise, sort};

pub(super) static METHOD: Method = Method { id: 4, name: "text", tier: 0, needs: MODELLING, decode };

/// Sorting codes a shorter repeat better, and would miss it as context.
const WORTHWHILE_REPEAT: usize = 256;

pub(super) fn encode(plain: &[u8], ledger: &mut Ledger) -> Option<Coded> {
    let mut payload = Payload::new(ledger);
    let repeats = Repeats::find(plain, WORTHWHILE_REPEAT);
    let text = repeats.remove(plain);
    let text_len = text.len();
    if repeats.seen_len() < plain.len() / 64 && noise::is_noise(&text) {
        return None;
    }
    payload.add("long repeats", format_args!("{} bytes taken out", repeats.len()), |side| repeats.write(side));

    let joined = Joined::of(text);
    let tokens = tokens::cut(&joined.text);
    payload.side.put_bits(tokens.is_some().into(), 1);
    let (ranked, unit) = if let Some(tokens) = tokens {
        payload.add("line breaks", format_args!("{} lines joined", joined.line_count()), |side| joined.write(side));
        drop(joined);
        (rank_words(tokens, text_len, &mut payload), "tokens")
    } else {
        // Bytes keep their line breaks.
        drop(joined);
        (rank_bytes(repeats.remove(plain), &mut payload), "bytes")
    };

    let count = ranked.len();
    let body = ranked.write(&mut payload.side);
    payload.ledger.note("sorted symbols", body.len(), format_args!("{count} {unit}"));
    Some(payload.finish(&METHOD, &body))
}

fn rank_words(tokens: Tokens, text_len: usize, payload: &mut Payload<'_>) -> Ranked {
    let tokens = merging::merge(tokens, max_tokens(text_len));
    let (numbering, symbols) = numbering::number(tokens);
    let sorted = sort::transform_words(symbols, numbering.len());
    let ranked = ranks::rank(sorted, numbering.len());
    let subject = format_args!("{} distinct tokens", numbering.token_count());
    payload.add("vocabulary", subject, |side| numbering.write(&ranked.classes, side));
    ranked
}

fn rank_bytes(text: Buffer, payload: &mut Payload<'_>) -> Ranked {
    let ranked = ranks::rank(sort::transform(text), 256);
    ranked.classes.write_for_bytes(&mut payload.side);
    ranked
}

fn decode(mut coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
    let side = &mut RangeDecoder::new(varint::take_section(&mut coded)?);
    let repeats = Repeats::read(side, plain_len)?;
    let text_len = plain_len - repeats.len();
    if side.get_bits(1) == 1 {
        let breaks = Breaks::read(side, text_len)?;
        let speller = Speller::read(side, text_len)?;
        let symbols = sort::invert(ranks::read(side, coded, &speller.classes, text_len)?);
        breaks.restore(out, text_len, |joined_len, out| speller.spell(symbols.iter(), joined_len, out))?;
    } else {
        let classes = Classes::read_for_bytes(side)?;
        for lane in sort::invert(ranks::read(side, coded, &classes, text_len)?).iter() {
            out.room(lane.len()).iter_mut().zip(lane).for_each(|(byte, &symbol)| *byte = symbol as u8);
            out.advance(lane.len());
        }
    }
    (out.len() == text_len).then(|| repeats.restore(out))
}
