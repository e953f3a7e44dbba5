//! What each level of the `text` stage does.

use crate::encoder::records::cut::Gluing;
use crate::encoder::records::plan::Care;

#[derive(Clone, Copy)]
pub(super) enum Strategy {
    /// `lz77`.
    Matching,
    /// The same with a closer search, or `columns` for records.
    Sifting,
    /// What samples point to: `text`, `records`, `columns` or `lz77`.
    Sampling,
    /// The same, and then records once more with each of these efforts.
    Planning(&'static [Effort]),
    /// The same, and every other method that may win.
    Trying(&'static [Effort]),
    /// The same as `Sampling`, and then `mixing` or `mixed-records`.
    Mixing(Effort),
}

/// How records are cut and planned.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub(super) gluing: Gluing,
    pub(super) care: Care,
}

/// A choice must pay for the time that it takes, and not only for its bits.
pub(super) const USUAL: Effort = Effort {
    gluing: Gluing::Ready,
    care: Care {
        sampling_period: 40,
        least_sample: 6000,
        least_per_column: 16,
        sources: [20, 20],
        finalists: 4,
        time_discount: 1,
    },
};
/// For `columns` at the fast levels. Static codes gain less from a close look.
pub(super) const QUICK: Effort = Effort { care: Care { sampling_period: 64, ..USUAL.care }, ..USUAL };
/// For `columns` at the default level.
pub(super) const SIFTING: Effort = Effort { gluing: Gluing::Sparing, ..USUAL };
/// For short blocks and for samples, where planning would be half of the time. It costs 2% in size.
pub(super) const BRIEF: Effort = Effort {
    care: Care { least_sample: 1500, least_per_column: 10, sources: [7, 20], finalists: 3, ..USUAL.care },
    ..USUAL
};
/// For a few pages. It is a tenth faster again, and as small there, but costs up to 4% on ten times as much.
pub(super) const HASTY: Effort = Effort { care: Care { sources: [6, 10], ..BRIEF.care }, ..BRIEF };
/// Three times as slow. It makes most logs 3% smaller, and a table whose columns depend on each other up to a third.
const CAREFUL: Effort = Effort {
    gluing: Gluing::None,
    care: Care { sampling_period: 6, least_sample: 60_000, finalists: 8, time_discount: 16, ..USUAL.care },
};

/// From level 1 on.
pub(super) const LEVELS: [Strategy; 9] = [
    Strategy::Matching,
    Strategy::Sifting,
    Strategy::Sifting,
    Strategy::Sampling,
    Strategy::Sampling,
    Strategy::Sampling,
    Strategy::Planning(&[CAREFUL]),
    Strategy::Trying(&[CAREFUL, Effort { gluing: Gluing::Ready, ..CAREFUL }]),
    Strategy::Mixing(CAREFUL),
];
