//! `mixing`: context mixing over words or over bytes. It is the method of the best level.
//!
//! Its first steps are those of [`text`](super::text). In place of the sort, each symbol is predicted from those
//! before it, which takes as long to undo as to do.

use super::ledger::{Payload, smaller};
use super::{Coded, Ledger, MODELLING, Method};
use crate::entropy::range::{RangeDecoder, RangeEncoder};
use crate::entropy::varint;
use crate::machine::buffer::Buffer;
use crate::steps::classes::Classes;
use crate::steps::lines::{Breaks, Joined};
use crate::steps::mixing::{self, Alphabet};
use crate::steps::numbering::{self, Speller};
use crate::steps::repeats::Repeats;
use crate::steps::{noise, tokens};

pub(super) static METHOD: Method = Method { id: 8, name: "mixing", tier: 0, needs: MODELLING, decode };

/// The model follows a shorter repeat at next to no cost in size.
const WORTHWHILE_REPEAT: usize = 512;
/// Where repeats are nearly all of a block, their list may cost more than the model would. Then only these go.
const LONG_REPEAT: usize = 1 << 16;

pub(super) fn encode(plain: &[u8], ledger: &mut Ledger) -> Option<Coded> {
    let repeats = Repeats::find(plain, WORTHWHILE_REPEAT);
    let is_repetitive = repeats.len() > plain.len() - plain.len() / 8;
    let first = ledger.trial(|ledger| encode_beside(repeats, plain, ledger));
    let again = |ledger: &mut Ledger| encode_beside(Repeats::find(plain, LONG_REPEAT), plain, ledger);
    let second = is_repetitive.then(|| ledger.trial(again)).flatten();
    ledger.adopt(smaller(first, second))
}

fn encode_beside(repeats: Repeats, plain: &[u8], ledger: &mut Ledger) -> Option<Coded> {
    let mut payload = Payload::new(ledger);
    let text = repeats.remove(plain);
    let text_len = text.len();
    if repeats.seen_len() < plain.len() / 64 && noise::is_noise(&text) {
        return None;
    }
    payload.add("long repeats", format_args!("{} bytes taken out", repeats.len()), |side| repeats.write(side));

    let joined = Joined::of(text);
    let tokens = tokens::cut(&joined.text);
    payload.side.put_bits(tokens.is_some().into(), 1);
    let (alphabet, mut symbols, unit) = if let Some(tokens) = tokens {
        payload.add("line breaks", format_args!("{} lines joined", joined.line_count()), |side| joined.write(side));
        drop(joined);
        let (numbering, symbols) = numbering::number(tokens);
        let classes = classify(&symbols, numbering.len());
        payload.add("vocabulary", format_args!("{} distinct tokens", numbering.token_count()), |side| {
            numbering.write(&classes, side)
        });
        payload.side.put_count(symbols.len());
        (Alphabet::of_tokens(numbering.common_tokens(), classes.tags()), symbols, "tokens")
    } else {
        // Bytes keep their line breaks.
        drop(joined);
        let symbols: Buffer<u16> = repeats.remove(plain).iter().map(|&byte| byte.into()).collect();
        let classes = classify(&symbols, 256);
        classes.write_for_bytes(&mut payload.side);
        (Alphabet::of_bytes(classes.tags()), symbols, "bytes")
    };

    let mut coder = RangeEncoder::new();
    mixing::code(&mut coder, &alphabet, &mut symbols, text_len)?;
    let body = coder.finish();
    payload.ledger.note("mixed symbols", body.len(), format_args!("{} {unit}", symbols.len()));
    Some(payload.finish(&METHOD, &body))
}

/// A symbol's class tells how often it occurs.
fn classify(symbols: &[u16], alphabet_len: usize) -> Classes {
    let mut counts = Buffer::filled(alphabet_len, 0);
    symbols.iter().for_each(|&symbol| counts[usize::from(symbol)] += 1);
    Classes::from_tags(counts.iter().map(|&count| mixing::tag_for(count)).collect()).expect("every count has a class")
}

fn decode(mut coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
    let side = &mut RangeDecoder::new(varint::take_section(&mut coded)?);
    let repeats = Repeats::read(side, plain_len)?;
    let text_len = plain_len - repeats.len();
    let read = |alphabet: Alphabet, count: usize| {
        let mut symbols = Buffer::filled(count, 0);
        mixing::code(&mut RangeDecoder::new(coded), &alphabet, &mut symbols, text_len).map(|()| symbols)
    };
    if side.get_bits(1) == 1 {
        let breaks = Breaks::read(side, text_len)?;
        let speller = Speller::read(side, text_len)?;
        let symbols =
            read(Alphabet::of_tokens(speller.common_tokens(), speller.classes.tags()), side.get_count(text_len)?)?;
        breaks.restore(out, text_len, |joined_len, out| speller.spell([&*symbols].into_iter(), joined_len, out))?;
    } else {
        let symbols = read(Alphabet::of_bytes(Classes::read_for_bytes(side)?.tags()), text_len)?;
        symbols.iter().for_each(|&symbol| out.push(symbol as u8));
    }
    (out.len() == text_len).then(|| repeats.restore(out))
}
