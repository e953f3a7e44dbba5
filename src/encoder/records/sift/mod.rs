//! Writes records as a [`columns`](crate::format::records::columns) block, one column at a time.
//!
//! The guesses that a sample has proposed are run on the whole column, and kept if they hit. What they leave is listed
//! in whichever way is cheaper. Each column is then rebuilt by the decoder's own code and compared, so a mistake here
//! costs the method the block, and no data.

mod binning;
mod lists;
mod numbers;
pub(crate) mod proposals;
mod readings;
mod spelling;
mod texts;

use crate::format::methods::columns::Writer;
use crate::format::records::columns::guesses::{self, OPEN, Rows};
use crate::format::records::columns::max_column;
use crate::format::records::columns::plan::{Guess, Listing, Plan};
use crate::format::records::columns::table::{Table, place_among};
use crate::format::records::{Records, Value};
use crate::machine::buffer::Buffer;

/// A guess that hits more seldom than once in this many values is dropped.
const RAREST_HIT: usize = 12;
/// Stands for no text, where the number of one is expected.
const NO_TEXT: u32 = u32::MAX;

/// The most numbers that the entries of one column may be spelled with. Each takes fifteen bytes of the workspace until
/// it is written.
fn most_numbers(text: &[u8]) -> usize {
    (16 << 10) + text.len() / 3
}

/// The records, with each value replaced by the number of its text. They take half the memory that way.
pub(crate) struct Numbered {
    table: Table,
    texts: Buffer<Value>,
}

impl Numbered {
    /// `None` if there are more values or texts than a block may have.
    pub(crate) fn new(text: &[u8], records: &Records) -> Option<Self> {
        texts::number(text, records).map(|(table, texts)| Numbered { table, texts })
    }
}

pub(crate) struct Outcome {
    pub(crate) plan: Plan,
    /// What the column takes, not counting its strings.
    pub(crate) bytes: usize,
    /// Its part of the pool.
    pub(crate) strings: std::ops::Range<usize>,
    /// What most of its entries are, in a word.
    pub(crate) kind: &'static str,
}

struct Sifter<'a, 'l> {
    text: &'a [u8],
    /// A column has the numbers of its texts until it is done, and then those of its entries.
    table: Table,
    texts: Buffer<Value>,
    /// The number of the text of each entry.
    text_of: Buffer<u32>,
    lists: lists::Lists,
    out: &'a mut Writer<'l>,
}

/// `None` if the block is past one of the format's caps.
#[inline(never)]
pub(crate) fn sift(
    text: &[u8],
    Numbered { table, texts }: Numbered,
    proposals: Vec<Plan>,
    out: &mut Writer<'_>,
) -> Option<Vec<Outcome>> {
    let text_of = Buffer::with_capacity(max_column(text.len()).min(table.values.len()));
    let mut sifter = Sifter { text, text_of, table, lists: lists::Lists::new(texts.len()), texts, out };
    proposals.into_iter().enumerate().map(|(own, plan)| sifter.column(own, plan)).collect()
}

