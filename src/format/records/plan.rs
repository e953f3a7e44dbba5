//! How the values of one column are coded. The encoder chooses, and the block declares it.

use super::identifiers::Alphabet;
use crate::entropy::channel::Channel;
use crate::entropy::range::Model;

pub(crate) const MAX_GUESSES: usize = 3;
pub(crate) const MAX_DEPTH: usize = 3;

/// A value that both sides know: twice a column's number for its latest, plus one for the one before that.
/// The numbers start at 2. Source 0 is always empty.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Source(pub(crate) u16);

impl Source {
    pub(crate) const NONE: Source = Source(0);

    pub(crate) fn latest(column: usize) -> Source {
        Source(2 * column as u16 + 2)
    }

    pub(crate) fn earlier(column: usize) -> Source {
        Source(2 * column as u16 + 3)
    }

    pub(crate) fn column(self) -> Option<usize> {
        (usize::from(self.0) / 2).checked_sub(1)
    }
}

/// Candidates for a value.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Guess {
    /// With 0, the candidate is the first source. Otherwise they are that many values that last came with both sources.
    pub(crate) depth: u8,
    pub(crate) sources: [Source; 2],
}

/// How a column names values that it has had before.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Listing {
    #[default]
    None,
    /// By their order of first use.
    Indexed,
    /// By how long ago they were last named or spelled.
    Recent,
}

/// What a delta is added to.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct DeltaCoding {
    pub(crate) base: Source,
    /// How many bytes at the end stay as they are.
    pub(crate) tail: u8,
    /// Bit `i` tells that the digit `i` places before the tail counts to 6, as in minutes and seconds.
    pub(crate) sixes: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Plan {
    pub(crate) guesses: Vec<Guess>,
    /// What predicts the way that a value is given when no guess is right.
    pub(crate) context: [Source; 2],
    pub(crate) listing: Listing,
    pub(crate) delta_coding: Option<DeltaCoding>,
    pub(crate) alphabet: Option<Box<Alphabet>>,
}

/// What a block's plans teach about the next.
#[derive(Default)]
pub(crate) struct PlanModels {
    guess_count: Model,
    depths: [Model; MAX_GUESSES],
    sources: [Model; 4],
    extras: Model,
    tails: Model,
    sixes: [Model; 2],
    alphabets: [Model; 3],
}

impl Plan {
    /// Writes this plan, or reads one, for the column `own` of `count`.
    pub(crate) fn code(
        &self,
        channel: &mut impl Channel,
        models: &mut PlanModels,
        own: usize,
        count: usize,
    ) -> Option<Plan> {
        let mut plan = Plan::default();
        let [copied, first, second, base] = &mut models.sources;
        for index in
            0..Some(channel.symbol(&mut models.guess_count, self.guesses.len())).filter(|&n| n <= MAX_GUESSES)?
        {
            let guess = self.guesses.get(index).copied().unwrap_or_default();
            let depth =
                Some(channel.symbol(&mut models.depths[index], guess.depth.into())).filter(|&n| n <= MAX_DEPTH)?;
            let sources = match depth {
                0 => [source(channel, copied, guess.sources[0], own, count)?, Source::NONE],
                _ => pair(channel, [first, second], guess.sources, own, count)?,
            };
            plan.guesses.push(Guess { depth: depth as u8, sources });
        }
        plan.context = pair(channel, [first, second], self.context, own, count)?;

        let extras = 4 * self.listing as usize
            + 2 * usize::from(self.delta_coding.is_some())
            + usize::from(self.alphabet.is_some());
        let extras = channel.symbol(&mut models.extras, extras);
        plan.listing = *[Listing::None, Listing::Indexed, Listing::Recent].get(extras / 4)?;
        if extras & 2 != 0 {
            let delta_coding = self.delta_coding.unwrap_or_default();
            let base = source(channel, base, delta_coding.base, own, count)?;
            let tail = channel.symbol(&mut models.tails, delta_coding.tail.into()) as u8;
            let count = channel.symbol(&mut models.sixes[0], delta_coding.sixes.count_ones() as usize);
            let (mut sixes, mut rest) = (0, delta_coding.sixes);
            for _ in 0..count {
                sixes |= 1 << channel.symbol(&mut models.sixes[1], rest.trailing_zeros() as usize % 32);
                rest &= rest.wrapping_sub(1);
            }
            plan.delta_coding = Some(DeltaCoding { base, tail, sixes });
        }
        if extras & 1 != 0 {
            plan.alphabet = Some(Box::new(Alphabet::code(self.alphabet.as_deref(), channel, &mut models.alphabets)?));
        }
        Some(plan)
    }
}

fn pair(
    channel: &mut impl Channel,
    models: [&mut Model; 2],
    sources: [Source; 2],
    own: usize,
    count: usize,
) -> Option<[Source; 2]> {
    let [first_model, second_model] = models;
    Some(match source(channel, first_model, sources[0], own, count)? {
        Source::NONE => [Source::NONE; 2],
        first => [first, source(channel, second_model, sources[1], own, count)?],
    })
}

/// Most sources are none, the template, the column itself or one shortly before it, and have symbols of their own.
fn source(channel: &mut impl Channel, model: &mut Model, source: Source, own: usize, count: usize) -> Option<Source> {
    const ANY: usize = 31;
    let near = |symbol: usize| match symbol {
        0 => Some(Source::NONE),
        1 => Some(Source::latest(0)),
        2 => Some(Source::earlier(own)),
        _ => own.checked_sub(symbol - 3).map(Source::latest),
    };
    match channel.symbol(model, (0..ANY).find(|&symbol| near(symbol) == Some(source)).unwrap_or(ANY)) {
        ANY => Some(Source(channel.below(2 * count + 2, source.0.into()) as u16)),
        symbol => near(symbol),
    }
}
