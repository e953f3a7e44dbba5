//! What a layer of a file is, by its first bytes and then by its name.

use std::io::{self, BufRead};
use std::path::Path;

use wordpack::Stage;
use wordpack::internal::{self, FOREIGN};

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Plain,
    Ours(Stage),
    /// What it is, and the command that restores it or else nothing.
    Foreign(&'static str, &'static str),
}

/// Brotli has no magic, and lzma only with its usual settings.
const BY_SUFFIX: [(&str, Format); 4] = [
    ("br", Format::Foreign("brotli data", "brotli -d")),
    ("lzma", Format::Foreign("lzma data", "xz -d --format=lzma")),
    ("zzz", Format::Ours(Stage::Lzw)),
    ("hzip", Format::Ours(Stage::Huffman)),
];

/// Each format whose magic agrees with `head` as far as both go, and the length of that magic.
fn candidates<'a>(head: &'a [u8], name: &'a Path) -> impl Iterator<Item = (Format, usize)> + 'a {
    // Plain text may start as `mtf` does.
    let stages = [Stage::Text, Stage::Z].into_iter().chain(has_suffix(name, "mtf").then_some(Stage::Mtf));
    let ours = stages.filter_map(move |stage| {
        let magic = internal::magic(stage).filter(|magic| magic.iter().zip(head).all(|(a, b)| a == b))?;
        Some((Format::Ours(stage), magic.len()))
    });
    // A short frame has a magic of two bytes, which only starts as the usual one does.
    let ours = ours.chain(internal::is_wpk(head).then_some((Format::Ours(Stage::Text), 2)));
    ours.chain(FOREIGN.iter().filter_map(|it| Some((Format::Foreign(it.name, it.command), it.agrees_with(head)?))))
}

fn has_suffix(name: &Path, suffix: &str) -> bool {
    name.extension().is_some_and(|found| found.eq_ignore_ascii_case(suffix))
}

fn by_suffix(name: &Path) -> Option<Format> {
    BY_SUFFIX.iter().find(|(suffix, _)| has_suffix(name, suffix)).map(|&(_, format)| format)
}

/// Whether `head` starts a text in UTF-16, or has no control characters and is UTF-8 or mostly ASCII.
fn is_text(head: &[u8]) -> bool {
    let is_control = |byte: &u8| byte.is_ascii_control() && !b"\t\n\x0C\r\x1B".contains(byte);
    let is_utf8 = str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none());
    let is_legacy = 4 * head.iter().filter(|byte| !byte.is_ascii()).count() < head.len();
    // Brotli makes one such byte of an empty file.
    let is_empty_brotli = matches!(head, [b'3' | b'5' | b'7' | b'9' | b';' | b'=' | b'?']);
    let is_utf16 = matches!(head, [0xFF, 0xFE, _, 0, ..] | [0xFE, 0xFF, 0, ..]);
    is_utf16 || !head.iter().any(is_control) && (is_utf8 || is_legacy) && !is_empty_brotli
}

impl Format {
    /// No magic is longer, and no compressed data is like text for so long.
    pub const HEAD: usize = 256;

    pub fn of(head: &[u8], name: &Path) -> Format {
        // A file that ends within a magic is cut, unless it could be text.
        let is_cut = head.len() > 1 && str::from_utf8(head).is_err();
        let by_magic = candidates(head, name).find(|&(_, len)| len <= head.len() || is_cut).map(|(format, _)| format);
        // A suffix may be a coincidence, as in example.com.br.
        by_magic.or_else(|| by_suffix(name).filter(|_| !is_text(head))).unwrap_or(Format::Plain)
    }

    /// Takes no more off `input` than it takes to tell, since a pipe may pause after a short line.
    pub fn read_head(input: &mut impl BufRead, name: &Path) -> io::Result<Vec<u8>> {
        let mut head = Vec::new();
        let least = if by_suffix(name).is_some() { Format::HEAD } else { 0 };
        while (head.len() < least || candidates(&head, name).any(|(_, len)| len > head.len()))
            && let Some(&byte) = input.fill_buf()?.first()
        {
            head.push(byte);
            input.consume(1);
        }
        Ok(head)
    }
}
