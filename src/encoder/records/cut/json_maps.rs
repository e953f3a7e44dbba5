//! Tells a JSON object whose keys are data, such as ids or file names, from one whose keys are a schema.

use super::scan::{closing_quote, skip_space};

/// How many bytes of an object are looked at. That is enough to see `QUORUM` members of several KB each.
const REACH: usize = 128 << 10;
/// Fewer members than this may well be a schema, however alike they are.
const QUORUM: usize = 16;
/// No schema has this many.
const MULTITUDE: usize = 1024;
const NAMES: usize = 1024;

pub(super) struct Maps {
    /// For each hash of a name: whether the first object of that name was a map.
    verdicts: [Option<bool>; NAMES],
    /// The bytes looked at so far. Looking ends at twice the text, which keeps the time linear.
    spent: usize,
}

impl Default for Maps {
    fn default() -> Self {
        Maps { verdicts: [None; NAMES], spent: 0 }
    }
}

impl Maps {
    /// Whether the object of that name, whose members start at `position`, is a map.
    #[inline(always)]
    pub(super) fn is_map(&mut self, text: &[u8], position: usize, name: u16) -> bool {
        let slot = usize::from(name) % NAMES;
        self.verdicts[slot].unwrap_or_else(|| {
            let verdict = self.looks_like_map(text, position);
            *self.verdicts[slot].insert(verdict)
        })
    }

    /// An object is a map if it has very many members, or many containers that start alike or have numbered keys.
    #[cold]
    pub(super) fn looks_like_map(&mut self, text: &[u8], start: usize) -> bool {
        if self.spent > 2 * text.len() {
            return false;
        }
        let (whole_len, text) = (text.len(), &text[..text.len().min(start + REACH)]);
        let (mut position, mut depth, mut members, mut alike, mut last_start) = (start, 1, 0, 0, &[][..]);
        while depth > 0 && position < text.len() && members < MULTITUDE {
            match text[position] {
                b'{' | b'[' => depth += 1,
                b'}' | b']' => depth -= 1,
                b'"' => {
                    let Some(close) = closing_quote(text, position) else { break };
                    let colon = skip_space(text, close + 1);
                    if depth == 1 && text.get(colon) == Some(&b':') {
                        members += 1;
                        if let Some(first) = first_key(text, skip_space(text, colon + 1)) {
                            let is_numbered = text[position..close].iter().any(u8::is_ascii_digit);
                            alike += usize::from(std::mem::replace(&mut last_start, first) == first || is_numbered);
                        }
                    }
                    position = close;
                }
                _ => {}
            }
            position += 1;
        }
        self.spent += position - start;
        let is_endless = members == MULTITUDE || position >= start + REACH && members >= MULTITUDE / 4;
        // A schema gains only by coming again, which it cannot if the text ends within its first object.
        let is_alone = position >= whole_len && members >= 2 * QUORUM;
        is_endless || is_alone || members >= QUORUM && 4 * alike >= 3 * members
    }
}

/// The first key of the container at `position`. It is empty for an array.
fn first_key(text: &[u8], position: usize) -> Option<&[u8]> {
    let first = skip_space(text, position + 1);
    match (text.get(position)?, text.get(first)?) {
        (b'{', b'"') => Some(&text[first..closing_quote(text, first)?]),
        (b'{' | b'[', _) => Some(&[]),
        _ => None,
    }
}
