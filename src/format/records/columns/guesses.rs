//! Guesses are sieves. The first sees all of a column's values, and each other only those that the one before missed.
//! Once the misses are known, a guess fills in its hits in one pass.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::plan::Guess;
use super::table::{Table, place_among};
use crate::machine::buffer::Buffer;

/// In place of a value that some guess has yet to fill in.
pub(crate) const OPEN: u32 = u32::MAX;

/// Which values of a column a guess sees.
pub(crate) enum Rows {
    /// That many.
    All(usize),
    Some(Buffer<u32>),
}

impl Rows {
    pub(crate) fn len(&self) -> usize {
        match self {
            Rows::All(count) => *count,
            Rows::Some(rows) => rows.len(),
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> usize {
        match self {
            Rows::All(_) => index,
            Rows::Some(rows) => rows[index] as usize,
        }
    }

    #[inline(always)]
    pub(crate) fn each(&self, mut visit: impl FnMut(usize)) {
        // With one call, `visit` is inlined, and the compiler makes the two loops.
        for index in 0..self.len() {
            visit(self.get(index));
        }
    }
}

/// Gives a value to each of `rows` that is [`OPEN`] in the column `own`, whose entries are known.
pub(crate) fn fill(guess: Guess, rows: &Rows, table: &mut Table, own: usize) -> Option<()> {
    let settle = |value: &mut u32, guessed: u32| {
        *value = select_unpredictable(*value == OPEN, guessed, *value);
        *value
    };
    let followers_of = |entries: &Range<u32>| Buffer::filled(entries.len() + 1, 0);
    let (span, mut before) = (table.span(own), 0);
    match guess {
        Guess::Repeat => {
            let values = &mut table.values[span];
            rows.each(|row| before = settle(&mut values[row], before));
        }
        Guess::Sequel => {
            let (entries, values) = (table.entries(own), &mut table.values[span]);
            let followers = &mut *followers_of(&entries);
            rows.each(|row| {
                let follower = &mut followers[place_among(&entries, before)];
                *follower = settle(&mut values[row], *follower);
                before = *follower;
            });
        }
        Guess::Copy(link) => {
            let (linked, values) = table.linked(link, own)?;
            let linked = &*linked;
            rows.each(|row| _ = settle(&mut values[row], linked[row]));
        }
        Guess::Follower(link) => {
            let (entries, (linked, values)) = (table.entries(link.column), table.linked(link, own)?);
            let (followers, linked) = (&mut *followers_of(&entries), &*linked);
            rows.each(|row| {
                let follower = &mut followers[place_among(&entries, linked[row])];
                *follower = settle(&mut values[row], *follower);
            });
        }
    }
    Some(())
}
