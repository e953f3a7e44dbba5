//! Sorts the suffixes of a sequence of words, in about half the time that a general sorter takes.
//!
//! As in SA-IS, only the suffixes at the foot of each descent are sorted, about a third of them, and the
//! order of the rest is induced in two sweeps. But a few words tell nearly any two suffixes apart, so the
//! feet are sorted by plain comparison of packed keys, with no recursion. On a text where that would take
//! long, or more memory than there is, it gives up, and the general sorter takes over.

use crate::machine::buffer::Buffer;
use crate::machine::cpu::prefetch;

/// Keys end in a position, inverted so that of two equal ones the shorter suffix comes first.
const POSITION_MASK: u32 = u32::MAX;
/// The symbols that a suffix's bucket and its first key cover, and those that each further key does.
const FIRST_DEPTH: usize = 3;
const DEEPER: usize = 6;
/// How many further keys a foot may need on average.
const EFFORT: usize = 8;
const LARGEST_TIE: usize = 1 << 20;
const BATCH: usize = 256;
/// How far ahead of its use a symbol is fetched.
const AHEAD: usize = 48;

/// Where each symbol's suffixes, and its feet, start. Each list has one entry more, for the end.
struct Buckets {
    rows: Vec<u32>,
    feet: Vec<u32>,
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
    let (buckets, foot_count) = survey(text, alphabet_len, suffixes);
    let (feet, mut ties) = (&mut *Buffer::<u64>::stale_if_room(foot_count)?, Buffer::default());
    let mut next = buckets.feet.clone();
    for &position in &suffixes[..foot_count] {
        let [first, second, third] = symbols_at(text, position as usize);
        let slot = &mut next[usize::from(first)];
        feet[*slot as usize] = u64::from(second) << 48 | u64::from(third) << 32 | u64::from(position ^ POSITION_MASK);
        *slot += 1;
        prefetch(feet, *slot as usize + 8);
    }
    let mut effort = EFFORT * foot_count + 1024;
    for range in buckets.feet.windows(2).filter(|range| range[1] - range[0] > 1) {
        let bucket = &mut feet[range[0] as usize..range[1] as usize];
        bucket.sort_unstable();
        bucket.iter().for_each(|&foot| prefetch(text, position_of(foot.into()) + FIRST_DEPTH));
        for tie in bucket.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|tie| tie.len() > 1) {
            if tie.len() > ties.len() {
                drop(ties);
                ties = Buffer::stale_if_room(tie.len().next_power_of_two()).filter(|_| tie.len() <= LARGEST_TIE)?;
            }
            let keys = &mut ties[..tie.len()];
            keys.iter_mut().zip(&*tie).for_each(|(key, &foot)| *key = u128::from(foot));
            break_tie(text, keys, FIRST_DEPTH, &mut effort)?;
            tie.iter_mut().zip(keys).for_each(|(foot, key)| *foot = *key as u64);
        }
    }
    drop(ties);
    let mut before = Buffer::stale_if_room(text.len())?;
    Sweeps { text, suffixes, before: &mut before, spacing, landmark, batch: [(0, 0); BATCH] }.run(&buckets, feet);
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

/// Counts the buckets, and lists the feet at the start of `positions`.
#[inline(never)]
fn survey(text: &[u16], alphabet_len: usize, positions: &mut [u32]) -> (Buckets, usize) {
    let (mut rises, mut count) = (false, 0);
    for (position, pair) in text.windows(2).enumerate().rev() {
        let rose = rises;
        rises = u32::from(pair[0]) < u32::from(pair[1]) + u32::from(rose);
        positions[count] = position as u32 + 1;
        count += usize::from(rose & !rises);
    }
    let starts = |symbols: &mut dyn FnMut(&mut [u32])| {
        let mut counts = vec![0; alphabet_len + 1];
        symbols(&mut counts);
        counts.iter_mut().fold(0, |sum, count| sum + std::mem::replace(count, sum));
        counts
    };
    let rows = starts(&mut |counts| text.iter().for_each(|&symbol| counts[usize::from(symbol)] += 1));
    let feet =
        starts(&mut |counts| positions[..count].iter().for_each(|&foot| counts[usize::from(text[foot as usize])] += 1));
    (Buckets { rows, feet }, count)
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
    fn run(&mut self, buckets: &Buckets, feet: &[u64]) {
        let symbols = buckets.rows.len() - 1;
        // Falling suffixes fill each bucket from its start, in rising order.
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
            let own_feet = buckets.feet[symbol] as usize..buckets.feet[symbol + 1] as usize;
            for first in own_feet.clone().step_by(BATCH) {
                let count = BATCH.min(own_feet.end - first);
                for (item, index) in self.batch[..count].iter_mut().zip(first..) {
                    prefetch(self.text, feet.get(index + AHEAD).map_or(0, |&foot| position_of(foot.into())));
                    let position = position_of(feet[index].into()) - 1;
                    *item = (position as u32, self.text[position]);
                }
                self.place(count, &mut heads, false);
            }
        }

        // Rising suffixes fill it from its end, in falling order.
        let mut tails = buckets.rows[1..].to_vec();
        for symbol in (0..symbols).rev() {
            let mut row = buckets.rows[symbol + 1] as usize;
            while row > buckets.rows[symbol] as usize {
                let is_rising = row > heads[symbol] as usize;
                let floor = if is_rising { tails[symbol] } else { buckets.rows[symbol] } as usize;
                let rows = row.saturating_sub(BATCH).max(floor)..row;
                row = rows.start;
                if is_rising {
                    self.look_up(rows.clone().rev(), |row| row.wrapping_sub(AHEAD));
                }
                let count = self.select(rows.rev(), |first| usize::from(first) < symbol + usize::from(is_rising));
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

    /// Batches the suffix one longer than that of each row, if its first symbol is `wanted`.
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
