//! One step of a block, in either direction: a literal, or a match with its source and its length.
//!
//! Records cost little here, though nothing knows their syntax. A match mostly ends where a value starts, so its last
//! bytes tell which *field* follows, and that predicts the literals and how many there are. The first bytes of a source
//! tell in the same way how long its match will be.

use std::hint::select_unpredictable;

use super::Run;
use super::lists::{Lists, list_after};
use super::models::Predict;
use crate::entropy::channel::FixedChannel;
use crate::format::context_map::mix;
use crate::machine::buffer::{Buffer, chunk, load, load_within};
use crate::machine::cpu::prefetch;

pub(crate) const SHORTEST_MATCH: usize = 2;
/// Room past the block's end, for wide copies.
const SLACK: usize = 32;
/// [`Source::Aligned`] skips no more of a value than this.
const LONGEST_VALUE: usize = 32;

/// The bytes that the first symbol of a step stands for by itself: outside a word, and within or after one.
const COMMON: [&[u8; 20]; 2] = [b"0123456789 ,.:\"-_/\n=", b" etaoinsrhldcumpfgyb"];
/// The next eight symbols give the top three bits of any other byte, and the last four are the sources.
const FIRST_GROUP: usize = 20;
const FIRST_SOURCE: usize = 28;

/// The first symbol for each byte.
static SYMBOLS: [[u8; 256]; 2] = {
    let (mut symbols, mut cell) = ([[0; 256]; 2], 0);
    while cell < 2 * 256 {
        symbols[cell / 256][cell % 256] = (FIRST_GROUP + cell % 256 / 32) as u8;
        cell += 1;
    }
    while cell < 2 * 256 + 2 * FIRST_GROUP {
        let (table, symbol) = (cell % 2, (cell - 2 * 256) / 2);
        symbols[table][COMMON[table][symbol] as usize] = symbol as u8;
        cell += 1;
    }
    symbols
};

/// Where the broad contexts of each kind of symbol start.
const FIRSTS: usize = 0;
const LOW_BITS: usize = 512;
const RANKS: usize = 2560;
const LENGTHS: usize = 2816;
const LOW_LENGTHS: usize = 2818;
const LONG_LENGTHS: usize = 2820;

/// The symbols of a length, less [`SHORTEST_MATCH`]: 16 stand for themselves, and 14 for 32 lengths each.
const FIRST_WIDE: usize = 16;
const LONG: usize = 30;
const TO_THE_END: usize = 31;
const FIRST_LONG: usize = FIRST_WIDE + 32 * (LONG - FIRST_WIDE);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Source {
    /// As far back as the last match's: a value has changed and kept its length.
    Repeat,
    /// After the value at which the last match's source ended: a value has changed its length too.
    Aligned,
    /// As far back as that of the match before the last jump.
    Older,
    /// The entry of this number in the list of the last two bytes, where those of the base come first, and what it holds.
    Listed { entry: u32, address: u32 },
}

/// A match, or a literal if the length is 0.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub(crate) source: Source,
    pub(crate) len: usize,
}

impl Step {
    pub(crate) const LITERAL: Step = Step { source: Source::Repeat, len: 0 };
}

/// What the next step needs to know of the last match.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    distances: [usize; 2],
    /// How many literals have followed it.
    literals: usize,
    /// A hash of the bytes that it ended with.
    field: u64,
}

/// A block that is being added to a run. An *address* counts the bytes of the base, and then those of the run.
pub(crate) struct Coder<'a, P> {
    base: &'a [u8],
    base_lists: &'a Lists,
    /// The run up to the block's end, and the slack.
    text: &'a mut [u8],
    lists: &'a mut Lists,
    predictor: P,
    cursor: Cursor,
    kept_cursor: &'a mut Cursor,
    position: usize,
    end: usize,
    /// The eight bytes before the position, the latest lowest.
    last: u64,
}

/// `word` with each digit as `0`, so that it says the same of any number.
#[inline(always)]
fn without_digits(word: u64) -> u64 {
    const ONES: u64 = u64::MAX / 255;
    let values = word ^ (0x30 * ONES);
    let is_digit = !(((values & (0x7F * ONES)) + 0x76 * ONES) | values) & (0x80 * ONES);
    word & !((is_digit >> 7) * 0x0F)
}

