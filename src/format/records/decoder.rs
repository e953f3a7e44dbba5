//! Goes through the records, and mostly copies: a piece of template, a value, a piece of template.

use super::Value;
use super::coder::FieldCoder;
use super::digits::{Run, spell_number};
use super::output::{Output, WIDE};
use super::plan::Plan;
use super::state::{Column, State};
use super::templates::{Templates, max_values};
use super::ways::{LONGEST_EXAMPLE, Manner, Way};
use crate::machine::buffer::Buffer;
use crate::machine::cpu::dispatch;

struct Decoder<'a> {
    state: State,
    /// By column: the strings that are left.
    pools: Vec<&'a [u8]>,
}

/// Fills the empty `out` with `text_len` bytes.
pub(crate) fn decode(
    mut coder: impl FieldCoder,
    templates: &Templates<'_>,
    (plans, pools): (Vec<Plan>, Vec<&[u8]>),
    text_len: usize,
    out: &mut Buffer,
) -> Option<()> {
    let bytes = out.room(text_len + WIDE);
    dispatch(
        #[inline(always)]
        move |_| {
            let (state, mut columns) = State::new(plans, text_len);
            let (mut decoder, mut out) = (Decoder { state, pools }, Output { bytes, len: 0 });
            let mut values_left = max_values(text_len);
            while out.len < text_len {
                let pieces = templates.pieces(decoder.template(&mut coder, &mut columns[0])?.word())?;
                values_left = values_left.checked_sub(pieces.len())?;
                let (end, fields) = pieces.split_last()?;
                for piece in fields {
                    templates.append(piece, &mut out)?;
                    decoder.field(&mut coder, &mut columns[piece.column as usize], &mut out)?;
                }
                templates.append(end, &mut out)?;
            }
            (out.len == text_len && decoder.pools.iter().all(|pool| pool.is_empty())).then_some(())
        },
    )?;
    out.advance(text_len);
    Some(())
}

impl Decoder<'_> {
    #[inline(always)]
    fn template(&mut self, coder: &mut impl FieldCoder, column: &mut Column) -> Option<Value> {
        self.state.guesses.start_record();
        let template = match self.state.guess(coder, column, |_| false) {
            Some(template) => template,
            None => {
                let way = self.state.way(coder, column, Way::Pooled);
                let template = match way {
                    Way::Listed(index) => *column.list.get(index)?,
                    Way::Shared(number) => Value::number(number),
                    Way::Pooled => Value::number(self.state.unused_template as usize),
                    _ => return None,
                };
                self.state.learn(coder, column, template, way);
                template
            }
        };
        self.state.settle(0, template);
        Some(template)
    }

    /// Appends the column's next value.
    #[inline(always)]
    fn field(&mut self, coder: &mut impl FieldCoder, column: &mut Column, out: &mut Output<'_>) -> Option<()> {
        let value = match self.state.guess(coder, column, |_| false) {
            Some(value) => out.append_value(value).map(|()| value)?,
            None => self.spell(coder, column, out)?,
        };
        self.state.settle(column.number, value);
        Some(())
    }

    #[inline(always)]
    fn spell(&mut self, coder: &mut impl FieldCoder, column: &mut Column, out: &mut Output<'_>) -> Option<Value> {
        let (way, start) = (self.state.way(coder, column, Way::Pooled), out.len);
        let mut known = None;
        match way {
            Way::Listed(index) => {
                let value = *column.list.get(index)?;
                self.state.learn(coder, column, value, way);
                return out.append_value(value).map(|()| value);
            }
            Way::Shared(distance) => out.append_value(*known.insert(self.state.shared(distance)?))?,
            Way::Delta(delta) => {
                let delta_coding = column.plan.delta_coding?;
                out.append_value(self.state.source(delta_coding.base))?;
                delta_coding.add(&mut out.bytes[start..out.len], delta)?;
            }
            Way::OtherNumbers(rank) => self.other_numbers(coder, column, *column.examples.get(rank)?, out)?,
            Way::Identifier(len) => column.plan.alphabet.as_ref()?.read(coder.channel(), out.claim(len)?),
            Way::Pooled => {
                let (pool, mut len) = (self.pools[column.number], 0);
                loop {
                    len += memchr::memchr(b'\n', &pool[len..])?;
                    if !self.state.goes_on(coder, column, false) {
                        break;
                    }
                    len += 1;
                }
                out.append(pool, 0, len)?;
                self.pools[column.number] = &pool[len + 1..];
            }
        }
        let value = known.unwrap_or_else(|| Value::at(out.bytes, start, out.len - start));
        self.state.learn(coder, column, value, way);
        Some(value)
    }

    #[inline(always)]
    fn other_numbers(
        &mut self,
        coder: &mut impl FieldCoder,
        column: &Column,
        example: Value,
        out: &mut Output<'_>,
    ) -> Option<()> {
        let mut copy = [0; LONGEST_EXAMPLE + WIDE];
        copy[..LONGEST_EXAMPLE].get_mut(..example.len())?.copy_from_slice(example.bytes(out.bytes));
        let (mut position, mut unchanged) = (0, true);
        for place in 0.. {
            let old = Run::first(&copy[position..example.len()]);
            out.append(&copy, position, old.gap)?;
            if old.width == 0 {
                break;
            }
            let run = self.state.run(coder, column, (place, unchanged), old, (old, Manner::Whole));
            spell_number(run.number, out.claim(run.width)?);
            (position, unchanged) = (position + old.len(), unchanged && run == old);
        }
        Some(())
    }
}
