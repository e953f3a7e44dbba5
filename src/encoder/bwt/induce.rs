//! Sorts the suffixes of a sequence of words, in about half the time that a general sorter takes.
//!
//! As in SA-IS, a suffix is of *S type* if it is smaller than the suffix after it, and of *L type* if it is larger.
//! Only the *LMS* suffixes are sorted, those of S type that follow one of L type. They are about a third, and the order
//! of the rest is induced from them in two sweeps.
//!
//! SA-IS sorts the LMS suffixes by recursion. But a few words tell nearly any two suffixes apart, so here they are
//! sorted by plain comparison of packed keys. On a text where that would take long, or more memory than there is, this
//! gives up, and the general sorter takes over.

use crate::machine::buffer::Buffer;
use crate::machine::cpu::prefetch;

/// Keys end in a position, inverted so that of two equal ones the shorter suffix comes first.
const POSITION_MASK: u32 = u32::MAX;
/// A suffix's bucket and its first key cover `FIRST_DEPTH` symbols, and each further key covers `DEEPER` more.
const FIRST_DEPTH: usize = 3;
const DEEPER: usize = 6;
/// How many further keys an LMS suffix may need on average before the sort gives up.
const EFFORT: usize = 8;
const LARGEST_TIE: usize = 1 << 20;
const BATCH: usize = 256;
/// How far ahead of its use a symbol is fetched.
const AHEAD: usize = 48;

/// For each symbol: where its bucket starts among all suffixes, and among the LMS suffixes. Each list has one entry
/// more, for the end.
struct Buckets {
    rows: Vec<u32>,
    lms: Vec<u32>,
}

/// Returns the symbol before each suffix of `text`, in the order of the suffixes, and calls `landmark` with the
/// position and the row of each that starts at a multiple of `spacing`, a power of two.
#[inline(never)]
pub(super) fn sort(
    text: &[u16],
    alphabet_len: usize,
    spacing: usize,
    landmark: impl FnMut(usize, usize),
) -> Option<Buffer<u16>> {
    let suffixes = &mut *Buffer::stale(text.len());
    let (buckets, lms_count) = survey(text, alphabet_len, suffixes);
    let (lms, mut ties) = (&mut *Buffer::<u64>::stale_if_room(lms_count)?, Buffer::default());
    let mut next = buckets.lms.clone();
    for &position in &suffixes[..lms_count] {
        let [first, second, third] = symbols_at(text, position as usize);
        let slot = &mut next[usize::from(first)];
        lms[*slot as usize] = u64::from(second) << 48 | u64::from(third) << 32 | u64::from(position ^ POSITION_MASK);
        *slot += 1;
        prefetch(lms, *slot as usize + 8);
    }
    let mut effort = EFFORT * lms_count + 1024;
    for range in buckets.lms.windows(2).filter(|range| range[1] - range[0] > 1) {
        let bucket = &mut lms[range[0] as usize..range[1] as usize];
        bucket.sort_unstable();
        bucket.iter().for_each(|&suffix| prefetch(text, position_of(suffix.into()) + FIRST_DEPTH));
        for tie in bucket.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|tie| tie.len() > 1) {
            if tie.len() > ties.len() {
                drop(ties);
                ties = Buffer::stale_if_room(tie.len().next_power_of_two()).filter(|_| tie.len() <= LARGEST_TIE)?;
            }
            let keys = &mut ties[..tie.len()];
            keys.iter_mut().zip(&*tie).for_each(|(key, &suffix)| *key = u128::from(suffix));
            break_tie(text, keys, FIRST_DEPTH, &mut effort)?;
            tie.iter_mut().zip(keys).for_each(|(suffix, key)| *suffix = *key as u64);
        }
    }
    drop(ties);
    let mut before = Buffer::stale_if_room(text.len())?;
    Sweeps { text, suffixes, before: &mut before, spacing, landmark, batch: [(0, 0); BATCH] }.run(&buckets, lms);
    Some(before)
}

fn position_of(key: u128) -> usize {
    (key as u32 ^ POSITION_MASK) as usize
}

/// The symbols from `position` on, with zeros past the end.
#[inline(always)]
fn symbols_at<const N: usize>(text: &[u16], position: usize) -> [u16; N] {
    match text.get(position..).and_then(<[u16]>::first_chunk) {
        Some(&symbols) => symbols,
        None => std::array::from_fn(|index| text.get(position + index).copied().unwrap_or(0)),
    }
}

/// Counts the buckets, and lists the LMS suffixes at the start of `positions`.
#[inline(never)]
fn survey(text: &[u16], alphabet_len: usize, positions: &mut [u32]) -> (Buckets, usize) {
    let (mut is_s_type, mut count) = (false, 0);
    for (position, pair) in text.windows(2).enumerate().rev() {
        let next_is_s_type = is_s_type;
        is_s_type = u32::from(pair[0]) < u32::from(pair[1]) + u32::from(next_is_s_type);
        positions[count] = position as u32 + 1;
        count += usize::from(next_is_s_type & !is_s_type);
    }
    let starts = |symbols: &mut dyn FnMut(&mut [u32])| {
        let mut counts = vec![0; alphabet_len + 1];
        symbols(&mut counts);
        counts.iter_mut().fold(0, |sum, count| sum + std::mem::replace(count, sum));
        counts
    };
    let rows = starts(&mut |counts| text.iter().for_each(|&symbol| counts[usize::from(symbol)] += 1));
    let lms = starts(&mut |counts| {
        positions[..count].iter().for_each(|&suffix| counts[usize::from(text[suffix as usize])] += 1)
    });
    (Buckets { rows, lms }, count)
}