impl<'a, P: Predict> Coder<'a, P> {
    #[inline(always)]
    pub(super) fn new(
        base: &'a Run,
        (text, lists, cursor): (&'a mut Buffer, &'a mut Lists, &'a mut Cursor),
        predictor: P,
        len: usize,
    ) -> Self {
        let (position, last) = (text.len(), u64::from_be_bytes(load(text, text.len() - 8)));
        lists.expect(len.min(24 * len.isqrt()));
        Coder {
            base: &base.text,
            base_lists: &base.lists,
            text: text.grow_by(len, SLACK),
            lists,
            predictor,
            cursor: *cursor,
            kept_cursor: cursor,
            position,
            end: position + len,
            last,
        }
    }

    /// An encoder puts the block in place before its first step.
    pub(crate) fn fill(&mut self, plain: &[u8]) {
        self.text[self.position..self.end].copy_from_slice(plain);
    }

    #[inline(always)]
    pub(crate) fn is_done(&self) -> bool {
        self.position == self.end
    }

    /// Leaves the run ready for a further block.
    #[inline(always)]
    pub(crate) fn finish(self) {
        *self.kept_cursor = self.cursor;
    }

    /// That of the next step.
    #[inline(always)]
    pub(crate) fn address(&self) -> usize {
        self.base.len() + self.position
    }

    #[inline(always)]
    pub(crate) fn base_len(&self) -> usize {
        self.base.len()
    }

    /// How many entries the list has, with those of the base.
    #[inline(always)]
    pub(crate) fn list_len(&self, list: usize) -> usize {
        self.base_lists.len_of(list) + self.lists.len_of(list)
    }

    /// The text from `address` to the end of the base, or to the end of the block.
    #[inline(always)]
    pub(crate) fn from(&self, address: usize) -> &[u8] {
        self.before(address, self.end)
    }

    /// The two bytes at `address`. Past the end of the base or of the block, they are arbitrary.
    #[inline(always)]
    pub(crate) fn pair_at(&self, address: usize) -> [u8; 2] {
        let own = (&*self.text, address.wrapping_sub(self.base.len()));
        let (text, start) = select_unpredictable(address < self.base.len(), (self.base, address), own);
        chunk(text, start).copied().unwrap_or_default()
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, address: usize) {
        prefetch(self.from(address), 0);
    }

    /// The text from `address` to the end of the base, or to the position `end` in the run.
    #[inline(always)]
    fn before(&self, address: usize, end: usize) -> &[u8] {
        let (text, start) = match address.checked_sub(self.base.len()) {
            Some(position) => (&self.text[..end], position),
            None => (self.base, address),
        };
        text.get(start..).unwrap_or_default()
    }

    /// Those of [`Source::Repeat`] and [`Source::Older`]. They are 0 until there has been such a match.
    #[inline(always)]
    pub(crate) fn distances(&self) -> [usize; 2] {
        self.cursor.distances
    }

    /// The address of [`Source::Aligned`]. It stays the same from one match to the next.
    #[inline(always)]
    pub(crate) fn aligned(&self) -> usize {
        let match_end = self.position - self.cursor.literals;
        let source_end = self.base.len() + match_end - self.cursor.distances[0];
        let value = self.before(source_end, match_end).iter().take(LONGEST_VALUE);
        source_end + value.take_while(|byte| byte.is_ascii_alphanumeric()).count()
    }

    /// Writes `step`, or reads one. `None` if it is a match that the text does not have.
    #[inline(always)]
    pub(crate) fn code<C: FixedChannel>(&mut self, channel: &mut C, step: Step) -> Option<()> {
        let (latest, list, literals) = (self.last as u8, list_after(self.last), self.cursor.literals);
        let is_in_word = latest.is_ascii_alphabetic() | (latest == b' ') | !latest.is_ascii();
        let (context, detail) = match is_in_word {
            true => (self.last & 0xFFFF, literals > 0),
            false => (self.cursor.field ^ ((1 + literals.min(20) as u64) << 16), latest.is_ascii_digit()),
        };
        let (table, byte) = (usize::from(is_in_word), if C::WRITES { self.text[self.position] } else { 0 });
        let first = match step.source {
            _ if step.len == 0 => SYMBOLS[table][usize::from(byte)].into(),
            Source::Repeat => FIRST_SOURCE,
            Source::Aligned => FIRST_SOURCE + 1,
            Source::Older => FIRST_SOURCE + 2,
            Source::Listed { .. } => FIRST_SOURCE + 3,
        };
        let broad = FIRSTS + 2 * usize::from(latest) + usize::from(literals > 0);
        let first = self.predictor.symbol(channel, broad, mix(1 + u64::from(detail), context), first);

        let (address, byte) = (
            self.address(),
            match first {
                ..FIRST_GROUP => COMMON[table][first],
                FIRST_SOURCE.. => return self.code_match(channel, step, first - FIRST_SOURCE, list),
                _ => {
                    let (group, low) = (first - FIRST_GROUP, usize::from(byte % 32));
                    let broad = LOW_BITS + 8 * usize::from(latest) + group;
                    (32 * group + self.predictor.symbol(channel, broad, mix(8 + group as u64, context), low)) as u8
                }
            },
        );
        self.lists.push(list, address);
        if !C::WRITES {
            self.text[self.position] = byte;
        }
        (self.position, self.last) = (self.position + 1, self.last << 8 | u64::from(byte));
        self.cursor.literals += 1;
        Some(())
    }

    /// `kind` counts the variants of [`Source`].
    #[inline(always)]
    fn code_match<C: FixedChannel>(&mut self, channel: &mut C, step: Step, kind: usize, list: usize) -> Option<()> {
        let (address, [recent, older]) = (self.address(), self.cursor.distances);
        let source = match kind {
            0 => address - recent,
            1 => self.aligned(),
            2 => address - older,
            _ => match step.source {
                // The result is only compared, so an encoder need not wait for it.
                Source::Listed { entry, address } => {
                    (self.code_entry(channel, entry, list)? == address as usize).then_some(address as usize)?
                }
                _ => self.code_entry(channel, 0, list)?,
            },
        };
        let head = u64::from_le_bytes(load(self.before(source, self.position), 0));
        let len = self.code_len(channel, step.len, kind, mix(16 + kind as u64, without_digits(head)));
        if source >= address || len > self.end - self.position || len > self.from(source).len() {
            return None;
        } else if C::WRITES {
            (self.from(source)[..len] == self.from(address)[..len]).then_some(())?;
        } else {
            self.copy(source, len);
        }
        self.lists.push(list, address);
        self.position += len;
        self.last = u64::from_be_bytes(load_within(self.text, self.position - 8));
        let distances = [address - source, if kind < 2 { older } else { recent }];
        self.cursor = Cursor { distances, literals: 0, field: mix(0, without_digits(self.last)) };
        Some(())
    }

    /// Codes an entry of the list by its rank, which is 1 for the newest, and returns its address.
    #[inline(always)]
    fn code_entry(&mut self, channel: &mut impl FixedChannel, entry: u32, list: usize) -> Option<usize> {
        let (old, new) = (self.base_lists.of(list), self.lists.of(list));
        let rank = (old.len() + new.len()).wrapping_sub(entry as usize).max(1);
        // Up to 1023 there are two symbols for each power of two, and then one.
        let bits = rank.ilog2() as usize;
        let symbol = match bits {
            0 => 0,
            1..10 => 2 * bits - 1 + (rank >> (bits - 1) & 1),
            _ => bits + 9,
        };
        let symbol = self.predictor.symbol(channel, RANKS + usize::from(self.last as u8), mix(3, list as u64), symbol);
        let (top, raw_bits) = match symbol {
            0 => (1, 0),
            1..19 => (3 - symbol % 2, (symbol - 1) / 2),
            _ => (1, symbol - 9),
        };
        let rank = top << raw_bits | channel.below(1 << raw_bits, rank & ((1 << raw_bits) - 1));
        let entry = (old.len() + new.len()).checked_sub(rank)?;
        Some(*old.get(entry).or_else(|| new.get(entry - old.len()))? as usize)
    }

    #[inline(always)]
    fn code_len(&mut self, channel: &mut impl FixedChannel, len: usize, kind: usize, context: u64) -> usize {
        let (left, excess) = (self.end - self.position, len.wrapping_sub(SHORTEST_MATCH));
        let symbol = match excess {
            _ if len == left => TO_THE_END,
            ..FIRST_WIDE => excess,
            FIRST_LONG.. => LONG,
            _ => FIRST_WIDE + (excess - FIRST_WIDE) / 32,
        };
        SHORTEST_MATCH
            + match self.predictor.symbol(channel, LENGTHS + kind / 3, context, symbol) {
                excess @ ..FIRST_WIDE => excess,
                TO_THE_END => return left,
                LONG => {
                    let beyond = excess.wrapping_sub(FIRST_LONG - 1).max(1);
                    let bits = self.predictor.symbol(channel, LONG_LENGTHS, mix(4, 0), beyond.ilog2() as usize) % 16;
                    FIRST_LONG - 1 + (1 << bits | channel.below(1 << bits, beyond & ((1 << bits) - 1)))
                }
                wide => {
                    let (group, low) = (wide - FIRST_WIDE, excess.wrapping_sub(FIRST_WIDE) % 32);
                    let narrow = mix(context, group as u64);
                    FIRST_WIDE + 32 * group + self.predictor.symbol(channel, LOW_LENGTHS + group.min(1), narrow, low)
                }
            }
    }

    #[inline(always)]
    fn copy(&mut self, source: usize, len: usize) {
        let position = self.position;
        match source.checked_sub(self.base.len()) {
            None if len <= SLACK => self.text[position..][..SLACK].copy_from_slice(&load::<SLACK>(self.base, source)),
            None => self.text[position..][..len].copy_from_slice(&self.base[source..][..len]),
            // The match overlaps its source, and repeats it.
            Some(start) if start + len > position => {
                (0..len).for_each(|offset| self.text[position + offset] = self.text[start + offset]);
            }
            Some(start) if len <= SLACK => self.text.copy_within(start..start + SLACK, position),
            Some(start) => self.text.copy_within(start..start + len, position),
        }
    }
}
