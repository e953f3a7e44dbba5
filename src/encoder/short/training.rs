//! Picks the samples of a dictionary.
//!
//! They are a random draw, in a random order. Then what is common in the samples is common in the dictionary, and its
//! models learn what a message is like that has no neighbour to copy from.

use std::collections::BTreeMap;

use super::Encoder;
use crate::error::{Error, Result};
use crate::format::context_map::mix;
use crate::format::short::LONGEST_BLOCK;
use crate::format::short::dictionary::{self, OVERHEAD, Writer};
use crate::machine::allocation;

/// No more of the samples is kept, since no more could be used. Each counts for its bytes and its bookkeeping.
const MOST_KEPT: usize = 12 << 20;
const BOOKKEEPING: usize = 64;
/// With fewer samples than this, each is taken for a file of records and not for a message.
const FEWEST_MESSAGES: usize = 16;
/// A record that is shorter is joined to the next.
const SHORTEST_RECORD: usize = 48;
/// What the range coder may still add to the bytes that it has written.
const UNWRITTEN: usize = 12;
/// A dictionary holds no more text than this for each byte that it may take. More gains little, and takes time to load.
const TEXT_PER_BYTE: usize = 32;

/// A draw from all the samples so far, in bounded memory.
#[derive(Default)]
pub struct Samples {
    /// By a hash of each one's number. Those with the lowest are kept.
    kept: BTreeMap<u64, Vec<u8>>,
    size: usize,
    count: u64,
}

/// Lines, with those that are indented or that close a bracket joined to the one before.
fn records(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let window = &text[..text.len().min(LONGEST_BLOCK)];
        let starts_record = |&start: &usize| {
            start >= SHORTEST_RECORD && !matches!(text[start..], [b' ' | b'\t' | b'\r' | b'\n' | b'}' | b']', ..])
        };
        let len = memchr::memchr_iter(b'\n', window).map(|end| end + 1).find(starts_record).unwrap_or(window.len());
        text.split_off(..len).filter(|record| !record.is_empty())
    })
}

impl Samples {
    /// One that is too long for a message is cut into records.
    pub fn add(&mut self, sample: &[u8]) {
        match sample.len() {
            0 => {}
            1..=LONGEST_BLOCK => self.keep(sample),
            _ => records(sample).for_each(|record| self.keep(record)),
        }
    }

    fn keep(&mut self, sample: &[u8]) {
        self.count += 1;
        let rank = mix(mix(mix(0, self.count), 0), 0);
        if self.size < MOST_KEPT || self.kept.last_key_value().is_some_and(|(&last, _)| rank < last) {
            self.size += sample.len() + BOOKKEEPING;
            self.kept.insert(rank, sample.into());
        }
        while self.size > MOST_KEPT + LONGEST_BLOCK + BOOKKEEPING
            && let Some((_, dropped)) = self.kept.pop_last()
        {
            self.size -= dropped.len() + BOOKKEEPING;
        }
    }

    /// The file of a dictionary, of at most `max_len` bytes.
    pub fn train(mut self, max_len: usize) -> Result<Vec<u8>> {
        let least = OVERHEAD + UNWRITTEN;
        let too_small = || Error::invalid_options(format!("a dictionary takes at least {least} bytes, not {max_len}"));
        let room = max_len.checked_sub(least).ok_or_else(too_small)?;
        if self.kept.len() < FEWEST_MESSAGES {
            let files = std::mem::take(&mut self).kept;
            files.values().flat_map(|file| records(file)).for_each(|record| self.keep(record));
        }
        // What has been range-coded cannot be taken back, so a first pass finds how many fit.
        allocation::catch(|| self.write(self.write(usize::MAX, room).0, room).1.finish())
    }

    /// Writes the first `count` samples, but stops after one that does not fit. Also returns how many did fit.
    fn write(&self, count: usize, room: usize) -> (usize, Writer) {
        let (mut encoder, mut writer) = (Encoder::new(6, None), Writer::new());
        encoder.restart(usize::MAX);
        let fits = |sample: &&Vec<u8>| {
            writer.announce(sample.len());
            encoder.add(&mut writer.stream, sample);
            let is_within_limits = dictionary::is_within_limits(&encoder.run);
            encoder.run.begin_message();
            is_within_limits && writer.stream.len() <= room && encoder.run.text().len() / TEXT_PER_BYTE <= room
        };
        (self.kept.values().take(count).take_while(fits).count(), writer)
    }
}
