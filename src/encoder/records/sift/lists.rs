//! Chooses how a column names the values that its guesses have missed.

use std::hint::select_unpredictable;

use super::{NO_TEXT, binning, readings};
use crate::format::records::Value;
use crate::format::records::columns::guesses::Rows;
use crate::format::records::columns::plan::Listing;
use crate::machine::buffer::Buffer;

/// Costs are judged from this many values at the end of a column, where its list is at its longest.
const SAMPLE: usize = 4096;
/// The cost of spelling is judged from four stretches of this many values.
const STRETCH: usize = 32;

/// Tables with an entry for each distinct text. The `clock` runs on from column to column, so an entry from an earlier
/// column is known by its age, and nothing has to be cleared.
pub(super) struct Lists {
    /// When a text was last listed, and its index in that column's list.
    marks: Buffer<[u32; 2]>,
    clock: u32,
    followers: Buffer<u32>,
}

pub(super) struct Listed {
    pub(super) listing: Listing,
    /// For each value: 0 if it is new, or else its place. Empty with no listing.
    pub(super) places: Buffer<u32>,
    pub(super) contexts: Buffer,
    /// The texts of the new entries.
    pub(super) new: Buffer<u32>,
}

impl Lists {
    pub(super) fn new(text_count: usize) -> Self {
        Lists { marks: Buffer::filled(text_count, [0; 2]), clock: 1, followers: Buffer::stale(text_count) }
    }

    /// A table for the follower of each text. The entries for the texts of `rows` are empty, and the others are stale.
    pub(super) fn blank_followers(&mut self, rows: &Rows, wanted: &[u32]) -> &mut [u32] {
        rows.each(|row| self.followers[wanted[row] as usize] = NO_TEXT);
        &mut self.followers
    }

    pub(super) fn choose(
        &mut self,
        rows: &Rows,
        wanted: &[u32],
        must_list: bool,
        text: &[u8],
        texts: &[Value],
    ) -> Listed {
        let len = rows.len();
        let [mut by_index, mut by_distance, mut new] = [len, len, len + 1].map(Buffer::<u32>::stale);
        let (marks, start, mut count, mut index) = (&mut *self.marks, self.clock, 0, 0);
        let (indexes, distances, firsts) = (&mut *by_index, &mut *by_distance, &mut *new);
        rows.each(|row| {
            let (now, [last, place]) = (start + index as u32, &mut marks[wanted[row] as usize]);
            let is_new = *last < start;
            (indexes[index], distances[index]) = select_unpredictable(is_new, (0, 0), (*place + 1, now - *last));
            (*last, *place, firsts[count]) = (now, select_unpredictable(is_new, count as u32, *place), wanted[row]);
            (count, index) = (count + usize::from(is_new), index + 1);
        });
        self.clock += len as u32;
        new.truncate(count);

        let unlisted = || {
            let mut new = Buffer::with_capacity(len);
            rows.each(|row| new.push(wanted[row]));
            Listed { listing: Listing::None, places: Buffer::default(), contexts: Buffer::default(), new }
        };
        if count == len {
            return unlisted();
        }
        let cost = |places: &[u32]| {
            binning::estimate(&places[len.saturating_sub(SAMPLE)..], &[], 1) as u64 * len as u64
                / len.min(SAMPLE) as u64
        };
        let (indexed, recent) = (cost(&by_index), cost(&by_distance));
        // A context may yet improve on indexes, and they are quicker to read.
        let (listing, places) =
            if recent + recent / 16 < indexed { (Listing::Recent, by_distance) } else { (Listing::Indexed, by_index) };
        let spelled = |len: usize, text_at: &dyn Fn(usize) -> u32| {
            let stretch = (len / 64).clamp(6, STRETCH).min(len / 4);
            let starts = (0..4).map(|quarter| quarter * len / 4);
            let stretches = starts.flat_map(|start| start..start + stretch);
            Some(
                readings::bits_each(
                    text,
                    &stretches.map(|index| texts[text_at(index) as usize]).collect::<Vec<_>>(),
                    stretch,
                )? as u64
                    * len as u64
                    / 256,
            )
        };
        // Numbers that move in small deltas are cheaper to spell again than to name.
        if !must_list
            && 2 * len <= super::most_numbers(text)
            && count >= 8
            && indexed.min(recent) > len as u64 / 2
            && let Some(all) = spelled(len, &|index| wanted[rows.get(index)])
            && all + len as u64 / 4
                < indexed.min(recent) + spelled(count, &|index| new[index]).unwrap_or(16 * count as u64)
        {
            return unlisted();
        }
        Listed { listing, places, contexts: Buffer::default(), new }
    }

    /// Puts into `values` the entry of each of `rows`. The column's entries start at `first`.
    pub(super) fn give_entries(&self, listed: &Listed, rows: &Rows, wanted: &[u32], first: u32, values: &mut [u32]) {
        let (mut next, marks) = (first, &*self.marks);
        match listed.listing {
            Listing::None => rows.each(|row| (values[row], next) = (next, next + 1)),
            _ => rows.each(|row| values[row] = first + marks[wanted[row] as usize][1]),
        }
    }
}

impl Listed {
    /// Codes the places under `count` contexts, if that pays for their tables.
    pub(super) fn try_contexts(&mut self, rows: &Rows, count: usize, context_of: impl Fn(usize) -> u8) -> bool {
        let mut contexts = Buffer::with_capacity(rows.len());
        rows.each(|row| contexts.push(context_of(row)));
        let pays =
            binning::estimate(&self.places, &contexts, count) < binning::estimate(&self.places, &[], 1) / 32 * 31;
        if pays {
            self.contexts = contexts;
        }
        pays
    }
}
