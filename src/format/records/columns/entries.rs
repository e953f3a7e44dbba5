//! How the new entries of one column are spelled: by a [shape](super::shapes), as an identifier, or in the pool.

use super::shapes::{self, MOST_DIGITS, MOST_SHAPES, STROKE, Stroke};
use crate::entropy::bins::{MOST_CONTEXTS, Stream};
use crate::entropy::channel::Channel;
use crate::entropy::range::{Model, RangeDecoder, RangeEncoder};
use crate::format::records::identifiers::Alphabet;
use crate::machine::buffer::Buffer;
use crate::machine::cpu::Cpu;

// An entry's *kind* is the number of its shape, or the count of shapes plus one of these.
pub(crate) const LINE: usize = 0;
/// A line of the pool with its LF, after which the entry goes on.
pub(crate) const LINE_AND_MORE: usize = 1;
pub(crate) const IDENTIFIER: usize = 2;

pub(crate) const MOST_KIND_CONTEXTS: usize = 16;
pub(crate) const MOST_GAUGES: usize = MOST_CONTEXTS - MOST_KIND_CONTEXTS - 2;

/// How some of the shapes' numbers are measured. Each gauge has a context of its own.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Gauge {
    /// What is coded is the difference from the gauge's last number.
    pub(crate) takes_deltas: bool,
    /// What that is multiplied by.
    pub(crate) factor: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Spelling {
    /// For each shape: the gauge of each of its numbers.
    pub(crate) shapes: Vec<Vec<u8>>,
    pub(crate) gauges: Vec<Gauge>,
    /// A kind is coded under the one before, or under the last of this many contexts.
    pub(crate) kind_contexts: usize,
    pub(crate) alphabet: Option<Alphabet>,
    /// Whether a string from the pool only replaces the end of the entry before.
    pub(crate) has_stems: bool,
}

/// What a block's spellings teach about the next.
#[derive(Default)]
pub(crate) struct SpellingModels {
    counts: [Model; 3],
    flags: [Model; 3],
    factors: Model,
    gauges: Model,
    alphabets: [Model; 3],
}

impl Spelling {
    pub(crate) fn gauge_context(&self, gauge: usize) -> usize {
        self.kind_contexts + gauge
    }

    /// That of the lengths of identifiers.
    pub(crate) fn length_context(&self) -> usize {
        self.gauge_context(self.gauges.len())
    }

    /// That of how many bytes a stem lacks of the entry before.
    pub(crate) fn stem_context(&self) -> usize {
        self.length_context() + usize::from(self.alphabet.is_some())
    }

    pub(crate) fn context_count(&self) -> usize {
        self.stem_context() + usize::from(self.has_stems)
    }

    /// The texts of the shapes go to the pool.
    pub(crate) fn write(&self, side: &mut RangeEncoder, models: &mut SpellingModels) {
        let counts = [self.shapes.len(), self.gauges.len(), self.kind_contexts - 1];
        models.counts.iter_mut().zip(counts).for_each(|(model, count)| side.put_number(model, count));
        for gauge in &self.gauges {
            side.put(&mut models.flags[0], gauge.takes_deltas.into());
            side.put_number(&mut models.factors, gauge.factor as usize);
        }
        if side.symbol(&mut models.flags[1], self.alphabet.is_some().into()) == 1 {
            Alphabet::code(self.alphabet.as_ref(), side, &mut models.alphabets);
        }
        side.put(&mut models.flags[2], self.has_stems.into());
        self.shapes.iter().flatten().for_each(|&gauge| side.put_number(&mut models.gauges, gauge.into()));
    }
}

/// The entries of all columns so far.
pub(crate) struct Entries<'a> {
    /// The pool, and then all that was spelled by other means.
    pub(crate) bytes: Buffer,
    /// By entry: where it starts, and its length.
    pub(crate) spans: Buffer<[u32; 2]>,
    /// What is left of the pool.
    pub(crate) pool: std::ops::Range<usize>,
    pub(crate) identifiers: RangeDecoder<'a>,
    /// How long `bytes` may grow.
    pub(crate) max_len: usize,
}

/// A column's spelling, ready for use.
pub(crate) struct Speller {
    spelling: Spelling,
    strokes: Vec<Stroke>,
    /// By shape, and once more for the end: its first stroke.
    starts: Vec<usize>,
}

impl Speller {
    pub(crate) fn read(
        side: &mut RangeDecoder<'_>,
        models: &mut SpellingModels,
        entries: &mut Entries<'_>,
    ) -> Option<Self> {
        let [shape_count, gauge_count, last_context] = models.counts.each_mut().map(|model| side.get_number(model));
        if shape_count > MOST_SHAPES || gauge_count > MOST_GAUGES || last_context >= MOST_KIND_CONTEXTS {
            return None;
        }
        let gauge = |_| Gauge {
            takes_deltas: side.get(&mut models.flags[0]) == 1,
            factor: side.get_number(&mut models.factors) as u32,
        };
        let mut spelling = Spelling {
            gauges: (0..gauge_count).map(gauge).collect(),
            kind_contexts: last_context + 1,
            ..Spelling::default()
        };
        if side.get(&mut models.flags[1]) == 1 {
            spelling.alphabet = Some(Alphabet::code(None, side, &mut models.alphabets)?);
        }
        spelling.has_stems = side.get(&mut models.flags[2]) == 1;
        let (mut strokes, mut starts) = (Vec::new(), vec![0]);
        for _ in 0..shape_count {
            let (start, end) = (entries.pool.start, entries.take_line()?);
            let next_gauge = || Some(side.get_number(&mut models.gauges)).filter(|&n| n < gauge_count).map(|n| n as u8);
            shapes::compile(&entries.bytes[start..end], &mut strokes, next_gauge)?;
            starts.push(strokes.len());
        }
        Some(Speller { spelling, strokes, starts })
    }

