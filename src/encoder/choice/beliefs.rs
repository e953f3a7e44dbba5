//! What each coding and each trial is expected to come to, and how the errors of all those go together. So whatever is
//! learned of one corrects the others, as in a Kalman filter. Sizes are [logarithms](super::logarithms) of shares.

use super::logarithms::exp;
use super::look::Look;
use super::weights::{MOMENTS, SIZES, WORK};

/// A coding of the block or a trial, by its row of [`SIZES`]. The last two rows are the errors that all codings have in
/// common, and all trials.
pub(super) type Subject = usize;

const MOST_DOUBT: i64 = 2000;
/// The errors have heavy tails: the degrees of freedom of Student's distribution.
const FREEDOM: i64 = 4;

pub(super) struct Beliefs {
    sizes: Vec<i64>,
    doubts: Vec<i64>,
    /// For each result so far: its variance then, and its covariance with every subject.
    lessons: Vec<(i64, Vec<i64>)>,
    /// A factor for all variances, in thousandths. A surprise raises it.
    wariness: i64,
}

impl Beliefs {
    pub(super) fn of(look: &Look) -> Beliefs {
        let (mut sizes, doubts): (Vec<_>, _) =
            SIZES.iter().map(|(_, [size, doubt])| (look.weigh(size), exp(look.weigh(doubt)).min(MOST_DOUBT))).unzip();
        // What would grow is stored.
        sizes[..WORK.len()].iter_mut().for_each(|size| *size = 0.min(*size));
        Beliefs { sizes, doubts, lessons: Vec::new(), wariness: 1000 }
    }

    pub(super) fn size(&self, subject: Subject) -> i64 {
        self.sizes[subject]
    }

    /// The standard deviation of its size.
    pub(super) fn doubt(&self, subject: Subject) -> i64 {
        (self.covariance(subject, subject).max(0).saturating_mul(self.wariness) / 1000).isqrt()
    }

    /// Its size is seen to be `size`, give or take `doubt`.
    pub(super) fn learn(&mut self, subject: Subject, size: i64, doubt: i64) {
        let covariances: Vec<i64> = (0..SIZES.len() - 2).map(|other| self.covariance(subject, other)).collect();
        let (miss, variance) = (size - self.sizes[subject], covariances[subject].max(0) + doubt * doubt);
        self.sizes.iter_mut().zip(&covariances).for_each(|(size, covariance)| *size += miss * covariance / variance);
        self.wariness = (FREEDOM * self.wariness + 1000 * miss * miss / variance) / (FREEDOM + 1);
        self.lessons.push((variance, covariances));
    }

    fn covariance(&self, a: Subject, b: Subject) -> i64 {
        let errors = |subject: Subject| [subject, SIZES.len() - 1 - usize::from(subject < WORK.len())];
        let moment = |a: usize, b: usize| i64::from(MOMENTS[a][b]) * self.doubts[a] * self.doubts[b];
        let prior: i64 = errors(a).into_iter().flat_map(|a| errors(b).map(|b| moment(a, b))).sum();
        prior / 1000 - self.lessons.iter().map(|(variance, with)| with[a] * with[b] / variance).sum::<i64>()
    }
}

/// What a second choice gains on average, if it is expected to be `ahead` by so much, give or take `spread`.
pub(super) fn expected_gain(ahead: i64, spread: i64) -> i64 {
    if ahead >= spread { ahead } else { (ahead + spread).max(0).pow(2) / (4 * spread).max(1) }
}
