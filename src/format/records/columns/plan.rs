//! How the values of one column are coded. The encoder chooses, and the block declares it.

use crate::entropy::bins::MOST_CONTEXTS;
use crate::entropy::channel::Channel;
use crate::entropy::range::Model;

pub(crate) const MAX_GUESSES: usize = 3;

/// An earlier column, which has a value for each of this one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Link {
    pub(crate) column: usize,
    /// That value is the one with the same number, and not the latest at the end of the record.
    pub(crate) is_aligned: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Guess {
    /// The value before.
    Repeat,
    /// What came after the value before, when that last came.
    Sequel,
    Copy(Link),
    /// What last came with the link's value.
    Follower(Link),
}

/// How a column names the entries that it has had before.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Listing {
    #[default]
    None,
    /// By their order.
    Indexed,
    /// By how many values ago they were listed.
    Recent,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Plan {
    pub(crate) guesses: Vec<Guess>,
    pub(crate) listing: Listing,
    /// What chooses the table for a place in the list, and how many tables there are.
    pub(crate) context: Option<(Link, usize)>,
}

/// What a block's plans teach about the next.
#[derive(Default)]
pub(crate) struct PlanModels {
    guesses: [Model; MAX_GUESSES],
    links: Model,
    listings: Model,
}

// The symbols for guesses.
const NO_MORE: usize = 0;
const REPEAT: usize = 1;
const SEQUEL: usize = 2;
const COPY: usize = 3;
const FOLLOWER: usize = 4;

impl Plan {
    /// Writes this plan, or reads one, for the column `own`.
    pub(crate) fn code(&self, channel: &mut impl Channel, models: &mut PlanModels, own: usize) -> Option<Plan> {
        let mut plan = Plan::default();
        for (index, model) in models.guesses.iter_mut().enumerate() {
            let (symbol, link) = match self.guesses.get(index) {
                None => (NO_MORE, Link::default()),
                Some(Guess::Repeat) => (REPEAT, Link::default()),
                Some(Guess::Sequel) => (SEQUEL, Link::default()),
                Some(&Guess::Copy(link)) => (COPY, link),
                Some(&Guess::Follower(link)) => (FOLLOWER, link),
            };
            plan.guesses.push(match channel.symbol(model, symbol) {
                NO_MORE => break,
                REPEAT => Guess::Repeat,
                SEQUEL => Guess::Sequel,
                COPY => Guess::Copy(link.code(channel, &mut models.links, own)?),
                FOLLOWER => Guess::Follower(link.code(channel, &mut models.links, own)?),
                _ => return None,
            });
        }
        let symbol =
            channel.symbol(&mut models.listings, 2 * self.listing as usize + usize::from(self.context.is_some()));
        plan.listing = *[Listing::None, Listing::Indexed, Listing::Recent].get(symbol / 2)?;
        if symbol % 2 == 1 {
            let (link, count) = self.context.unwrap_or((Link::default(), 1));
            plan.context =
                Some((link.code(channel, &mut models.links, own)?, channel.below(MOST_CONTEXTS, count - 1) + 1));
        }
        Some(plan)
    }
}

impl Link {
    /// Most links are to a column shortly before, and have symbols of their own.
    fn code(self, channel: &mut impl Channel, model: &mut Model, own: usize) -> Option<Link> {
        const ANY: usize = 15;
        let back = own.checked_sub(self.column + 1)?;
        let symbol = channel.symbol(model, 2 * back.min(ANY) + usize::from(self.is_aligned));
        let column = if symbol / 2 == ANY { channel.below(own, self.column) } else { own.checked_sub(symbol / 2 + 1)? };
        Some(Link { column, is_aligned: symbol % 2 == 1 })
    }
}