    pub(crate) fn context_count(&self) -> usize {
        self.spelling.context_count()
    }

    /// Adds `count` entries.
    #[inline(always)]
    pub(crate) fn spell(
        &self,
        cpu: Cpu,
        count: usize,
        stream: &mut Stream<'_>,
        entries: &mut Entries<'_>,
    ) -> Option<()> {
        let (shape_count, last_context) = (self.starts.len() - 1, self.spelling.kind_contexts - 1);
        let (mut numbers, mut kind, mut digits) = ([0i64; MOST_CONTEXTS], 0, [0; MOST_DIGITS]);
        let mut before = (0, 0);
        for _ in 0..count {
            kind = usize::try_from(stream.next(kind.min(last_context))).ok()?;
            let start = entries.bytes.len();
            let (start, end) = match kind.checked_sub(shape_count) {
                None => {
                    for stroke in &self.strokes[self.starts[kind]..self.starts[kind + 1]] {
                        if let Some(index) = stroke.gauge.map(usize::from) {
                            let (gauge, coded) =
                                (self.spelling.gauges[index], stream.next(self.spelling.gauge_context(index)));
                            let number = &mut numbers[index % MOST_CONTEXTS];
                            let (base, units) =
                                if gauge.takes_deltas { (*number, unzigzag(coded)) } else { (0, coded as i64) };
                            *number = base.wrapping_add(units.wrapping_mul(gauge.factor.into()));
                            digits = stroke.digits(number.unsigned_abs());
                        }
                        entries.bytes.room(STROKE).copy_from_slice(&stroke.draw(cpu, digits));
                        entries.bytes.advance(stroke.len);
                    }
                    (start, entries.bytes.len())
                }
                Some(IDENTIFIER) => {
                    let alphabet = self.spelling.alphabet.as_ref()?;
                    let len = usize::try_from(stream.next(self.spelling.length_context()))
                        .ok()
                        .filter(|&len| len <= entries.max_len - start)?;
                    alphabet.read(&mut entries.identifiers, entries.bytes.room(len));
                    entries.bytes.advance(len);
                    (start, start + len)
                }
                Some(_) => {
                    let start = entries.pool.start;
                    while kind == shape_count + LINE_AND_MORE {
                        entries.take_line()?;
                        kind = usize::try_from(stream.next(kind.min(last_context))).ok()?;
                    }
                    let end = entries.take_line().filter(|_| kind == shape_count + LINE)?;
                    match self.spelling.has_stems {
                        true => entries.graft(before, stream.next(self.spelling.stem_context()), (start, end))?,
                        false => (start, end),
                    }
                }
            };
            if end > entries.max_len {
                return None;
            }
            before = (start, end);
            entries.spans.push([start as u32, (end - start) as u32]);
        }
        Some(())
    }
}

impl Entries<'_> {
    /// Appends the entry `before` less its last `dropped` bytes, and then `ending`. Each is a start and an end.
    #[inline(always)]
    fn graft(&mut self, before: (usize, usize), dropped: u64, ending: (usize, usize)) -> Option<(usize, usize)> {
        let (start, stem) = (self.bytes.len(), (before.1 - before.0).checked_sub(usize::try_from(dropped).ok()?)?);
        let end = Some(start + stem + ending.1 - ending.0).filter(|&end| end <= self.max_len)?;
        self.bytes.room(end - start + STROKE);
        self.bytes.advance(end - start + STROKE);
        for (from, to, len) in [(before.0, start, stem), (ending.0, start + stem, ending.1 - ending.0)] {
            match len {
                ..=STROKE => self.bytes.copy_within(from..from + STROKE, to),
                _ => self.bytes.copy_within(from..from + len, to),
            }
        }
        self.bytes.truncate(end);
        Some((start, end))
    }

    /// Passes the next line of the pool, and returns where its LF is.
    #[inline(always)]
    fn take_line(&mut self) -> Option<usize> {
        let end = self.pool.start + memchr::memchr(b'\n', &self.bytes[self.pool.clone()])?;
        self.pool.start = end + 1;
        Some(end)
    }
}

/// 0, -1, 1, -2 and so on, as 0, 1, 2, 3.
#[inline(always)]
pub(crate) fn zigzag(delta: i64) -> u64 {
    (delta << 1 ^ delta >> 63) as u64
}

#[inline(always)]
fn unzigzag(number: u64) -> i64 {
    (number >> 1) as i64 ^ -(number as i64 & 1)
}
