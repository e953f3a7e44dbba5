//! `--explain` in both directions: one row for each code, with the entry that is added.

use super::CODES;
use super::textbook::{LzwStep, TextbookLzw};
use crate::error::Result;
use crate::machine::buffer::Buffer;
use crate::machine::phrase_store::PhraseStore;
use crate::views::narrator::{Narrator, quoted};
use crate::views::trace::Trace;

pub(crate) struct Encoding(TextbookLzw);

impl Encoding {
    pub(crate) fn new() -> Self {
        Encoding(TextbookLzw::new())
    }
}

fn encoding_row(step: Option<LzwStep>, out: &mut Buffer) {
    let Some(LzwStep { mut string, code, added }) = step else { return };
    write!(out, "{:24} {code:4}", quoted(&string));
    if let Some((code, byte)) = added {
        string.push(byte);
        write!(out, "  {code:4} {}", quoted(&string));
    }
    out.push(b'\n');
}

impl Narrator for Encoding {
    fn heading(&self) -> &'static str {
        "string read              code  entry added\n"
    }

    fn tell(&mut self, input: &[u8], out: &mut Buffer) -> Result<()> {
        input.iter().for_each(|&byte| encoding_row(self.0.push(byte), out));
        Ok(())
    }

    fn end(&mut self, out: &mut Buffer) -> Result<()> {
        encoding_row(self.0.finish(), out);
        Ok(())
    }
}

pub(crate) struct Decoding {
    store: PhraseStore<CODES>,
    string: Vec<u8>,
    nibbles: Vec<u8>,
    trace: Trace,
}

impl Decoding {
    pub(crate) fn new() -> Self {
        let string = vec![0; PhraseStore::<CODES>::ROOM];
        Decoding { store: PhraseStore::new(256, CODES), string, nibbles: Vec::new(), trace: Trace::default() }
    }
}

impl Narrator for Decoding {
    fn heading(&self) -> &'static str {
        "code  string written           entry added\n"
    }

    fn tell(&mut self, input: &[u8], out: &mut Buffer) -> Result<()> {
        self.nibbles.extend(input.iter().flat_map(|byte| [byte >> 4, byte & 15]));
        for nibbles in self.nibbles.as_chunks::<3>().0 {
            let (code, free) =
                (nibbles.iter().fold(0, |code, &nibble| code << 4 | u16::from(nibble)), self.store.next_code());
            let len = self.store.decode(code, &mut self.string).expect("the decoder has taken this code");
            self.trace.add(
                format!("{code:4}"),
                code,
                &self.string[..len],
                (self.store.next_code() > free).then_some(free),
            );
        }
        self.nibbles.drain(..self.nibbles.len() / 3 * 3);
        self.trace.pass_on(out);
        Ok(())
    }
}