impl Sifter<'_, '_> {
    fn column(&mut self, own: usize, proposal: Plan) -> Option<Outcome> {
        let (span, bytes_before, pool_before) = (self.table.span(own), self.out.len(), self.out.pool.len());
        let wanted = Buffer::copy_of(&self.table.values[span.clone()]);
        let (mut plan, mut seen, mut all_hits, mut rows) =
            (Plan::default(), Vec::new(), Vec::new(), Rows::All(span.len()));
        for guess in proposal.guesses {
            let (hits, missed) = self.try_guess(guess, &rows, &wanted, own)?;
            if RAREST_HIT * (rows.len() - missed.len()) > rows.len() {
                plan.guesses.push(guess);
                all_hits.push(hits);
                seen.push(std::mem::replace(&mut rows, Rows::Some(missed)));
            }
        }

        // A sequel is looked up by the previous entry, so it works only if equal texts have the same entry, as they do
        // in a list.
        let must_list = own == 0 || plan.guesses.contains(&Guess::Sequel);
        let first = self.text_of.len() as u32;
        let (text, texts) = (self.text, &*self.texts);
        let mut listed = self.lists.choose(&rows, &wanted, must_list, text, texts);
        if let (Listing::Indexed, Some((link, count))) = (listed.listing, proposal.context) {
            let entries = self.table.entries(link.column);
            let count = count.min(entries.len() + 1);
            let contexts = entries.start..entries.start + count as u32 - 1;
            let (linked, _) = self.table.linked(link, own)?;
            let is_taken = listed.try_contexts(&rows, count, |row| place_among(&contexts, linked[row]) as u8);
            plan.context = is_taken.then_some((link, count));
        }
        plan.listing = listed.listing;

        self.out.plan(&plan, own)?;
        all_hits.into_iter().for_each(|hits| self.out.misses(binning::cheapest(&hits, &[], 1)));
        self.out.places(binning::cheapest(
            &listed.places,
            &listed.contexts,
            plan.context.map_or(1, |(_, count)| count),
        ));
        self.text_of.extend(&listed.new);
        let kind = if own == 0 { "template" } else { spelling::write(text, texts, &listed.new, self.out) };

        let values = &mut self.table.values[span.clone()];
        values.fill(OPEN);
        self.lists.give_entries(&listed, &rows, &wanted, first, values);
        self.table.first_entries.push(self.text_of.len() as u32);
        for (&guess, rows) in plan.guesses.iter().zip(&seen).rev() {
            guesses::fill(guess, rows, &mut self.table, own)?;
        }
        let (rebuilt, text_of) = (&self.table.values[span], &*self.text_of);
        let is_right = rebuilt.iter().zip(&*wanted).all(|(&entry, &text)| text_of[entry as usize] == text);
        debug_assert!(is_right, "column {own}: {plan:?}");
        let outcome =
            Outcome { plan, bytes: self.out.len() - bytes_before, strings: pool_before..self.out.pool.len(), kind };
        (is_right && self.text_of.len() <= max_column(text.len())).then_some(outcome)
    }

    /// Runs the guess over `rows`. For each miss it returns the number of hits since the previous miss, and the row.
    fn try_guess(
        &mut self,
        guess: Guess,
        rows: &Rows,
        wanted: &[u32],
        own: usize,
    ) -> Option<(Buffer<u32>, Buffer<u32>)> {
        Some(match guess {
            Guess::Repeat => {
                let mut before = NO_TEXT;
                misses(rows, wanted, |_, text| std::mem::replace(&mut before, text))
            }
            Guess::Sequel => {
                let mut before = NO_TEXT;
                let followers = self.lists.blank_followers(rows, wanted);
                misses(rows, wanted, |_, text| {
                    let follower = followers.get_mut(std::mem::replace(&mut before, text) as usize);
                    follower.map_or(NO_TEXT, |follower| std::mem::replace(follower, text))
                })
            }
            Guess::Copy(link) => {
                let (linked, _) = self.table.linked(link, own)?;
                let (linked, text_of) = (&*linked, &*self.text_of);
                misses(rows, wanted, |row, _| text_of[linked[row] as usize])
            }
            Guess::Follower(link) => {
                let (entries, (linked, _)) = (self.table.entries(link.column), self.table.linked(link, own)?);
                let (followers, linked) = (&mut *Buffer::filled(entries.len() + 1, NO_TEXT), &*linked);
                misses(rows, wanted, |row, text| {
                    std::mem::replace(&mut followers[place_among(&entries, linked[row])], text)
                })
            }
        })
    }
}

/// As [`Sifter::try_guess`]. `guess` is given each row and its true text, to learn from, and returns what it would have
/// guessed.
#[inline(always)]
fn misses(rows: &Rows, wanted: &[u32], mut guess: impl FnMut(usize, u32) -> u32) -> (Buffer<u32>, Buffer<u32>) {
    let [mut all_hits, mut all_missed] = [0; 2].map(|_| Buffer::stale(rows.len() + 1));
    let (hits, missed, mut count, mut run) = (&mut *all_hits, &mut *all_missed, 0, 0);
    rows.each(|row| {
        let is_miss = guess(row, wanted[row]) != wanted[row];
        (hits[count], missed[count]) = (run, row as u32);
        (count, run) = (count + usize::from(is_miss), (run + 1) * u32::from(!is_miss));
    });
    for buffer in [&mut all_hits, &mut all_missed] {
        buffer.truncate(count);
        buffer.release_spare();
    }
    (all_hits, all_missed)
}