/// Sorts suffixes that agree in their first `depth` symbols.
fn break_tie(text: &[u16], mut keys: &mut [u128], mut depth: usize, effort: &mut usize) -> Option<()> {
    // The largest part of a tie goes round this loop and only the others recurse, which bounds the stack.
    while keys.len() > 1 && position_of(keys[keys.len() - 1]) + depth < text.len() {
        *effort = effort.checked_sub(keys.len())?;
        for key in keys.iter_mut() {
            let symbols: [u16; DEEPER] = symbols_at(text, position_of(*key) + depth);
            *key = symbols.iter().fold(0, |packed, &symbol| packed << 16 | u128::from(symbol)) << 32
                | u128::from(*key as u32);
        }
        keys.sort_unstable();
        depth += DEEPER;
        let mut largest: &mut [u128] = &mut [];
        for mut tie in keys.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|tie| tie.len() > 1) {
            if tie.len() > largest.len() {
                std::mem::swap(&mut tie, &mut largest);
            }
            break_tie(text, tie, depth, effort)?;
        }
        keys = largest;
    }
    Some(())
}

/// The two sweeps. Each works in batches, looking up symbols first and then placing suffixes, so that the
/// cache misses of a batch overlap.
struct Sweeps<'a, L> {
    text: &'a [u16],
    suffixes: &'a mut [u32],
    before: &'a mut [u16],
    spacing: usize,
    landmark: L,
    /// Suffixes to be placed, with their first symbols.
    batch: [(u32, u16); BATCH],
}

impl<L: FnMut(usize, usize)> Sweeps<'_, L> {
    #[inline(never)]
    fn run(&mut self, buckets: &Buckets, lms: &[u64]) {
        let symbols = buckets.rows.len() - 1;
        // Suffixes of L type fill each bucket from its start, in ascending order.
        let mut heads = buckets.rows.clone();
        self.batch[0] = (self.text.len() as u32 - 1, self.text[self.text.len() - 1]);
        self.place(1, &mut heads, false);
        for symbol in 0..symbols {
            let mut row = buckets.rows[symbol] as usize;
            while row < heads[symbol] as usize {
                let rows = row..(row + BATCH).min(heads[symbol] as usize);
                row = rows.end;
                self.look_up(rows.clone(), |row| row + AHEAD);
                let count = self.select(rows, |first| usize::from(first) >= symbol);
                self.place(count, &mut heads, false);
            }
            let own_lms = buckets.lms[symbol] as usize..buckets.lms[symbol + 1] as usize;
            for first in own_lms.clone().step_by(BATCH) {
                let count = BATCH.min(own_lms.end - first);
                for (item, index) in self.batch[..count].iter_mut().zip(first..) {
                    prefetch(self.text, lms.get(index + AHEAD).map_or(0, |&suffix| position_of(suffix.into())));
                    let position = position_of(lms[index].into()) - 1;
                    *item = (position as u32, self.text[position]);
                }
                self.place(count, &mut heads, false);
            }
        }

        // Suffixes of S type fill it from its end, in descending order.
        let mut tails = buckets.rows[1..].to_vec();
        for symbol in (0..symbols).rev() {
            let mut row = buckets.rows[symbol + 1] as usize;
            while row > buckets.rows[symbol] as usize {
                let is_s_type = row > heads[symbol] as usize;
                let floor = if is_s_type { tails[symbol] } else { buckets.rows[symbol] } as usize;
                let rows = row.saturating_sub(BATCH).max(floor)..row;
                row = rows.start;
                if is_s_type {
                    self.look_up(rows.clone().rev(), |row| row.wrapping_sub(AHEAD));
                }
                let count = self.select(rows.rev(), |first| usize::from(first) < symbol + usize::from(is_s_type));
                self.place(count, &mut tails, true);
            }
        }
    }

    /// Notes the symbol before the suffix of each row.
    #[inline(always)]
    fn look_up(&mut self, rows: impl Iterator<Item = usize>, ahead: impl Fn(usize) -> usize) {
        let (text, suffixes, before, spacing) = (self.text, &*self.suffixes, &mut *self.before, self.spacing);
        for row in rows {
            // That row may not be filled yet, and then this only fetches something useless.
            prefetch(text, suffixes.get(ahead(row)).map_or(0, |&position| position as usize));
            let position = suffixes[row] as usize;
            if position & (spacing - 1) == 0 {
                (self.landmark)(position, row);
            }
            before[row] = text.get(position.wrapping_sub(1)).copied().unwrap_or(0);
        }
    }

    /// For each row, adds the suffix that starts one symbol earlier to the batch, if that symbol is `wanted`. Returns
    /// how many there are.
    #[inline(always)]
    fn select(&mut self, rows: impl Iterator<Item = usize>, wanted: impl Fn(u16) -> bool) -> usize {
        let mut count = 0;
        for row in rows {
            let (position, first) = (self.suffixes[row], self.before[row]);
            self.batch[count % BATCH] = (position.wrapping_sub(1), first);
            count += usize::from(wanted(first) & (position > 0));
        }
        count
    }

    #[inline(always)]
    fn place(&mut self, count: usize, cursors: &mut [u32], downward: bool) {
        for &(position, first) in &self.batch[..count] {
            let cursor = &mut cursors[usize::from(first)];
            let row = *cursor - u32::from(downward);
            *cursor = row + u32::from(!downward);
            self.suffixes[row as usize] = position;
            prefetch(self.suffixes, (row as usize).wrapping_add_signed(if downward { -16 } else { 16 }));
        }
    }
}
