//! The odds of each symbol, under two contexts.
//!
//! The *narrow* context is a hash, and its model codes the symbol. The *broad* one is a small number, whose model has
//! built-in odds. A narrow model starts as a copy of the broad one, and passes on what it learns while it is young. So
//! a symbol takes one model and no mixing, and yet a context that is new to the text is not met with even odds.

use super::odds::{self, BROAD};
use crate::entropy::channel::FixedChannel;
use crate::entropy::range::Model;
use crate::machine::buffer::Buffer;

const NARROW_BITS: u32 = 14;
const SLOTS: usize = BROAD + (1 << NARROW_BITS);
/// How many symbols a narrow model takes its start to be worth, and how many it has seen when it is no longer young.
const INHERITED: u8 = 6;
const YOUTH: u8 = 16;

pub(crate) trait Predict {
    fn symbol(&mut self, channel: &mut impl FixedChannel, broad: usize, narrow: u64, symbol: usize) -> usize;
}

/// A model's label has its slot in the low 16 bits. The others tell apart the narrow contexts that share one.
#[inline(always)]
fn label_of(narrow: u64) -> u64 {
    narrow & !0xFFFF | (BROAD as u64 + (narrow >> (64 - NARROW_BITS)))
}

/// A sparse set: a slot counts only if the model that it names says that it is that slot's. So nothing is ever cleared.
#[derive(Default)]
pub(super) struct Models {
    slots: Buffer<u16>,
    models: Buffer<Model>,
}

impl Models {
    pub(super) fn clear(&mut self) {
        self.models.clear();
    }

    /// Forgets the narrow models that have met their context only once or twice. They are most of a dictionary's, and
    /// without them the others stay in the cache.
    pub(super) fn prune(&mut self) {
        let mut kept = Models { slots: Buffer::filled(SLOTS, u16::MAX), models: Buffer::default() };
        for model in self.models.iter().filter(|model| model.label < BROAD as u64 || model.seen() > INHERITED + 2) {
            kept.insert(model.label, *model);
        }
        *self = kept;
    }

    pub(super) fn memory(&self) -> usize {
        size_of_val(&*self.models)
    }

    #[inline(always)]
    fn find(&self, label: u64) -> Option<usize> {
        let index = usize::from(*self.slots.get(usize::from(label as u16))?);
        self.models.get(index).is_some_and(|model| model.label == label).then_some(index)
    }

    #[inline(always)]
    fn get(&self, label: u64) -> Option<&Model> {
        self.find(label).map(|index| &self.models[index])
    }

    #[inline(always)]
    fn broad(&self, broad: usize) -> &Model {
        self.get(broad as u64).unwrap_or_else(|| odds::built_in(broad))
    }

    /// It takes the place of any other in its slot.
    #[inline(always)]
    fn insert(&mut self, label: u64, mut model: Model) -> usize {
        model.label = label;
        let slot = &mut self.slots[usize::from(label as u16)];
        match self.models.get_mut(usize::from(*slot)).filter(|other| other.label as u16 == label as u16) {
            Some(other) => *other = model,
            None => {
                *slot = self.models.len() as u16;
                self.models.push(model);
            }
        }
        usize::from(*slot)
    }
}

/// The models of a dictionary, as they are. Any number of threads may use them at once.
pub(super) struct Fixed<'a>(pub(super) &'a Models);

impl Predict for Fixed<'_> {
    #[inline(always)]
    fn symbol(&mut self, channel: &mut impl FixedChannel, broad: usize, narrow: u64, symbol: usize) -> usize {
        channel.symbol_under(self.0.get(label_of(narrow)).unwrap_or_else(|| self.0.broad(broad)), symbol)
    }
}

/// A run's own models, each of which is copied from the base when it is first needed.
pub(super) struct Learning<'a> {
    own: &'a mut Models,
    base: &'a Models,
}

impl<'a> Learning<'a> {
    /// It makes room for the models that a block of `len` bytes is likely to add.
    pub(super) fn new(own: &'a mut Models, base: &'a Models, len: usize) -> Self {
        if own.slots.is_empty() {
            own.slots = Buffer::stale(SLOTS);
        }
        own.models.room((8 * len.isqrt()).saturating_sub(own.models.len()));
        Learning { own, base }
    }

    #[inline(always)]
    fn broad(&mut self, broad: usize) -> &mut Model {
        let index = match self.own.find(broad as u64) {
            Some(index) => index,
            None => self.own.insert(broad as u64, *self.base.broad(broad)),
        };
        &mut self.own.models[index]
    }
}

impl Predict for Learning<'_> {
    #[inline(always)]
    fn symbol(&mut self, channel: &mut impl FixedChannel, broad: usize, narrow: u64, symbol: usize) -> usize {
        let label = label_of(narrow);
        let index = match self.own.find(label) {
            Some(index) => index,
            None => {
                let start = match self.base.get(label) {
                    Some(model) => *model,
                    None => self.broad(broad).heir(INHERITED),
                };
                self.own.insert(label, start)
            }
        };
        let model = &mut self.own.models[index];
        let (is_young, symbol) = (model.seen() < YOUTH, channel.symbol_under(model, symbol));
        model.update(symbol);
        if is_young {
            self.broad(broad).update(symbol);
        }
        symbol
    }
}

/// The broad models alone. On most short text that is 1.5% larger and a third faster. Records are a tenth larger.
pub(super) struct Broad<'a>(pub(super) Learning<'a>);

impl Predict for Broad<'_> {
    #[inline(always)]
    fn symbol(&mut self, channel: &mut impl FixedChannel, broad: usize, _: u64, symbol: usize) -> usize {
        let model = self.0.broad(broad);
        let symbol = channel.symbol_under(model, symbol);
        model.update(symbol);
        symbol
    }
}
