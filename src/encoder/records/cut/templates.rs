//! Interns the templates, and at the end folds into each the fields that never changed.

use std::collections::BTreeMap;

use bytemuck::{Pod, Zeroable};

use super::columns::{CATCH_ALL, Columns, Scope};
use super::gluing::{self, Gluing, JURY};
use crate::format::records::{MARK, Records, Value};
use crate::machine::buffer::Buffer;
use crate::machine::cpu::prefetch;
use crate::machine::interner::Interner;

/// How many values before its turn a record is fetched.
const AHEAD: usize = 256;
const MAX_TEMPLATES: usize = 1 << 16;
/// In fewer records than this, a field may be constant by chance, and its column would miss the values.
const FEWEST_TO_FOLD: u32 = 6;
/// In fewer records than this, gluing saves too little time to be worth columns of its own.
const FEWEST_TO_GLUE: u32 = 2048;

// What becomes of a field.
const CONSTANT: u16 = 0;
const OWN: u16 = 1;
/// It is joined to the previous field that is not constant, together with the text between them.
const GLUED: u16 = 2;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Template {
    first_slot: u32,
    slot_count: u32,
    uses: u32,
    /// Where the values of its first record are.
    first_value: u32,
}

/// A field of a template.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Slot {
    column: u16,
    /// [`CONSTANT`] until it has had two values.
    fate: u16,
}

/// How a field of a finished template is made from the values as they were cut.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Origin {
    /// The constant bytes before it.
    gap: u32,
    /// Its first and last slot.
    slots: [u32; 2],
    /// The bytes of the skeleton between those.
    filler: u32,
}

pub(super) struct Templates {
    pub(super) columns: Columns,
    skeletons: Interner,
    templates: Buffer<Template>,
    slots: Buffer<Slot>,
    /// The template of the previous record. The next one often has the same, so it is tried first.
    last: u32,
    max_count: usize,
    /// How many records have come with a skeleton that was not known, whether or not there was room for it.
    pub(super) novelties: usize,
    /// How much more memory the skeletons may take.
    bytes_left: usize,
}

