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
    ours.chain(FOREIGN.iter().filter_map(|it| Some((Format::Foreign(it.name, it.command), it.agrees_with(head)?))))
}

fn has_suffix(name: &Path, suffix: &str) -> bool {
    name.extension().is_some_and(|found| found.eq_ignore_ascii_case(suffix))
}

impl Format {
    /// No magic is longer.
    pub const HEAD: usize = 16;

    pub fn of(head: &[u8], name: &Path) -> Format {
        // A file that ends within a magic is cut, unless it could be text.
        let is_cut = head.len() > 1 && str::from_utf8(head).is_err();
        let by_magic = candidates(head, name).find(|&(_, len)| len <= head.len() || is_cut).map(|(format, _)| format);
        let by_suffix = || BY_SUFFIX.iter().find(|(suffix, _)| has_suffix(name, suffix)).map(|&(_, format)| format);
        by_magic.or_else(by_suffix).unwrap_or(Format::Plain)
    }

    /// Takes no more off `input` than it takes to tell, since a pipe may pause after a short line.
    pub fn read_head(input: &mut impl BufRead, name: &Path) -> io::Result<Vec<u8>> {
        let mut head = Vec::new();
        while candidates(&head, name).any(|(_, len)| len > head.len())
            && let Some(&byte) = input.fill_buf()?.first()
        {
            head.push(byte);
            input.consume(1);
        }
        Ok(head)
    }
}
