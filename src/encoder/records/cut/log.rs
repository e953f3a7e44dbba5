//! A line of a log. A word is a field if it looks made up by a program: it has a digit, it is a path or a dotted name,
//! or it follows `=`. So is a quoted string.
//!
//! The rules are applied to 64 bytes at a time, as bit masks, so that constant words cost nothing.

use super::Syntax;
use super::cutter::{Cutter, LONG_RECORD};
use super::json::{self, Json};
use super::scan::{closing_quote, is_in_word};
use crate::format::records::MARK;
use crate::machine::buffer::load;
use crate::machine::cpu::Cpu;
use crate::machine::scanning::{is_digit, is_letter, ones};

const ESCAPE: u8 = 0x1B;

/// Whether the byte counts as part of a word, and also shows that the word is a name.
#[inline(always)]
fn is_joiner(byte: u8) -> bool {
    (byte == b'/') | (byte == b'_') | (byte == b'\\') | (byte == b'@') | (byte == MARK)
}

/// Masks for 64 bytes of a line. The first byte is not in the middle of a word.
struct Window {
    words: u64,
    /// The bytes after the words that are fields.
    field_ends: u64,
    /// The bytes after the words that may be the name of a day or a month.
    name_ends: u64,
    /// The bytes at which other rules take over.
    stops: u64,
}

impl Window {
    /// The rules look two bytes ahead, so the masks are right only up to this bit.
    const SURE: u32 = 62;

    #[inline(always)]
    fn at(cpu: Cpu, text: &[u8], start: usize) -> Window {
        let bytes = &load(text, start);
        let (parts, letters) = (cpu.mask(bytes, is_in_word), cpu.mask(bytes, is_letter));
        let (digits, joiners, colons) = (cpu.mask(bytes, is_digit), cpu.mask(bytes, is_joiner), cpu.equal(bytes, b':'));
        let after_three_letters = letters << 1 & letters << 2 & letters << 3;
        // A colon links in a time, an address and a URL, but not in `count:5`. A comma links a time's milliseconds.
        let links = cpu.equal(bytes, b'.')
            | colons & (!after_three_letters | joiners >> 1)
            | cpu.equal(bytes, b',') & colons << 3 & digits >> 1;
        let links = links & parts << 1 & parts >> 1;
        let (words, equals) = (parts | links, cpu.equal(bytes, b'='));
        // Adding a bit within a word carries to the byte after it.
        let ends_of = |signs: u64| words.wrapping_add(signs & words) & !words;
        let values = equals << 1 | u64::from(start > 0 && text[start - 1] == b'=');
        let capitals = cpu.mask(bytes, |byte| byte.is_ascii_uppercase());
        Window {
            words,
            field_ends: ends_of(digits | values) | ends_of(joiners | links) & !equals,
            name_ends: after_three_letters & capitals << 3 & !(capitals << 1) & !words & !(words << 4),
            stops: cpu.mask(bytes, |byte| (byte == b'\n') | (byte == b'"') | (byte == b'{') | (byte == ESCAPE)),
        }
    }

    /// Where the word starts that ends before `end`, or `end` if none does.
    #[inline(always)]
    fn word_start(&self, end: u32) -> usize {
        (64 - (!self.words & ((1 << end) - 1)).leading_zeros()) as usize
    }
}

#[derive(Default)]
pub(super) struct Log {
    json: Json,
    /// The lines of this round, and how many skeletons had been new when it began.
    lines: usize,
    novelties: usize,
    /// For how many more rounds the words after a line's last field are a field too.
    rounds_with_remarks: u8,
}

/// Lines are counted in rounds of this many.
const ROUND: usize = 512;
/// If nearly every line of a round makes a new template, then the lines end in free text, which is made a field. After
/// this many rounds, cutting without that is tried again.
const ROUNDS_WITH_REMARKS: u8 = 24;

impl Syntax for Log {
    #[inline(always)]
    fn cut(&mut self, cpu: Cpu, cutter: &mut Cutter<'_>) -> bool {
        let end = cut_fields(cpu, cutter, &mut self.json);
        if end > cutter.start {
            if self.rounds_with_remarks > 0 && cutter.field_count() > 0 {
                cutter.rest_as_field(end);
            }
            cutter.end_record(end, cutter.scope);
        }
        self.lines += 1;
        if self.lines == ROUND {
            let are_all_new = 8 * (cutter.templates.novelties - self.novelties) > 7 * ROUND;
            self.rounds_with_remarks =
                if are_all_new { ROUNDS_WITH_REMARKS } else { self.rounds_with_remarks.saturating_sub(1) };
            (self.lines, self.novelties) = (0, cutter.templates.novelties);
        }
        true
    }
}

/// Returns where the record ends.
#[inline(always)]
fn cut_fields(cpu: Cpu, cutter: &mut Cutter<'_>, json: &mut Json) -> usize {
    let (text, mut position) = (cutter.text, cutter.start);
    // Once a quote finds no partner, no later one on this line is tried: that keeps the time linear.
    let mut quotes_close = true;
    while position < text.len() && cutter.field_count() < LONG_RECORD {
        let window = Window::at(cpu, text, position);
        let stop = window.stops.trailing_zeros().min(Window::SURE);
        for end in ones((window.field_ends | window.name_ends) & ((2 << stop) - 1)) {
            let word = position + window.word_start(end as u32)..position + end;
            if window.field_ends >> end & 1 == 1 || is_calendar_name(&text[word.clone()]) {
                cutter.field(word.start, word.end);
            }
        }
        if window.stops >> stop & 1 == 0 {
            position += match window.word_start(stop + 1) {
                0 => cut_long_word(cpu, cutter, position),
                start => start,
            };
            continue;
        }
        position += stop as usize + 1;
        match text[position - 1] {
            b'\n' => break,
            b'{' if json::opens_object(text, position) => {
                position = json.cut_value(cutter, position - 1);
                if text[position - 1] == b'\n' {
                    break;
                }
            }
            b'"' if quotes_close => match closing_quote(text, position - 1) {
                Some(close) => {
                    if text.get(close + 1) != Some(&b':') {
                        cutter.field(position, close);
                    }
                    position = close + 1;
                }
                None => quotes_close = false,
            },
            // A colour code is constant, and no part of the word after it.
            ESCAPE if text.get(position) == Some(&b'[') => {
                let parameters = text[position + 1..].iter().take_while(|&&byte| byte.is_ascii_digit() || byte == b';');
                position += 1 + parameters.count();
                position += usize::from(text.get(position).is_some_and(u8::is_ascii_alphabetic));
            }
            _ => {}
        }
    }
    position.min(text.len())
}

/// Makes a field of a word that fills a window, and returns its length.
#[inline(always)]
fn cut_long_word(cpu: Cpu, cutter: &mut Cutter<'_>, start: usize) -> usize {
    let goes_on = |byte: u8| is_in_word(byte) | (byte == b'.') | (byte == b':');
    let mut len = Window::SURE as usize;
    while let more @ 1.. = cpu.mask(&load(cutter.text, start + len), goes_on).trailing_ones() {
        len += more as usize;
    }
    cutter.field(start, start + len);
    len
}

#[inline(always)]
fn is_calendar_name(word: &[u8]) -> bool {
    const NAMES: &[u8] = b"JanFebMarAprMayJunJulAugSepOctNovDecMonTueWedThuFriSatSun";
    matches!(word, &[b'A'..=b'W', b'a'..=b'u', _]) && NAMES.chunks_exact(3).any(|name| name == word)
}
