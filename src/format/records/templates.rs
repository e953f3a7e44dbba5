//! The templates of a block. Their texts go at the start of the pool, and all else to the side information.

use bytemuck::{Pod, Zeroable};

use super::output::Output;
use super::{MARK, Records};
use crate::entropy::channel::Channel;
use crate::entropy::range::{Model, RangeDecoder, RangeEncoder};
use crate::format::context_map::{ContextMap, mix};
use crate::machine::buffer::Buffer;

/// The most columns in a block of `text_len` bytes, with that of the templates.
pub(crate) fn max_columns(text_len: usize) -> usize {
    (512 + text_len / 2048).min(8192)
}

/// The most templates and fields of templates together.
fn max_pieces(text_len: usize) -> usize {
    8192 + text_len / 8
}

/// The most records and fields together. Empty values make no progress, so their count needs a bound of its own.
pub(crate) fn max_values(text_len: usize) -> usize {
    64 + text_len
}

/// Predicts the column of a field from the text before it and the column before that.
struct ColumnModel {
    known: ContextMap<u32>,
    ways: [Model; 2],
    count: usize,
}

impl ColumnModel {
    fn new() -> Self {
        ColumnModel { known: ContextMap::with_capacity(0), ways: Default::default(), count: 1 }
    }

    fn code(&mut self, channel: &mut impl Channel, before: u32, text: &[u8], column: u32) -> Option<u32> {
        const EXPECTED: usize = 0;
        const NEW: usize = 1;
        const OTHER: usize = 2;
        // After a whole word, the column before hardly matters.
        let seed = if text.len() < 5 { before + 1 } else { 0 };
        let key = text.iter().rev().take(8).fold(mix(0, seed.into()), |key, &byte| mix(key, byte.into()));
        let entry = self.known.find(key, 0);
        let expected = self.known[entry];
        let way = if column == expected {
            EXPECTED
        } else if column as usize == self.count {
            NEW
        } else {
            OTHER
        };
        self.known[entry] = match channel.symbol(&mut self.ways[usize::from(expected > 0)], way) {
            EXPECTED => expected,
            NEW => {
                self.count += 1;
                self.count as u32 - 1
            }
            _ => channel.below(self.count, column as usize) as u32,
        };
        Some(self.known[entry]).filter(|&column| column > 0)
    }
}

/// The templates' texts, each with an LF after it; `None` if the records are more than a decoder takes.
pub(crate) fn texts(records: &Records, text_len: usize) -> Option<Buffer> {
    let mut texts = Buffer::with_capacity(records.texts.len() + records.template_count());
    for number in 0..records.template_count() {
        texts.extend(records.template(number).0);
        texts.push(b'\n');
    }
    let pieces = records.template_count() + records.columns.len();
    (pieces <= max_pieces(text_len) && records.values.len() <= max_values(text_len)).then_some(texts)
}

pub(crate) fn write(records: &Records, side: &mut RangeEncoder) {
    let (mut model, mut line_ends) = (ColumnModel::new(), Model::default());
    side.put_count(records.template_count());
    for (text, columns) in (0..records.template_count()).map(|number| records.template(number)) {
        side.put_number(&mut line_ends, memchr::memchr_iter(b'\n', text).count());
        let mut before = 0;
        for (piece, &column) in text.split(|&byte| byte == MARK).zip(columns) {
            model.code(side, std::mem::replace(&mut before, column.into()), piece, column.into());
        }
    }
}

/// Constant text, and the column of the field after it, or 0 at the end of a template.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Piece {
    start: u32,
    len: u32,
    pub(crate) column: u32,
}

pub(crate) struct Templates<'a> {
    pool: &'a [u8],
    pieces: Buffer<Piece>,
    /// For each template, and once more for the end: where its pieces start.
    starts: Buffer<u32>,
    pub(crate) column_count: usize,
    /// The bytes of the pool that they take.
    pub(crate) len: usize,
}

impl<'a> Templates<'a> {
    pub(crate) fn read(side: &mut RangeDecoder<'_>, pool: &'a [u8], text_len: usize) -> Option<Self> {
        let (mut pieces, mut starts, mut start) = (Buffer::default(), Buffer::filled(1, 0), 0);
        let (mut model, mut line_ends) = (ColumnModel::new(), Model::default());
        for _ in 0..side.get_count(max_pieces(text_len))? {
            let len = memchr::memchr_iter(b'\n', &pool[start..]).nth(side.get_number(&mut line_ends))?;
            let (end, mut column) = (start + len, 0);
            for text in pool[start..end].split(|&byte| byte == MARK) {
                column = if start + text.len() == end { 0 } else { model.code(side, column, text, 0)? };
                pieces.push(Piece { start: start as u32, len: text.len() as u32, column });
                start += text.len() + 1;
                if pieces.len() > max_pieces(text_len) || model.count > max_columns(text_len) {
                    return None;
                }
            }
            starts.push(pieces.len() as u32);
        }
        Some(Templates { pool, pieces, starts, column_count: model.count, len: start })
    }

    pub(crate) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub(crate) fn pieces(&self, template: u64) -> Option<&[Piece]> {
        let &[start, end] = self.starts.get(usize::try_from(template).ok()?..)?.first_chunk()?;
        self.pieces.get(start as usize..end as usize)
    }

    #[inline(always)]
    pub(crate) fn append(&self, piece: &Piece, out: &mut Output<'_>) -> Option<()> {
        out.append(self.pool, piece.start as usize, piece.len as usize)
    }
}
