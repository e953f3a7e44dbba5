//! What each level of the `text` stage does.

use crate::methods::opening::Unit;
use crate::methods::records::Effort;
use crate::records::plan::Care;

#[derive(Clone, Copy)]
pub(super) enum Strategy {
    /// LZ77, over that unit if the text is wordy.
    Matching(Unit),
    /// Block sorting, or records with that effort.
    Sorting(Effort),
    /// Context mixing, or records with that effort.
    Mixing(Effort),
}

/// A choice must pay for the time that it takes, and not only for its bits.
pub(super) const USUAL: Effort = Effort {
    glues: true,
    care: Care { sampling_period: 40, least_sample: 6000, finalists: 4, time_discount: 1 },
    mixes: false,
};

const BEST: Effort = Effort {
    glues: false,
    care: Care { sampling_period: 6, least_sample: 60_000, finalists: 8, time_discount: 16 },
    mixes: true,
};

/// From level 1 on.
pub(super) const LEVELS: [Strategy; 9] = [
    Strategy::Matching(Unit::Tokens),
    Strategy::Matching(Unit::FlowingTokens),
    Strategy::Matching(Unit::FlowingTokens),
    Strategy::Sorting(USUAL),
    Strategy::Sorting(USUAL),
    Strategy::Sorting(USUAL),
    Strategy::Sorting(USUAL),
    Strategy::Sorting(USUAL),
    Strategy::Mixing(BEST),
];
