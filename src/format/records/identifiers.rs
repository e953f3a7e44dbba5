//! Identifiers that no model predicts: hashes, UUIDs, session keys. They cost their bits, and little time.

use crate::entropy::channel::Channel;
use crate::entropy::range::Model;

/// Only this many bytes at the start can be fixed.
pub(crate) const PATTERN: usize = 64;
/// As many characters are coded together as have at most this many combinations.
const COMBINATIONS: usize = 1 << 27;
const ABSENT: u8 = 0xFF;

/// The characters of a column's identifiers, and those that all have at the same place.
#[derive(Clone)]
pub(crate) struct Alphabet {
    /// 2 to 128 ASCII characters, in order.
    characters: Vec<u8>,
    ranks: [u8; 256],
    /// By place: the fixed byte, or 0.
    pattern: [u8; PATTERN],
    /// No byte from here on is fixed.
    fixed_len: usize,
    /// How many characters are coded together.
    group: usize,
    /// By count of characters, up to a group.
    combinations: Vec<u32>,
    /// Divides a number below 2^27 by the count of characters, exactly and far quicker than a division.
    inverse: u64,
}

impl Alphabet {
    /// Bit `i` of `set` tells whether character `i` is in it.
    pub(crate) fn new(set: u128, pattern: [u8; PATTERN]) -> Option<Self> {
        let characters: Vec<u8> = (0..128).filter(|character| set >> character & 1 == 1).collect();
        let mut ranks = [ABSENT; 256];
        characters.iter().zip(0..).for_each(|(&character, rank)| ranks[usize::from(character)] = rank);
        let group = COMBINATIONS.checked_ilog(characters.len())? as usize;
        let combinations = (0..=group as u32).map(|count| (characters.len() as u32).pow(count)).collect();
        let fixed_len = pattern.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        let inverse = (1 << 35) / characters.len() as u64 + 1;
        Some(Alphabet { characters, ranks, pattern, fixed_len, group, combinations, inverse })
    }

    pub(crate) fn len(&self) -> usize {
        self.characters.len()
    }

    /// Writes `known`, or reads an alphabet. Its set is runs of characters out and in, and its pattern is gaps and
    /// bytes.
    pub(crate) fn code(known: Option<&Alphabet>, channel: &mut impl Channel, models: &mut [Model; 3]) -> Option<Self> {
        let (ranks, known_pattern) =
            known.map_or((&[ABSENT; 256], &[0; PATTERN]), |known| (&known.ranks, &known.pattern));
        let (mut set, mut character, mut is_in) = (0u128, 0, false);
        while character < 128 {
            let run = ranks[character..128].iter().take_while(|&&rank| (rank != ABSENT) == is_in).count();
            let run = gap(channel, &mut models[usize::from(is_in)], run, 128 - character)?;
            (character..character + run).for_each(|character| set |= u128::from(is_in) << character);
            // Only the first run can be empty.
            (character, is_in) = (Some(character + run).filter(|_| run > 0 || character == 0 && !is_in)?, !is_in);
        }
        let (mut pattern, mut place) = ([0; PATTERN], 0);
        while place < PATTERN {
            let free = known_pattern[place..].iter().take_while(|&&byte| byte == 0).count();
            place += gap(channel, &mut models[2], free, PATTERN - place)?;
            if place < PATTERN {
                pattern[place] = channel.below(256, known_pattern[place].into()) as u8;
                place += 1;
            }
        }
        Alphabet::new(set, pattern)
    }

    #[inline(always)]
    fn fixed_at(&self, place: usize) -> Option<u8> {
        self.pattern.get(place).copied().filter(|&byte| byte != 0)
    }

    /// How many characters of `value` are not fixed; `None` if it is not such an identifier.
    #[inline(always)]
    pub(crate) fn free_in(&self, value: &[u8]) -> Option<usize> {
        value.iter().enumerate().try_fold(0, |free, (place, &byte)| match self.fixed_at(place) {
            Some(fixed) => (byte == fixed).then_some(free),
            None => (self.ranks[usize::from(byte)] != ABSENT).then_some(free + 1),
        })
    }

    /// Writes the free characters of `value`, each group as one number with its first character lowest.
    #[inline(always)]
    pub(crate) fn write(&self, channel: &mut impl Channel, value: &[u8]) {
        let (mut number, mut weight, mut grouped) = (0, 1, 0);
        for (_, &byte) in value.iter().enumerate().filter(|&(place, _)| self.fixed_at(place).is_none()) {
            number += weight * usize::from(self.ranks[usize::from(byte)]);
            (weight, grouped) = (weight * self.len(), grouped + 1);
            if grouped == self.group {
                channel.below(weight, number);
                (number, weight, grouped) = (0, 1, 0);
            }
        }
        channel.below(weight, number);
    }

    /// Fills `value` with an identifier.
    #[inline(always)]
    pub(crate) fn read(&self, channel: &mut impl Channel, value: &mut [u8]) {
        let pattern = &self.pattern[..value.len().min(self.fixed_len)];
        let (mut next, radix) = (pattern.iter().filter(|&&byte| byte != 0).count(), self.len() as u64);
        // The free characters go to the end first, and those among the fixed ones then move to their places.
        for group in value[next..].chunks_mut(self.group) {
            let mut number = channel.below(self.combinations[group.len()] as usize, 0) as u64;
            for byte in group {
                let rest = (number * self.inverse) >> 35;
                (*byte, number) = (self.characters[(number - rest * radix) as usize], rest);
            }
        }
        for (place, &fixed) in pattern.iter().enumerate() {
            value[place] = if fixed == 0 { value[next] } else { fixed };
            next += usize::from(fixed == 0);
        }
    }
}

/// A length of at most `rest`. Symbol 31 is all of that, and symbol 30 is 30 more than what follows.
fn gap(channel: &mut impl Channel, model: &mut Model, len: usize, rest: usize) -> Option<usize> {
    let mut coded = 0;
    while coded <= rest {
        match channel.symbol(model, if len == rest { 31 } else { len.wrapping_sub(coded).min(30) }) {
            31 => return Some(rest),
            30 => coded += 30,
            more => return Some(coded + more).filter(|&len| len <= rest),
        }
    }
    None
}
