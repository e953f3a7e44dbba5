//! The rows of LZW in both its dialects.

use super::narrator::quoted;
use crate::machine::buffer::Buffer;

/// Rows made of what a decoder meets. It adds each entry one code later than the encoder did.
#[derive(Default)]
pub(crate) struct Trace {
    pub(crate) rows: Buffer,
    pub(crate) last_string: Vec<u8>,
    /// For the encoder's view: the last row, which waits for its entry.
    pub(crate) open_row: Option<String>,
    pub(crate) is_encoder: bool,
}

impl Trace {
    pub(crate) fn add(&mut self, cells: String, code: u16, string: &[u8], added: Option<usize>) {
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

    pub(crate) fn pass_on(&mut self, out: &mut Buffer) {
        out.extend(&self.rows);
        self.rows.clear();
    }
}