impl Templates {
    pub(super) fn new(text_len: usize, max_columns: usize) -> Self {
        let (mut skeletons, mut templates) = (Interner::default(), Buffer::default());
        // These two take any record that gets no template of its own. No real skeleton starts as they do.
        for skeleton in [&[0, 0, 0, 0xFF, MARK][..], &[0, 0, 0, 0xFF, MARK, b'\n']] {
            skeletons.intern(skeleton);
            templates.push(Template { slot_count: 1, ..Template::zeroed() });
        }
        let (columns, slots) = (Columns::new(max_columns), Buffer::filled(1, Slot { column: CATCH_ALL, fate: OWN }));
        let max_count = MAX_TEMPLATES.min(text_len / 32 + 16);
        Templates {
            columns,
            skeletons,
            templates,
            slots,
            last: 0,
            max_count,
            novelties: 0,
            bytes_left: text_len / 4 + (16 << 10),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.templates.len()
    }

    /// The template of a record that is one field, and then 0 or 1 LF.
    pub(super) fn catch_all(&self, line_ends: usize) -> Value {
        Value::number(line_ends)
    }

    /// Puts the number of the template at `first`, before the values of the record. Returns false if it can have none.
    #[inline(always)]
    pub(super) fn assign(
        &mut self,
        skeleton: &mut [u8],
        scope: Scope,
        values: &mut [Value],
        first: usize,
        text: &[u8],
    ) -> bool {
        let tag = match scope {
            Scope::Words { within } => within.into(),
            Scope::Cells { table, first } => u32::from(table) | (u32::from(first) + 1) << 16,
        };
        skeleton[..4].copy_from_slice(&tag.to_le_bytes());
        let count = values.len() - first - 1;
        if self.skeletons.vocabulary().get(self.last as usize) != skeleton {
            let found = self.skeletons.find(skeleton).or_else(|| self.add(skeleton, scope, count, first));
            let Some(number) = found else { return false };
            self.last = number;
        }
        let number = self.last;
        let template = &mut self.templates[number as usize];
        if template.slot_count as usize != count {
            return false;
        }
        template.uses += 1;
        let slots = &mut self.slots[template.first_slot as usize..][..count];
        let pairs = values[first + 1..].iter().zip(&values[template.first_value as usize..]);
        for (slot, (value, &earlier)) in slots.iter_mut().zip(pairs) {
            if slot.fate == CONSTANT && !value.reads_as(earlier, text) {
                slot.fate = OWN;
            }
        }
        values[first] = Value::number(number as usize);
        true
    }

    #[cold]
    fn add(&mut self, skeleton: &[u8], scope: Scope, count: usize, first: usize) -> Option<u32> {
        self.novelties += 1;
        if self.len() == self.max_count || memchr::memchr_iter(MARK, &skeleton[4..]).count() != count {
            return None;
        }
        self.bytes_left = self.bytes_left.checked_sub(skeleton.len() + size_of::<Slot>() * count)?;
        let [first_slot, slot_count, first_value] = [self.slots.len(), count, first + 1].map(|number| number as u32);
        self.templates.push(Template { first_slot, slot_count, uses: 0, first_value });
        self.columns.of_template(&skeleton[4..], scope, |column| self.slots.push(Slot { column, fate: CONSTANT }));
        Some(self.skeletons.intern(skeleton))
    }

    fn slots_of(&mut self, template: Template) -> &mut [Slot] {
        &mut self.slots[template.first_slot as usize..][..template.slot_count as usize]
    }

    /// Decides on the fields to glue, from records that are spread over the text.
    pub(super) fn glue(&mut self, mut values: &[Value], text: &[u8], gluing: Gluing) {
        let (mut juries, mut waits) = (BTreeMap::<usize, Vec<&[Value]>>::new(), Buffer::filled(self.len(), 0u32));
        while let Some(number) = values.split_off_first().map(|number| number.word() as usize) {
            // Each record says where the next one starts, so the processor cannot read ahead by itself.
            prefetch(values, AHEAD);
            let template = self.templates[number];
            if template.uses >= FEWEST_TO_GLUE && waits[number] == 0 {
                let jury = juries.entry(number).or_default();
                jury.push(values);
                // The steps are uneven, so that they cannot keep step with a period in the records.
                waits[number] = template.uses / JURY as u32 + jury.len().count_ones() - 4 + 1;
            }
            waits[number] = waits[number].wrapping_sub(1);
            values = &values[template.slot_count as usize..];
        }
        for (number, jury) in juries {
            let slots = self.slots_of(self.templates[number]);
            let varying: Vec<usize> = (0..slots.len()).filter(|&field| slots[field].fate == OWN).collect();
            gluing::choose(text, &jury, &varying, gluing, |field| slots[field].fate = GLUED);
        }
    }

    /// Adds the finished form of a template to `records`, and says how its fields are made. `values` are of its first
    /// record. The last origin has only a gap: the bytes after the last field.
    fn settle(
        &mut self,
        number: usize,
        values: &[Value],
        text: &[u8],
        records: &mut Records,
        origins: &mut Buffer<Origin>,
    ) {
        let template = self.templates[number];
        let slots = &self.slots[template.first_slot as usize..][..template.slot_count as usize];
        let mut pieces = self.skeletons.vocabulary().get(number)[4..].split(|&byte| byte == MARK);
        let (mut gap_start, mut filler) = (records.texts.len(), 0);
        for (((slot, value), piece), index) in slots.iter().zip(values).zip(&mut pieces).zip(0..) {
            records.texts.extend(piece);
            filler += piece.len() as u32;
            if slot.fate == CONSTANT && template.uses >= FEWEST_TO_FOLD && !value.bytes(text).contains(&MARK) {
                records.texts.extend(value.bytes(text));
                continue;
            }
            if let (GLUED, Some(origin), Some(column)) = (slot.fate, origins.last_mut(), records.columns.last_mut()) {
                records.texts.truncate(gap_start);
                (origin.slots[1], origin.filler) = (index, origin.filler + filler);
                *column = self.columns.glued(*column, slot.column);
            } else {
                origins.push(Origin { gap: (records.texts.len() - gap_start) as u32, slots: [index; 2], filler: 0 });
                records.texts.push(MARK);
                records.columns.push(slot.column);
            }
            (gap_start, filler) = (records.texts.len(), 0);
        }
        records.texts.extend(pieces.next().unwrap_or_default());
        origins.push(Origin { gap: (records.texts.len() - gap_start) as u32, ..Origin::zeroed() });
        records.starts.push([records.texts.len() as u32, records.columns.len() as u32]);
    }

    /// Folds and glues the fields in `values`, and numbers the templates and the columns by first use.
    pub(super) fn finish(mut self, mut values: Buffer<Value>, text: &[u8]) -> Records {
        const UNUSED: u32 = u32::MAX;
        let mut records = Records { starts: Buffer::filled(1, [0; 2]), ..Records::default() };
        let (mut numbers, mut uses, mut origins) =
            (Buffer::filled(self.len(), UNUSED), Buffer::default(), Buffer::default());
        let (mut read, mut kept, mut position, all) = (0, 0, 0, &mut *values);
        while read < all.len() {
            let old = all[read].word() as usize;
            if numbers[old] == UNUSED {
                numbers[old] = uses.len() as u32;
                uses.push(0usize);
                self.settle(old, &all[read + 1..], text, &mut records, &mut origins);
            }
            let number = numbers[old] as usize;
            let [first, end] = [number, number + 1].map(|number| records.starts[number][1] as usize + number);
            uses[number] += 1;
            (all[kept], read, kept) = (Value::number(number), read + 1, kept + 1);
            for origin in &origins[first..end - 1] {
                let [first, last] = origin.slots.map(|slot| read + slot as usize);
                position += origin.gap as usize;
                let mut value = all[first];
                if first < last {
                    let len = all[first..=last].iter().map(|value| value.len()).sum::<usize>();
                    value = Value::mostly_long(text, position, len + origin.filler as usize);
                }
                (all[kept], kept, position) = (value, kept + 1, position + value.len());
            }
            position += origins[end - 1].gap as usize;
            read += self.templates[old].slot_count as usize;
        }
        values.truncate(kept);
        values.release_spare();
        records.names = self.columns.renumber(&mut records.columns);
        let mut counts = vec![0; records.names.len()];
        for (template, uses) in uses.iter().enumerate() {
            [0].iter().chain(records.template(template).1).for_each(|&column| counts[usize::from(column)] += uses);
        }
        Records { values, counts, ..records }
    }
}
