//! Turns records into columns of small numbers, one for each distinct text, so that all later steps compare integers.

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use crate::format::records::columns::table::Table;
use crate::format::records::columns::{max_column, max_values};
use crate::format::records::{Records, Value};
use crate::machine::buffer::Buffer;
use crate::machine::cpu::prefetch;

/// A text is looked for in this many slots, and overwrites the last if all are taken. The text that it displaces may
/// get a second number, which costs only size.
const PROBES: usize = 4;
const CHECK_BITS: u32 = 8;
/// The table starts at a size that stays in the cache.
const FIRST_BITS: u32 = 16;
/// About this many values are looked up together.
const BATCH: usize = 256;
/// Marks a value that equals the one before it in its column. It gets that number once all lookups are done.
const REPEAT: u32 = u32::MAX;

/// Returns the table, with the number of its text for each value, and the list of those texts. `None` if there are more
/// than a block may have. The first numbers are those of the templates.
pub(super) fn number(text: &[u8], records: &Records) -> Option<(Table, Buffer<Value>)> {
    let most = max_column(text.len());
    if records.values.len() > max_values(text.len()) || records.counts.iter().any(|&count| count > most) {
        return None;
    }
    let count = records.template_count();
    let fields =
        (0..count).flat_map(|number| records.template(number).1.iter().map(move |&c| [number as u32, c.into()]));
    let mut table = Table::new(&records.counts, fields.collect(), count, text.len());
    let mut texts = Texts::new(text, count, most.min(records.values.len()));
    let mut cursors: Vec<(usize, Value)> = table.starts.iter().map(|&start| (start, Value::NONE)).collect();
    let (numbers, mut waiting) = (&mut *table.values, Buffer::with_capacity(2 * BATCH));
    for (record, (template, columns, values)) in records.iter().enumerate() {
        numbers[record] = template.word() as u32;
        let (room, mut count) = (waiting.room(values.len()), 0);
        for (&column, &value) in columns.iter().zip(values) {
            let (cursor, last) = &mut cursors[usize::from(column)];
            let is_repeat = if value.is_long() { value.reads_as(*last, text) } else { value == *last };
            (room[count], numbers[*cursor]) = (Waiting { value, place: *cursor as u32, hash: 0 }, REPEAT);
            (count, *cursor, *last) = (count + usize::from(!is_repeat), *cursor + 1, value);
        }
        waiting.advance(count);
        if waiting.len() >= BATCH {
            texts.number_all(&mut waiting, numbers, most)?;
        }
    }
    texts.number_all(&mut waiting, numbers, most)?;
    let mut before = 0;
    for number in numbers {
        before = select_unpredictable(*number == REPEAT, before, *number);
        *number = before;
    }
    texts.values.release_spare();
    Some((table, texts.values))
}

/// A value that has yet to be looked up, and where its number goes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Waiting {
    value: Value,
    place: u32,
    hash: u32,
}

struct Texts<'a> {
    text: &'a [u8],
    values: Buffer<Value>,
    /// The hash table. An entry has a text's number, and below it `CHECK_BITS` more bits of the hash. Number 0 belongs
    /// to a template, and so can mark a free slot.
    places: Buffer<u32>,
    place_bits: u32,
    most_bits: u32,
}

impl<'a> Texts<'a> {
    fn new(text: &'a [u8], template_count: usize, most: usize) -> Self {
        let (mut values, most_bits) = (Buffer::with_capacity(most + 2 * BATCH), most.max(2).ilog2());
        values.room(template_count).fill(Value::NONE);
        values.advance(template_count);
        let place_bits = most_bits.min(FIRST_BITS);
        Texts { text, values, places: Buffer::filled((1 << place_bits) + PROBES, 0), place_bits, most_bits }
    }

    #[inline(always)]
    fn hash(&self, value: Value) -> u32 {
        (value.fingerprint(self.text).rotate_left(32).wrapping_mul(0xC2B2_AE3D_27D4_EB4F) >> 32) as u32
    }

    /// The first slot to try for a hash, and its check bits.
    #[inline(always)]
    fn place_of(&self, hash: u32) -> (usize, u32) {
        ((hash >> (32 - self.place_bits)) as usize, hash % (1 << CHECK_BITS))
    }

    /// Empties `waiting`; `None` if there are then more than `most` texts. All places are fetched first, so that their
    /// cache misses overlap.
    fn number_all(&mut self, waiting: &mut Buffer<Waiting>, numbers: &mut [u32], most: usize) -> Option<()> {
        for one in waiting.iter_mut() {
            one.hash = self.hash(one.value);
            prefetch(&self.places, self.place_of(one.hash).0);
        }
        waiting.iter().for_each(|one| numbers[one.place as usize] = self.number(one.value, one.hash));
        waiting.clear();
        (self.values.len() <= most).then_some(())
    }

    #[inline(always)]
    fn number(&mut self, value: Value, hash: u32) -> u32 {
        let (first, check) = self.place_of(hash);
        for &entry in &self.places[first..first + PROBES] {
            let number = entry >> CHECK_BITS;
            if entry % (1 << CHECK_BITS) == check && value.reads_as(self.values[number as usize], self.text) {
                return number;
            } else if number == 0 {
                break;
            }
        }
        self.values.push(value);
        self.enter(self.values.len() - 1, (first, check));
        if self.values.len() > self.places.len() / 4 && self.place_bits < self.most_bits {
            self.grow();
        }
        self.values.len() as u32 - 1
    }

    #[inline(always)]
    fn enter(&mut self, number: usize, (first, check): (usize, u32)) {
        let taken = self.places[first..first + PROBES - 1].iter().take_while(|&&entry| entry != 0).count();
        self.places[first + taken] = (number as u32) << CHECK_BITS | check;
    }

    #[cold]
    fn grow(&mut self) {
        (self.place_bits, self.places) = (self.most_bits.min(self.place_bits + 3), Buffer::default());
        self.places = Buffer::filled((1 << self.place_bits) + PROBES, 0);
        for number in 0..self.values.len() {
            if self.values[number] != Value::NONE {
                self.enter(number, self.place_of(self.hash(self.values[number])));
            }
        }
    }
}
