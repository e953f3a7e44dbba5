//! The codes file: `[(token, code), ...]`, or Java's `{token=code, ...}`. Tokens are raw and unescaped, and
//! can be told from the punctuation only because each is a word, one byte or nothing.

use super::codebook::Codebook;
use super::tokenizer::in_word;
use crate::coding::code_tree::CodeTree;
use crate::coding::interner::Interner;
use crate::coding::signature;
use crate::coding::vocabulary::Vocabulary;
use crate::error::{Error, Result};
use crate::options::MemoryLimit;

pub(super) fn write(codebook: &Codebook, vocabulary: &Vocabulary) -> Vec<u8> {
    let mut file = b"[".to_vec();
    for (number, (id, code)) in codebook.entries.iter().enumerate() {
        file.extend_from_slice(if number == 0 { b"(" } else { b", (" });
        file.extend_from_slice(id.map_or(&[], |id| vocabulary.get(id as usize)));
        file.extend_from_slice(format!(", {code})").as_bytes());
    }
    file.push(b']');
    file
}

/// The punctuation of one layout.
struct Layout {
    open: &'static [u8],
    before_code: &'static [u8],
    close: &'static [u8],
    end: u8,
    example: &'static str,
}

const LIST: Layout = Layout { open: b"(", before_code: b", ", close: b")", end: b']', example: "(word, 0110)" };
const MAP: Layout = Layout { open: b"", before_code: b"=", close: b"", end: b'}', example: "word=0110" };

impl Layout {
    /// The token and the code of the entry that `text` starts with, and the text after it.
    fn entry<'a>(&self, text: &'a [u8]) -> Option<(&'a [u8], &'a [u8], &'a [u8])> {
        let text = text.strip_prefix(self.open)?;
        let word_len = text.iter().take_while(|&&byte| in_word(byte)).count();
        [word_len.max(1), 0].into_iter().find_map(|len| {
            let (token, rest) = text.split_at_checked(len)?;
            let rest = rest.strip_prefix(self.before_code)?;
            let (code, rest) = rest.split_at(rest.iter().take_while(|bit| matches!(bit, b'0' | b'1')).count());
            Some((token, code, rest.strip_prefix(self.close).filter(|_| !code.is_empty())?))
        })
    }

    fn diagnose(&self, text: &[u8]) -> String {
        match text.strip_prefix(self.open).unwrap_or(text) {
            [b'\r', b'\n', ..] => {
                "has CRLF as one token: its line ends were converted, which changes its tokens".into()
            }
            [0xC2..=0xF4, 0x80..0xC0, ..] => {
                "has a token of several bytes: it was converted to UTF-8, which changes its tokens".into()
            }
            _ => format!("needs an entry such as {} here", self.example),
        }
    }
}

/// Returns the tokens, and a tree with their numbers at its leaves.
pub(super) fn parse(file: &[u8], limit: MemoryLimit) -> Result<(Interner, CodeTree)> {
    let text = file.strip_prefix(signature::BYTE_ORDER_MARK).unwrap_or(file).trim_ascii_start();
    let fault =
        |rest: &[u8], what: &str| Error::damaged((file.len() - rest.len()) as u64, format!("the codes file {what}"));
    let (layout, mut rest) = match text {
        [b'[', rest @ ..] if signature::describe_utf16(file).is_none() => (LIST, rest),
        [b'{', rest @ ..] if signature::describe_utf16(file).is_none() => (MAP, rest),
        _ => return Err(signature::wrong_format("a codes file, which starts with [ or {", file)),
    };

    let (mut tokens, mut tree) = (Interner::default(), CodeTree::new());
    while rest.trim_ascii_end() != [layout.end] {
        if tokens.len() > 0 {
            rest = rest
                .strip_prefix(b", ")
                .ok_or_else(|| fault(rest, "needs a comma and a blank here, or its last bracket"))?;
        }
        let (token, code, after) = layout.entry(rest).ok_or_else(|| fault(rest, &layout.diagnose(rest)))?;
        let (next_id, id) = (tokens.len() as u32, tokens.intern(token));
        if id != next_id {
            return Err(fault(rest, &format!("lists {} twice", shown(token))));
        }
        if let Err(other) = tree.insert(code.iter().map(|&bit| bit == b'1'), id) {
            let other = shown(tokens.vocabulary().get(other as usize));
            return Err(fault(rest, &format!("is not prefix-free: the codes of {} and {other} clash", shown(token))));
        }
        limit.check("the codes file", tokens.memory() + tree.memory())?;
        rest = after;
    }
    Ok((tokens, tree))
}

fn shown(token: &[u8]) -> String {
    format!("\"{}\"", token[..token.len().min(40)].escape_ascii())
}
