//! LZW in both its dialects and both directions: one row for each code, with the entry that is added.

use super::super::textbook_lzw::{LzwStep, TextbookLzw};
use super::{Narrator, drain, quoted};
use crate::dictionary::phrase_store::PhraseStore;
use crate::error::Result;
use crate::machine::buffer::Buffer;
use crate::stages::lzw::CODES;
use crate::stages::z;
use crate::stream::Mode;

pub(super) struct Encoding(TextbookLzw);

impl Encoding {
    pub(super) fn new() -> Self {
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

/// Rows made of what a decoder meets. It adds each entry one code later than the encoder did.
#[derive(Default)]
struct Trace {
    rows: Buffer,
    last_string: Vec<u8>,
    /// For the encoder's view: the last row, which waits for its entry.
    open_row: Option<String>,
    is_encoder: bool,
}

impl Trace {
    fn add(&mut self, cells: String, code: u16, string: &[u8], added: Option<usize>) {
        let mut entry = std::mem::replace(&mut self.last_string, string.to_vec());
        entry.extend(string.first());
        let mut entry = added.map_or(String::new(), |number| format!("{number:5} {}", quoted(&entry)));
        let row = format!("{cells}  {:24}", if string.is_empty() { "clear".into() } else { quoted(string) });
        if !self.is_encoder && added == Some(code.into()) {
            entry += "  not yet in the table: the last string and its first byte";
        }
        let finished = if self.is_encoder { self.open_row.replace(row) } else { Some(row) };
        finished.into_iter().for_each(|row| writeln!(self.rows, "{}", format!("{row} {entry}").trim_end()));
    }

    fn pass_on(&mut self, out: &mut Buffer) {
        out.extend(&self.rows);
        self.rows.clear();
    }
}

pub(super) struct Decoding {
    store: PhraseStore<CODES>,
    string: Vec<u8>,
    nibbles: Vec<u8>,
    trace: Trace,
}

impl Decoding {
    pub(super) fn new() -> Self {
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

/// Decodes `.Z` data, and listens in.
pub(super) struct UnixCodes(z::Decoder<Trace>);

impl z::Listener for Trace {
    fn hear(&mut self, code: u16, width: u32, phrase: &[u8], added: Option<usize>) {
        self.add(format!("{code:5} {width:5}"), code, phrase, added);
    }
}

impl UnixCodes {
    pub(super) fn new(is_encoder: bool) -> Self {
        UnixCodes(z::Decoder::new(Trace { is_encoder, ..Trace::default() }))
    }
}

impl Narrator for UnixCodes {
    fn heading(&self) -> &'static str {
        " code width  string                   entry added\n"
    }

    fn tell(&mut self, input: &[u8], out: &mut Buffer) -> Result<()> {
        drain(&mut self.0, input, Mode::Run)?;
        self.0.listener.pass_on(out);
        Ok(())
    }

    fn end(&mut self, out: &mut Buffer) -> Result<()> {
        drain(&mut self.0, &[], Mode::Finish)?;
        self.0.listener.pass_on(out);
        self.0.listener.open_row.take().into_iter().for_each(|row| writeln!(out, "{}", row.trim_end()));
        Ok(())
    }
}
