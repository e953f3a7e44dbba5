//! `mixing`: context mixing over words or over bytes. It is the method of the best level.
//!
//! After the [`opening`], each symbol is predicted from those before it, which takes as long to undo as to do.

use super::ledger::Payload;
use super::opening::{self, Meaning, Rest};
use super::{Coded, MODELLING, Method};
use crate::entropy::range::{RangeDecoder, RangeEncoder};
use crate::format::transforms::classes::Classes;
use crate::format::transforms::mixing::{self, Alphabet};
use crate::format::transforms::numbering::Numbering;
use crate::machine::buffer::Buffer;

pub(crate) static METHOD: Method = Method { id: 8, name: "mixing", tier: 0, needs: MODELLING, decode };

/// With no `numbering`, the symbols are bytes. `text_len` is that of the block without its repeats.
pub(crate) fn write(
    mut payload: Payload<'_>,
    numbering: Option<Numbering>,
    mut symbols: Buffer<u16>,
    text_len: usize,
) -> Option<Coded> {
    let classes = classify(&symbols, numbering.as_ref().map_or(256, Numbering::len));
    let of_tokens = numbering.as_ref().map(|numbering| Alphabet::of_tokens(numbering.common_tokens(), classes.tags()));
    let unit = opening::add_symbols(numbering, &classes, &mut payload);
    of_tokens.iter().for_each(|_| payload.side.put_count(symbols.len()));
    let alphabet = of_tokens.unwrap_or_else(|| Alphabet::of_bytes(classes.tags()));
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

fn decode(coded: &[u8], plain_len: usize, out: &mut Buffer) -> Option<()> {
    opening::decode(coded, plain_len, out, |Rest { mut side, body, text_len }, meaning, out| {
        let read = |alphabet: Alphabet, count: usize| {
            let mut symbols = Buffer::filled(count, 0);
            mixing::code(&mut RangeDecoder::new(body), &alphabet, &mut symbols, text_len).map(|()| symbols)
        };
        match meaning {
            Meaning::Tokens(words) => {
                let alphabet = Alphabet::of_tokens(words.speller.common_tokens(), words.speller.classes.tags());
                words.spell([&*read(alphabet, side.get_count(text_len)?)?].into_iter(), out)
            }
            Meaning::Bytes(classes) => {
                read(Alphabet::of_bytes(classes.tags()), text_len)?.iter().for_each(|&symbol| out.push(symbol as u8));
                Some(())
            }
        }
    })
}
