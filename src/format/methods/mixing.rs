//! `mixing`: context mixing over words or over bytes. It is the method of the best level.
//!
//! After the [`opening`], each symbol is predicted from those before it, which takes as long to undo as to do.

use super::ledger::Payload;
use super::opening::{self, Meaning, Rest, Symbols, Unit};
use super::{Coded, Ledger, MODELLING, Method};
use crate::entropy::range::{RangeDecoder, RangeEncoder};
use crate::format::transforms::classes::Classes;
use crate::format::transforms::mixing::{self, Alphabet};
use crate::format::transforms::numbering;
use crate::format::transforms::repeats::Repeats;
use crate::machine::buffer::Buffer;

pub(crate) static METHOD: Method = Method { id: 8, name: "mixing", tier: 0, needs: MODELLING, decode };

pub(crate) fn encode(plain: &[u8], repeats: Repeats, ledger: &mut Ledger) -> Option<Coded> {
    let mut payload = Payload::new(ledger);
    let (alphabet, mut symbols, unit) = match opening::encode(plain, &repeats, Unit::FlowingTokens, &mut payload)? {
        Symbols::Tokens(tokens) => {
            let (numbering, symbols) = numbering::number(tokens);
            let classes = classify(&symbols, numbering.len());
            opening::add_vocabulary(&numbering, &classes, &mut payload);
            payload.side.put_count(symbols.len());
            (Alphabet::of_tokens(numbering.common_tokens(), classes.tags()), symbols, "tokens")
        }
        Symbols::Bytes(text) => {
            let symbols: Buffer<u16> = text.iter().map(|&byte| byte.into()).collect();
            let classes = classify(&symbols, 256);
            classes.write_for_bytes(&mut payload.side);
            (Alphabet::of_bytes(classes.tags()), symbols, "bytes")
        }
    };

    let mut coder = RangeEncoder::new();
    mixing::code(&mut coder, &alphabet, &mut symbols, plain.len() - repeats.len())?;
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
