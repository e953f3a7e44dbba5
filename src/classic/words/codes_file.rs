//! The codes file: `[(token, code), ...]`, or Java's `{token=code, ...}`. Tokens are raw and unescaped. Other
//! programs cut them in other ways, so a token is any bytes up to the first code that ends an entry.

use memchr::memmem;

use super::codebook::Codebook;
use crate::entropy::code_tree::CodeTree;
use crate::error::{Error, Result};
use crate::machine::allocation::granted;
use crate::machine::interner::Interner;
use crate::machine::memory_limit::MemoryLimit;
use crate::machine::vocabulary::Vocabulary;
use crate::stream::signature;

pub(super) fn write(codebook: &Codebook, vocabulary: &Vocabulary) -> Vec<u8> {
    let mut file = b"[".to_vec();
    for (number, (id, code)) in codebook.entries.iter().enumerate() {
        let (token, ending) = (id.map_or(&[][..], |id| vocabulary.get(id as usize)), format!(", {code})"));
        granted(file.try_reserve(token.len() + ending.len() + b", (]".len()));
        file.extend_from_slice(if number == 0 { b"(" } else { b", (" });
        file.extend_from_slice(token);
        file.extend_from_slice(ending.as_bytes());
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
        let cut_at = |len: usize| {
            let (token, rest) = text.split_at_checked(len)?;
            let rest = rest.strip_prefix(self.before_code)?;
            let (code, rest) = rest.split_at(rest.iter().take_while(|bit| matches!(bit, b'0' | b'1')).count());
            Some((token, code, rest.strip_prefix(self.close).filter(|_| !code.is_empty())?))
        };
        let goes_on = |rest: &[u8]| rest.strip_prefix(b", ").is_some_and(|next| next.starts_with(self.open));
        let ends = |rest: &[u8]| goes_on(rest) || rest.trim_ascii_end() == [self.end];
        // An entry that nothing proper follows is still the best place to show the fault.
        let entries = || (0..text.len()).filter_map(cut_at);
        entries().find(|&(_, _, rest)| ends(rest)).or_else(|| entries().next())
    }

    fn swallows_an_entry(&self, token: &[u8]) -> bool {
        let between = [self.close, b", ", self.open].concat();
        memmem::find(token, self.before_code).is_some_and(|code| memmem::find(&token[code + 1..], &between).is_some())
    }
}

/// Returns the tokens, and a tree with their numbers at its leaves.
pub(crate) fn parse(file: &[u8], limit: MemoryLimit) -> Result<(Interner, CodeTree)> {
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
        let malformed = || fault(rest, &format!("needs an entry such as {} here", layout.example));
        let (token, code, after) = layout.entry(rest).ok_or_else(malformed)?;
        // Were it taken for a token, an entry with a mistyped code would spoil the next one in silence.
        if layout.swallows_an_entry(token) {
            return Err(malformed());
        }
        let (next_id, id) = (tokens.len() as u32, tokens.intern(token));
        if id != next_id {
            let hint = if token.ends_with(b"\n") { ": were its line ends converted?" } else { "" };
            return Err(fault(rest, &format!("lists {} twice{hint}", shown(token))));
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
